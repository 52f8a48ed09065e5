import { objectFrom } from "../../../json/value.js";
import type { RequestDefinition, ValueDefinition, WithinDefinition } from "../../../model/definition.js";

/** Builds conditions on what a matcher is applied to: the body, a named value of the request, or a node in the body. */
export interface MatcherSubject {
  /** The condition that one of its values passes an operator such as `match`. */
  is(value: ValueDefinition): RequestDefinition;
  /** The condition that one of its values, read as a body, matches a request. An array needs one value per item. */
  matchesAsBody(request: RequestDefinition | RequestDefinition[]): RequestDefinition;
  absent: RequestDefinition;
  /** Whether a negative matcher such as `doesNotMatch` passes when the value is absent. */
  isOptional: boolean;
}

export const BODY: MatcherSubject = {
  is: (text) => ({ text }),
  matchesAsBody: (request) => (Array.isArray(request) ? { all_of: request } : request),
  absent: { text: { exist: "false" } },
  isOptional: true,
};

export const within =
  (key: keyof WithinDefinition, name: string): MatcherSubject["matchesAsBody"] =>
  (request) => ({ within: { [key]: objectFrom([[name, request]]) } });

export function namedSubject(
  key: "queries" | "headers" | "cookies" | "forms" | "json_paths" | "xpaths",
  name: string,
): MatcherSubject {
  const is: MatcherSubject["is"] = (value) => ({ [key]: objectFrom([[name, value]]) });
  return { is, matchesAsBody: within(key, name), absent: is({ exist: "false" }), isOptional: key !== "cookies" };
}

/** Used in place of `exist`, because WireMock treats null and an empty array as absent, and Moco does not. */
export const ANY_VALUE: ValueDefinition = { match: "(?s).*" };

export function jsonNode(path: string): MatcherSubject {
  const subject = namedSubject("json_paths", path);
  return { ...subject, absent: { not: subject.is(ANY_VALUE) }, isOptional: false };
}

/** `xpaths` compares only text and attributes, while WireMock compares an element's XML. Equality uses its text. */
export function xmlNode(path: string, selects: "text" | "element" | "result"): MatcherSubject {
  const subject = { ...namedSubject("xpaths", path), isOptional: false };
  if (selects === "text") return subject;
  const is: MatcherSubject["is"] = (text) =>
    selects === "element" && typeof text === "string"
      ? namedSubject("xpaths", `${path}/text()`).is(text)
      : subject.matchesAsBody({ text });
  return { ...subject, is };
}
