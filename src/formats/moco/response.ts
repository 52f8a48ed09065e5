import type { Place } from "../../json/place.js";
import type { ResponseDefinition } from "../../model/definition.js";
import type { ResponsePart } from "../../model/response-part.js";
import { toArray } from "../../util/collections.js";
import { type FileNamer, KeyTable, type ResponseKeys } from "./key-table.js";
import type { ReadSettings } from "./read-values.js";
import { attachment, contentKeys, readFunctionBody } from "./response/body.js";
import { choiceKeys } from "./response/choices.js";
import { cors } from "./response/cors.js";
import { cookies, fault, headers, latency, status, version } from "./response/head.js";
import { proxy, recordingKeys } from "./response/proxy.js";
import { sse } from "./response/sse.js";

/** Response parts are applied in this order, as in Moco. */
const KEYS: ResponseKeys = {
  ...contentKeys,
  status,
  proxy,
  headers,
  cookies,
  latency,
  version,
  attachment,
  ...choiceKeys,
  ...recordingKeys,
  cors,
  sse,
  fault,
};

export const RESPONSE = new KeyTable<ResponseDefinition, ResponsePart>(KEYS, readFunctionBody);

export const readResponse = (response: ResponseDefinition, at: Place, settings: ReadSettings): ResponsePart[] =>
  RESPONSE.read(response, at, settings);

/** Merges responses. A later key wins, but headers other than Content-Type and cookies accumulate. */
export function mergeResponses(responses: readonly ResponseDefinition[]): ResponseDefinition {
  const merged: ResponseDefinition = {};
  for (const { headers, cookies, ...rest } of responses) {
    Object.assign(merged, rest);
    if (cookies) merged.cookies = { ...merged.cookies, ...cookies };
    for (const [name, value] of Object.entries(headers ?? {})) {
      const earlier = Object.keys(merged.headers ?? {}).find((each) => each.toLowerCase() === name.toLowerCase());
      const addsUp = earlier !== undefined && !/^content-type$/i.test(name);
      merged.headers = {
        ...merged.headers,
        [earlier ?? name]: addsUp ? [...toArray(merged.headers?.[earlier]), ...toArray(value)] : value,
      };
    }
  }
  return merged;
}

const WRITING_ORDER = ["status", "version", "header", "cookie"];

export function writeResponse(parts: readonly ResponsePart[], nameFile: FileNamer): ResponseDefinition {
  const download = parts.find((part) => part.kind === "attachment");
  const rank = ({ kind }: ResponsePart): number =>
    WRITING_ORDER.includes(kind) ? WRITING_ORDER.indexOf(kind) : WRITING_ORDER.length;
  const write = (part: ResponsePart): ResponseDefinition => {
    const written = RESPONSE.write(part, { nameFile, nested: (inner) => writeResponse(inner, nameFile) });
    const isAttached = download && part.kind === "body" && parts.indexOf(part) > parts.indexOf(download);
    return isAttached ? { attachment: { filename: download.filename, ...written } } : written;
  };
  return mergeResponses(parts.toSorted((a, b) => rank(a) - rank(b)).map(write));
}
