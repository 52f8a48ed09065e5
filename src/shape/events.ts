import { parseJson } from "../json/parse.js";
import { isObject, type Json, type JsonObject } from "../json/value.js";
import type { SseEvent } from "../model/contract.js";
import { tryParse } from "../util/errors.js";

function eventValue({ event = "message", data, id, retry }: SseEvent, isText: boolean): JsonObject {
  const json = isText ? undefined : tryParse(() => parseJson(data));
  return {
    event,
    // A JSON string keeps its quotes, or it could not be told from plain text.
    data: json === undefined || typeof json === "string" ? data : json,
    ...(id !== undefined && { id }),
    ...(retry !== undefined && { retry }),
  };
}

/** Events as rules see them. One with no type is a "message". Data that is JSON is a value, unless the example has only text. */
export function eventValues(events: readonly SseEvent[], example: readonly Json[] = []): JsonObject[] {
  const isText = example.length > 0 && example.every((event) => isObject(event) && typeof event.data === "string");
  return events.map((event) => eventValue(event, isText));
}
