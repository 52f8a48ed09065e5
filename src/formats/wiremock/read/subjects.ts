import { objectFrom } from "../../../json/value.js";
import type { RequestDefinition, ValueDefinition, WithinDefinition } from "../../../model/definition.js";

/** What a matcher is held against: the body, a named value of the request, or a node in the body. */
export interface Subject {
  /** One of its values passes an operator. */
  is(value: ValueDefinition): RequestDefinition;
  /** One of its values, taken as a body, matches a request. With a list, it has one value for each. */
  holds(request: RequestDefinition | RequestDefinition[]): RequestDefinition;
  absent: RequestDefinition;
  /** Whether a negative matcher lets it be absent. */
  isOptional: boolean;
}

export const BODY: Subject = {
  is: (text) => ({ text }),
  holds: (request) => (Array.isArray(request) ? { all_of: request } : request),
  absent: { text: { exist: "false" } },
  isOptional: true,
};

export const within =
  (key: keyof WithinDefinition, name: string): Subject["holds"] =>
  (request) => ({ within: { [key]: objectFrom([[name, request]]) } });

export function named(
  key: "queries" | "headers" | "cookies" | "forms" | "json_paths" | "xpaths",
  name: string,
): Subject {
  const is: Subject["is"] = (value) => ({ [key]: objectFrom([[name, value]]) });
  return { is, holds: within(key, name), absent: is({ exist: "false" }), isOptional: true };
}

/** To WireMock a null or an empty list is not there, while to Moco an empty list exists. */
export const SOMETHING: ValueDefinition = { match: "(?s).*" };

export function jsonNode(path: string): Subject {
  const subject = named("json_paths", path);
  return { ...subject, absent: { not: subject.is(SOMETHING) }, isOptional: false };
}

/** `xpaths` reads only text and attributes. Of an element WireMock reads the XML, and equality can only mean its text. */
export function xmlNode(path: string, selects: "text" | "element" | "result"): Subject {
  const subject = { ...named("xpaths", path), isOptional: false };
  if (selects === "text") return subject;
  const is: Subject["is"] = (text) =>
    selects === "element" && typeof text === "string"
      ? named("xpaths", `${path}/text()`).is(text)
      : subject.holds({ text });
  return { ...subject, is };
}
