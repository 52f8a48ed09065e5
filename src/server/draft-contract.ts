import { exactMatcher } from "../formats/literal.js";
import { mergeRequests } from "../formats/moco/request.js";
import { decodeExactly } from "../http/charset.js";
import { charsetOf, isXmlType, parseMediaType } from "../http/media-type.js";
import { type FormPart, readMultipart } from "../http/multipart.js";
import { type Json, mapValues, objectAt, objectFrom } from "../json/value.js";
import { readQuery } from "../languages/graphql/query.js";
import { GRAPHQL_PARAMETERS } from "../match/graphql-call.js";
import { graphqlCall } from "../match/graphql-request.js";
import type { MockRequest } from "../match/request.js";
import type { RequestDefinition, UploadDefinition, ValueDefinition } from "../model/definition.js";
import { groupValues } from "../util/collections.js";
import { ParseError } from "../util/errors.js";

const MAX_INLINE_FILE_BYTES = 1000;

/** Writes the values of a request into a contract. The recorder uses it to replace values with variables. */
export interface ValueWriter {
  field(name: string, value: string): string;
  json(json: Json): Json;
  text(text: string): string;
  bytes(bytes: Buffer): { base64: string } | { file: string };
}

const UNCHANGED: ValueWriter = {
  field: (_, value) => value,
  json: (json) => json,
  text: (text) => text,
  bytes: (bytes) => ({ base64: bytes.toString("base64") }),
};

/** A matcher for the query. It rejects other parameters if `isExact` is set or a name is repeated. */
export function draftQuery(
  { queries }: Pick<MockRequest, "queries">,
  writer: ValueWriter,
  isExact = false,
): RequestDefinition {
  const fields = queries.map(([name, value]): [string, ValueDefinition] => [
    name,
    exactMatcher(writer.field(name, value)),
  ]);
  const lists = groupValues(fields);
  if (!isExact && lists.length === fields.length) return fields.length > 0 ? { queries: objectFrom(fields) } : {};
  return { exact_queries: objectFrom(lists) };
}

function draftUpload({ filename = "", contentType, bytes }: FormPart, writer: ValueWriter): UploadDefinition {
  const text = bytes.length <= MAX_INLINE_FILE_BYTES ? decodeExactly(bytes) : undefined;
  const isPlain = text !== undefined && /^[^\0{]*$/.test(text) && exactMatcher(text) === text;
  const content = isPlain ? { text } : writer.bytes(bytes);
  return { filename: exactMatcher(writer.field("filename", filename)), contentType, ...content };
}

function draftFiles(body: Buffer, contentType: string, writer: ValueWriter): RequestDefinition {
  const parts = readMultipart(body, contentType).filter(({ filename }) => filename !== undefined);
  // With no file in the form, only this header tells `verify` to send the fields as multipart.
  if (parts.length === 0) return { headers: { "Content-Type": { startsWith: "multipart/form-data" } } };
  const fields = groupValues(parts.map((part) => [part.name, draftUpload(part, writer)]));
  return { files: mapValues(objectFrom(fields), (all) => (all.length === 1 && all[0] ? all[0] : all)) };
}

/** The matchers for a request's body. */
export function draftBody(request: MockRequest, writer: ValueWriter): RequestDefinition[] {
  const { body } = request;
  const contentType = request.header("content-type") ?? "";
  const { type } = parseMediaType(contentType);
  const typeHeader = contentType === "" ? {} : { headers: { "Content-Type": contentType } };
  const forms = (): RequestDefinition[] =>
    request.forms.map(([name, value]) => ({ forms: { [name]: exactMatcher(writer.field(name, value)) } }));
  if (body.length === 0) return [];
  if (type === "multipart/form-data") return [...forms(), draftFiles(body, contentType, writer)];
  const { json } = request;
  if (typeof json === "object" && json !== null)
    return [type.endsWith("+json") ? typeHeader : {}, { json: writer.json(json) }];
  if (type === "application/x-www-form-urlencoded") return forms();
  const text = decodeExactly(body, charsetOf(contentType));
  if (text === undefined || text.includes("\0")) return [typeHeader, writer.bytes(body)];
  const written = writer.text(text);
  if (isXmlType(contentType) && request.xml) return [typeHeader, { text: { xml: written } }];
  // Contract text is trimmed, and a pattern cannot contain variables, so text with both uses `contain`.
  return [
    typeHeader,
    { text: written === text || written === written.trim() ? exactMatcher(written) : { contain: written.trim() } },
  ];
}

/**
 * The matcher for a GraphQL request, which stands for its method, its body and its parameters in the URL. Undefined for
 * any other request, and if `writer` puts a variable into the query's text, where the key `graphql` has none.
 */
export function draftGraphql(request: MockRequest, writer: ValueWriter): RequestDefinition | undefined {
  const call = request.bytes && graphqlCall(request);
  if (!call) return undefined;
  const { text: query, name } = call.query;
  const written = objectAt(writer.json({ query, variables: call.variables }));
  if (written.query !== query) return undefined;
  const hasSeveral = readQuery(query) instanceof ParseError;
  const variables = Object.keys(call.variables).length > 0 ? { variables: objectAt(written.variables) } : {};
  const others = request.queries.filter(([key]) => request.method !== "GET" || !GRAPHQL_PARAMETERS.includes(key));
  return {
    ...draftQuery({ queries: others }, writer),
    graphql: { query, ...(hasSeveral && { operationName: name }), ...variables },
  };
}

/** Drafts the `request` of a contract that matches this request. Headers that vary by client are left out. */
export function draftRequest(request: MockRequest): RequestDefinition {
  const graphql = draftGraphql(request, UNCHANGED);
  if (graphql) return { uri: exactMatcher(request.path), ...graphql };
  return mergeRequests([
    { method: request.method, uri: exactMatcher(request.path), ...draftQuery(request, UNCHANGED) },
    ...(request.bytes ? draftBody(request, UNCHANGED) : []),
  ]);
}
