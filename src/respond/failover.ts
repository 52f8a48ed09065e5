import { headerValues, type Pair, pairsOf, TRANSPORT_HEADER, valuesNamed } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import type { FileRef } from "../model/contract.js";
import {
  contentBytes,
  readSaved,
  type SavedRequest,
  type SavedResponse,
  savedContent,
  savedValues,
  saveRequest,
  writeSaved,
} from "./saved-messages.js";

export interface Answer {
  status: number;
  headers: Pair[];
  bytes: Buffer;
}

interface Entry {
  request?: SavedRequest;
  response?: SavedResponse;
}

/**
 * A field that was not saved matches anything. A header or query differs only if the request has other values for it.
 */
function fits(saved: SavedRequest, request: MockRequest): boolean {
  const agrees = (wanted: string | undefined, actual: string): boolean => (wanted ?? actual) === actual;
  const noClash = (
    values: SavedRequest["headers"],
    read: (name: string) => string[],
    fold: (text: string) => string,
  ): boolean =>
    Object.entries(values ?? {}).every(
      ([name, wanted]) => read(name).length === 0 || fold(read(name).join("\n")) === fold([wanted].flat().join("\n")),
    );
  return (
    agrees(saved.method, request.method) &&
    agrees(saved.uri, request.path) &&
    agrees(saved.version, request.version) &&
    noClash(saved.queries, (name) => valuesNamed(request.queries, name), String) &&
    noClash(
      saved.headers,
      (name) => headerValues(request.headers, name),
      (text) => text.toLowerCase(),
    ) &&
    (saved.content === undefined || saved.content === null || contentBytes(saved).equals(request.body))
  );
}

const entriesIn = (file: FileRef): Entry[] => readSaved<Entry[]>(file, Array.isArray) ?? [];

export function findAnswer(file: FileRef, request: MockRequest): Answer | undefined {
  const response = entriesIn(file).find((entry) => entry?.response && fits(entry.request ?? {}, request))?.response;
  return (
    response && {
      status: Number(response.status ?? 200),
      headers: pairsOf(response.headers ?? {}),
      bytes: contentBytes(response),
    }
  );
}

export function saveAnswer(file: FileRef, request: MockRequest, { status, headers, bytes }: Answer): void {
  // A saved Host would tie the entry to one port.
  const lasting = request.headers.filter(([name]) => !TRANSPORT_HEADER.test(name) && !/^host$/i.test(name));
  const entry: Entry = {
    request: { ...saveRequest(request), headers: savedValues(lasting) },
    response: { version: "HTTP/1.1", status, headers: savedValues(headers), content: savedContent(bytes, headers) },
  };
  writeSaved(file, [...entriesIn(file).filter((each) => !fits(each?.request ?? {}, request)), entry]);
}
