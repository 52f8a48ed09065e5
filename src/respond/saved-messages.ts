import { isUtf8 } from "node:buffer";
import { decodeFile, encode } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import { encodePairs, encodePath, headerValues, type Pair, pairsToWire, recordToPairs } from "../http/text.js";
import { locateFile, readFileAt, tryStat } from "../load/files.js";
import { writeFile } from "../load/write-file.js";
import { MockRequest, NO_BYTES } from "../match/request.js";
import type { FileRef } from "../model/file-ref.js";
import { groupValues } from "../util/collections.js";
import { errorMessage, MocozError } from "../util/errors.js";

// The forms in which Moco saves requests and responses, in tapes and in failover files.

export type SavedContent = string | { content?: string; charset?: string } | null;
type SavedValues = Record<string, string | string[]>;

export interface SavedRequest {
  version?: string;
  method?: string;
  uri?: string;
  queries?: SavedValues;
  headers?: SavedValues;
  content?: SavedContent;
}

export interface SavedResponse {
  version?: string;
  status?: number;
  headers?: SavedValues;
  content?: SavedContent;
}

export const savedValues = (pairs: readonly Pair[]): SavedValues => Object.fromEntries(groupValues(pairs));

const charsetIn = (headers: readonly Pair[]): string | undefined => charsetOf(headerValues(headers, "content-type")[0]);

/** Text that reads back to the same bytes is saved as text, and all else as base64. */
export function savedContent(bytes: Buffer, headers: readonly Pair[]): SavedContent {
  const charset = charsetIn(headers) ?? "UTF-8";
  return /^utf-?8$/i.test(charset) && isUtf8(bytes) ? bytes.toString() : { content: bytes.toString("base64"), charset };
}

export function contentBytes({ content, headers }: SavedRequest | SavedResponse): Buffer {
  if (typeof content === "string") return encode(content, charsetIn(recordToPairs(headers ?? {})));
  return content?.content === undefined ? NO_BYTES : Buffer.from(content.content, "base64");
}

export function saveRequest({ version, method, path, queries, headers, body }: MockRequest): SavedRequest {
  return {
    version,
    method,
    uri: path,
    queries: savedValues(queries),
    headers: savedValues(headers),
    content: savedContent(body, headers),
  };
}

export function restoreRequest(saved: SavedRequest): MockRequest {
  const target = `${encodePath(saved.uri ?? "/")}?${encodePairs(recordToPairs(saved.queries ?? {}))}`;
  const headers = pairsToWire(recordToPairs(saved.headers ?? {}));
  return new MockRequest(saved.method ?? "GET", target, saved.version ?? "HTTP/1.1", headers, contentBytes(saved));
}

/** Returns undefined for a missing or empty file. A corrupt one throws, so that it is never overwritten. */
export function readSaved<T>(file: FileRef, isValid: (data: T) => boolean): T | undefined {
  const path = locateFile(file);
  const text = tryStat(path) ? decodeFile(readFileAt(path, file.name)).text : "";
  if (text.trim() === "") return undefined;
  try {
    const data = JSON.parse(text) as T;
    if (data === null || !isValid(data)) throw new Error("it is not in Moco's format");
    return data;
  } catch (error) {
    throw new MocozError(`the file "${file.name}" cannot be read: ${errorMessage(error)}`);
  }
}

/** Callers read, change and write with no await between, so concurrent requests cannot lose an entry. */
export const writeSaved = (file: FileRef, data: unknown): void =>
  writeFile(locateFile(file), `${JSON.stringify(data, null, 2)}\n`);
