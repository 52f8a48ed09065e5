import type { Field } from "../contract/model.js";
import { headerValues, valuesNamed } from "../http/text.js";
import { parseJsonPath } from "../syntax/json-path/parse.js";
import { evaluate, javaText } from "../syntax/json-path/select.js";
import { compileXpath } from "../syntax/xml.js";
import type { MockRequest } from "./request.js";

/** Each value that a field has: none if it is absent, and null for one that exists but has no text. */
export type Values = (string | null)[];

function jsonPathValues(request: MockRequest, path: string): Values {
  const found = request.json === undefined ? undefined : evaluate(parseJsonPath(path), request.json);
  if (found === undefined || found === null) return [];
  if (!Array.isArray(found)) return [javaText(found)];
  // A list always exists, even an empty one.
  return found.length === 0 ? [null] : found.map((item) => (item === null ? null : javaText(item)));
}

export const FIELDS: Record<Field, { read(request: MockRequest, name: string): Values; label(name: string): string }> =
  {
    uri: { read: (request) => [request.path], label: () => "uri" },
    method: { read: (request) => [request.method], label: () => "method" },
    version: { read: (request) => [request.version], label: () => "version" },
    text: { read: (request) => (request.body.length > 0 ? [request.text] : []), label: () => "body" },
    query: { read: (request, name) => valuesNamed(request.queries, name), label: (name) => `queries.${name}` },
    header: { read: (request, name) => headerValues(request.headers, name), label: (name) => `headers.${name}` },
    cookie: { read: (request, name) => valuesNamed(request.cookies, name), label: (name) => `cookies.${name}` },
    form: { read: (request, name) => valuesNamed(request.forms, name), label: (name) => `forms.${name}` },
    jsonPath: { read: jsonPathValues, label: (path) => path },
    xpath: { read: (request, path) => (request.xml ? compileXpath(path)(request.xml) : []), label: (path) => path },
  };
