// Multipart is parsed here because matching is synchronous, and the libraries for it work only on streams.
import { parseMediaType } from "./media-type.js";
import { fromWire, headerValues, oneLine, type Pair, percentDecode } from "./text.js";

/** One part of a multipart form. A part with a file name is a file, and any other is a field. */
export interface FormPart {
  name: string;
  filename?: string;
  /** The header as it was sent, with its parameters. A part without one is text/plain. */
  contentType?: string;
  bytes: Buffer;
}

/** A part of any multipart body, which need not have a name. */
type RawPart = Omit<FormPart, "name"> & { name?: string; headers: Pair[] };

const CRLF = "\r\n";
const MAX_HEAD_BYTES = 64 * 1024;
const AFTER_BOUNDARY = /^(--|[ \t]*\r\n)/;

// Browsers write these three characters of a name as percent escapes.
const escapeName = (name: string): string => name.replace(/["\r\n]/g, encodeURIComponent).replaceAll("\\", "\\\\");
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent);

function readFilename(parameters: Map<string, string>): string | undefined {
  const [, charset, escaped] = /^([\w-]+)'[^']*'(.*)$/.exec(parameters.get("filename*") ?? "") ?? [];
  if (escaped !== undefined) return percentDecode(escaped, charset);
  const filename = parameters.get("filename");
  return filename && unescapeName(filename);
}

function readPart(part: Buffer): RawPart | undefined {
  const headEnd = part.subarray(0, MAX_HEAD_BYTES).indexOf(CRLF + CRLF);
  if (headEnd < 0) return undefined;
  const head = fromWire(part.toString("latin1", 0, headEnd)).replace(/\r\n[ \t]+/g, " ");
  const lines = head.matchAll(/\n([^:\r\n]+):([^\r]*)/g);
  const headers = Array.from(lines, ([, name = "", value = ""]): Pair => [name, value.trim()]);
  const { parameters } = parseMediaType(headerValues(headers, "content-disposition")[0] ?? "");
  const name = parameters.get("name");
  return {
    name: name && unescapeName(name),
    filename: readFilename(parameters),
    contentType: headerValues(headers, "content-type")[0],
    headers,
    bytes: part.subarray(headEnd + 4),
  };
}

/** Splits a body into parts, which share its memory. A part without a closing boundary is left out. */
export function readAllParts(body: Buffer, contentType: string): RawPart[] {
  const boundary = parseMediaType(contentType).parameters.get("boundary");
  if (!boundary) return [];
  const delimiter = Buffer.from(`${CRLF}--${boundary}`);
  const parts: RawPart[] = [];
  // The first boundary needs no line break before it.
  const opening = delimiter.subarray(CRLF.length);
  let start = opening.equals(body.subarray(0, opening.length)) ? opening.length : undefined;
  for (let at = body.indexOf(delimiter); at >= 0; at = body.indexOf(delimiter, at + 1)) {
    const next = at + delimiter.length;
    const rest = body.toString("latin1", next, next + 80);
    if (rest !== "" && !AFTER_BOUNDARY.test(rest)) continue;
    const part = start === undefined ? undefined : readPart(body.subarray(start, at));
    if (part) parts.push(part);
    if (rest.startsWith("--")) break;
    start = next;
  }
  return parts;
}

/** The named parts of a body. */
export const readMultipart = (body: Buffer, contentType: string): FormPart[] =>
  readAllParts(body, contentType).filter((part): part is RawPart & FormPart => part.name !== undefined);

/** The body of `multipart/form-data; boundary=BOUNDARY`. The caller picks a boundary that no part holds. */
export function writeMultipart(parts: readonly FormPart[], boundary: string): Buffer {
  const pieces = parts.flatMap(({ name, filename, contentType, bytes }) => {
    const file = filename === undefined ? "" : `; filename="${escapeName(filename)}"`;
    const head = [`--${boundary}`, `Content-Disposition: form-data; name="${escapeName(name)}"${file}`];
    if (contentType !== undefined) head.push(`Content-Type: ${oneLine(contentType)}`);
    return [Buffer.from(head.join(CRLF) + CRLF + CRLF), bytes, Buffer.from(CRLF)];
  });
  return Buffer.concat([...pieces, Buffer.from(`--${boundary}--${CRLF}`)]);
}
