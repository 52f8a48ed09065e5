import type { RequestDefinition } from "../contract/definition.js";
import { objectFrom } from "../contract/json/value.js";
import { exactly } from "../formats/literal.js";
import { isXmlType } from "../http/media-type.js";
import type { MockRequest } from "../match/request.js";

function bodyMatcher(request: MockRequest): RequestDefinition {
  const { json, text, body } = request;
  const type = request.header("content-type");
  if (body.length === 0) return {};
  if (typeof json === "object" && json !== null) return { json };
  if (type?.includes("x-www-form-urlencoded"))
    return { forms: objectFrom(request.forms.map(([name, value]) => [name, exactly(value)])) };
  const typed = type === undefined ? {} : { headers: { "Content-Type": type } };
  if (isXmlType(type) && request.xml) return { ...typed, text: { xml: text } };
  return { ...typed, ...(text.includes("\ufffd") ? { base64: body.toString("base64") } : { text: exactly(text) }) };
}

/** The `request` of a contract that would match, without what differs from client to client. */
export function draftRequest(request: MockRequest): RequestDefinition {
  const { queries } = request;
  const isRepeated = new Set(queries.map(([name]) => name)).size < queries.length;
  const listed = (name: string): (string | { match: string })[] =>
    queries.filter(([each]) => each === name).map(([, value]) => exactly(value));
  const query = isRepeated
    ? { exact_queries: objectFrom(queries.map(([name]) => [name, listed(name)])) }
    : { queries: objectFrom(queries.map(([name, value]) => [name, exactly(value)])) };
  return {
    method: request.method,
    uri: exactly(request.path),
    ...(queries.length > 0 && query),
    ...(request.bytes && bodyMatcher(request)),
  };
}
