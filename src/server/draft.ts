import { exactly } from "../formats/literal.js";
import { mergeRequests } from "../formats/moco/request.js";
import { decodeExactly } from "../http/charset.js";
import { charsetOf, isXmlType, parseMediaType } from "../http/media-type.js";
import { type FormPart, readMultipart } from "../http/multipart.js";
import { type Json, objectFrom } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import type { RequestDefinition, UploadDefinition, ValueDefinition } from "../model/definition.js";
import { groupBy } from "../util/collections.js";

const LONGEST_TEXT_FILE = 1000;

/** Writes the values of a request into a contract. The recorder uses it to replace values with variables. */
export interface Spelling {
  field(name: string, value: string): string;
  json(json: Json): Json;
  text(text: string): string;
  bytes(bytes: Buffer): { base64: string } | { file: string };
}

const AS_SENT: Spelling = {
  field: (_, value) => value,
  json: (json) => json,
  text: (text) => text,
  bytes: (bytes) => ({ base64: bytes.toString("base64") }),
};

/** A matcher for the query. It rejects other parameters if `isExact` is set or a name is repeated. */
export function draftQuery({ queries }: MockRequest, spelling: Spelling, isExact = false): RequestDefinition {
  const fields = queries.map(([name, value]): [string, ValueDefinition] => [
    name,
    exactly(spelling.field(name, value)),
  ]);
  const lists = [...groupBy(fields, ([name]) => name)];
  if (!isExact && lists.length === fields.length) return fields.length > 0 ? { queries: objectFrom(fields) } : {};
  return { exact_queries: objectFrom(lists.map(([name, each]) => [name, each.map(([, value]) => value)])) };
}

function draftUpload({ filename = "", contentType, bytes }: FormPart, spelling: Spelling): UploadDefinition {
  const text = bytes.length <= LONGEST_TEXT_FILE ? decodeExactly(bytes) : undefined;
  const isPlain = text !== undefined && /^[^\0{]*$/.test(text) && exactly(text) === text;
  const content = isPlain ? { text } : spelling.bytes(bytes);
  return { filename: exactly(spelling.field("filename", filename)), contentType, ...content };
}

function draftFiles(body: Buffer, contentType: string, spelling: Spelling): RequestDefinition {
  const parts = readMultipart(body, contentType).filter(({ filename }) => filename !== undefined);
  // With no file in the form, only this header tells `verify` to send the fields as multipart.
  if (parts.length === 0) return { headers: { "Content-Type": { startsWith: "multipart/form-data" } } };
  const fields = Array.from(
    groupBy(parts, ({ name }) => name),
    ([name, own]) => {
      const uploads = own.map((part) => draftUpload(part, spelling));
      return [name, uploads.length === 1 && uploads[0] ? uploads[0] : uploads] as const;
    },
  );
  return { files: objectFrom(fields) };
}

/** The matchers for a request's body. */
export function draftBody(request: MockRequest, spelling: Spelling): RequestDefinition[] {
  const { body } = request;
  const contentType = request.header("content-type") ?? "";
  const { type } = parseMediaType(contentType);
  const typed = contentType === "" ? {} : { headers: { "Content-Type": contentType } };
  const forms = (): RequestDefinition[] =>
    request.forms.map(([name, value]) => ({ forms: { [name]: exactly(spelling.field(name, value)) } }));
  if (body.length === 0) return [];
  if (type === "multipart/form-data") return [...forms(), draftFiles(body, contentType, spelling)];
  const { json } = request;
  if (typeof json === "object" && json !== null)
    return [type.endsWith("+json") ? typed : {}, { json: spelling.json(json) }];
  if (type === "application/x-www-form-urlencoded") return forms();
  const text = decodeExactly(body, charsetOf(contentType));
  if (text === undefined || text.includes("\0")) return [typed, spelling.bytes(body)];
  const spelt = spelling.text(text);
  if (isXmlType(contentType) && request.xml) return [typed, { text: { xml: spelt } }];
  // Contract text is trimmed, and a pattern cannot contain variables, so text with both uses `contain`.
  return [typed, { text: spelt === text || spelt === spelt.trim() ? exactly(spelt) : { contain: spelt.trim() } }];
}

/** Drafts the `request` of a contract that matches this request. Headers that vary by client are left out. */
export const draftRequest = (request: MockRequest): RequestDefinition =>
  mergeRequests([
    { method: request.method, uri: exactly(request.path), ...draftQuery(request, AS_SENT) },
    ...(request.bytes ? draftBody(request, AS_SENT) : []),
  ]);
