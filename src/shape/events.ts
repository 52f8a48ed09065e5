import { parseJson } from "../json/parse.js";
import { isObject, type Json, type JsonObject } from "../json/value.js";
import type { SseEvent } from "../model/response-part.js";
import { tryParse } from "../util/errors.js";

function eventToJson({ event = "message", data, id, retry }: SseEvent, isText: boolean): JsonObject {
  const json = isText ? undefined : tryParse(() => parseJson(data));
  return {
    event,
    // Data that is a JSON string keeps its quotes. Otherwise it could not be told from plain text.
    data: json === undefined || typeof json === "string" ? data : json,
    ...(id !== undefined && { id }),
    ...(retry !== undefined && { retry }),
  };
}

/**
 * Turns server-sent events into the JSON that rules apply to. An event without a type is a "message". Data is parsed as
 * JSON where possible, unless all the example's data is plain text.
 */
export function eventsToJson(events: readonly SseEvent[], example: readonly Json[] = []): JsonObject[] {
  const isText = example.length > 0 && example.every((event) => isObject(event) && typeof event.data === "string");
  return events.map((event) => eventToJson(event, isText));
}
