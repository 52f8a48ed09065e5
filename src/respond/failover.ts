import { headerValues, type Pair, recordToPairs, TRANSPORT_HEADER, valuesNamed } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import type { FileRef } from "../model/file-ref.js";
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

export interface CachedResponse {
  status: number;
  headers: Pair[];
  bytes: Buffer;
}

interface SavedExchange {
  request?: SavedRequest;
  response?: SavedResponse;
}

type Fold = (text: string) => string;

/** A field that was not saved matches anything. A header or query differs only if the request has other values. */
function matchesSaved(saved: SavedRequest, request: MockRequest): boolean {
  const agrees = (wanted: string | undefined, actual: string): boolean => (wanted ?? actual) === actual;
  const noClash = (values: SavedRequest["headers"], read: (name: string) => string[], fold: Fold): boolean =>
    Object.entries(values ?? {}).every(
      ([name, wanted]) => read(name).length === 0 || fold(read(name).join("\n")) === fold([wanted].flat().join("\n")),
    );
  const lowerCase: Fold = (text) => text.toLowerCase();
  return (
    agrees(saved.method, request.method) &&
    agrees(saved.uri, request.path) &&
    agrees(saved.version, request.version) &&
    noClash(saved.queries, (name) => valuesNamed(request.queries, name), String) &&
    noClash(saved.headers, (name) => headerValues(request.headers, name), lowerCase) &&
    (saved.content === undefined || saved.content === null || contentBytes(saved).equals(request.body))
  );
}

const readExchanges = (file: FileRef): SavedExchange[] => readSaved<SavedExchange[]>(file, Array.isArray) ?? [];

export function findCachedResponse(file: FileRef, request: MockRequest): CachedResponse | undefined {
  const { response } =
    readExchanges(file).find((each) => each?.response && matchesSaved(each.request ?? {}, request)) ?? {};
  if (!response) return undefined;
  const headers = recordToPairs(response.headers ?? {});
  return { status: Number(response.status ?? 200), headers, bytes: contentBytes(response) };
}

export function cacheResponse(file: FileRef, request: MockRequest, { status, headers, bytes }: CachedResponse): void {
  // A saved Host would tie the entry to one port.
  const savedHeaders = request.headers.filter(([name]) => !TRANSPORT_HEADER.test(name) && !/^host$/i.test(name));
  const entry: SavedExchange = {
    request: { ...saveRequest(request), headers: savedValues(savedHeaders) },
    response: { version: "HTTP/1.1", status, headers: savedValues(headers), content: savedContent(bytes, headers) },
  };
  writeSaved(file, [...readExchanges(file).filter((each) => !matchesSaved(each?.request ?? {}, request)), entry]);
}
