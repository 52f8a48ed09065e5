import { headerValues, valuesNamed } from "../http/text.js";
import type { Place } from "../json/place.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { evaluateJsonPath, javaText } from "../languages/json-path/select.js";
import { compileXpath } from "../languages/xml.js";
import type { RequestField } from "../model/condition.js";
import type { MismatchPath } from "../model/mismatch-path.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { RequestSlot } from "./condition-kind.js";
import type { MockRequest } from "./request.js";

/** The values of a request field, or none if it is absent. Null is a value that exists but has no text. */
export type FieldValues = (string | null)[];

function jsonPathValues(request: MockRequest, path: string): FieldValues {
  const found = request.json === undefined ? undefined : evaluateJsonPath(parseJsonPath(path), request.json);
  if (found === undefined || found === null) return [];
  if (!Array.isArray(found)) return [javaText(found)];
  // An array counts as existing even if it is empty.
  return found.length === 0 ? [null] : found.map((item) => (item === null ? null : javaText(item)));
}

interface FieldReader {
  part: RequestSlot["part"];
  read(request: MockRequest, name: string): FieldValues;
  path(name: string): MismatchPath;
  /** For fields whose name is an expression. `compile` throws if it is invalid. */
  selector?: { language: string; compile(name: string): unknown };
}

const namedField = (part: RequestSlot["part"], key: "queries" | "cookies" | "forms"): FieldReader => ({
  part,
  read: (request, name) => valuesNamed(request[key], name),
  path: (name) => [key, name],
});

export const FIELDS: Record<RequestField, FieldReader> = {
  uri: { part: "uri", read: (request) => [request.path], path: () => ["uri"] },
  target: { part: "uri", read: (request) => [request.target], path: () => ["target"] },
  method: { part: "method", read: (request) => [request.method], path: () => ["method"] },
  version: { part: "version", read: (request) => [request.version], path: () => ["version"] },
  text: { part: "body", read: (request) => (request.hasBody ? [request.text] : []), path: () => ["body"] },
  query: namedField("query", "queries"),
  header: {
    part: "header",
    read: (request, name) => headerValues(request.headers, name),
    path: (name) => ["headers", name],
  },
  cookie: namedField("cookie", "cookies"),
  form: namedField("form", "forms"),
  jsonPath: {
    part: "body",
    read: jsonPathValues,
    path: (name) => ["selector", name],
    selector: { language: "JSONPath", compile: parseJsonPath },
  },
  xpath: {
    part: "body",
    read: (request, path) => (request.xml ? compileXpath(path)(request.xml) : []),
    path: (name) => ["selector", name],
    selector: { language: "XPath", compile: compileXpath },
  },
};

export function inspectSelector(field: RequestField, name: string, at: Place, found: ProblemCollector): void {
  const { selector } = FIELDS[field];
  if (selector) found.tryCompile(selector.language, at, () => selector.compile(name));
}
