import { unlessMalformed } from "../contract/errors.js";
import { parseJson } from "../contract/json/parse.js";
import type { Json, JsonObject } from "../contract/json/value.js";
import type { SseEvent } from "../contract/model.js";

/** An event as rules see it. One with no type is a "message", and data that is JSON is a value. */
export function eventValue({ event = "message", data, id, retry }: SseEvent): JsonObject {
  const json: Json | undefined = unlessMalformed(() => parseJson(data));
  return {
    event,
    data: json === undefined ? data : json,
    ...(id !== undefined && { id }),
    ...(retry !== undefined && { retry }),
  };
}
