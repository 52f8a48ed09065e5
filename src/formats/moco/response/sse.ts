import type { Place } from "../../../json/place.js";
import { toText } from "../../../json/print.js";
import { asJson } from "../../../json/value.js";
import type { SseEventDefinition } from "../../../model/definition.js";
import type { SseEvent } from "../../../model/response-part.js";
import type { ResponseKeys } from "../key-table.js";
import { isSet, itemsWithPlaces, readDuration, readFileName } from "../read-values.js";
import { anyJson, fields, list, object, ofTypes, ref, scalar, string } from "../schema-builders.js";

function readSseEvent({ id, event, retry, data, delay }: SseEventDefinition, at: Place): SseEvent {
  const text = (value: unknown): string | undefined => (isSet(value) ? toText(asJson(value)) : undefined);
  return {
    id: text(id),
    event: text(event),
    retry: text(retry),
    data: text(data) ?? "",
    delayMs: readDuration(delay, at.child("delay")),
  };
}

const writeSseEvent = ({ delayMs, retry, ...event }: SseEvent): SseEventDefinition => ({
  ...event,
  retry: retry && Number(retry),
  delay: delayMs,
});

export const sse: ResponseKeys["sse"] = {
  schema: ofTypes("array object", "A stream of server-sent events.", {
    items: ref("sseEvent"),
    ...fields({
      events: list(ref("sseEvent"), "The events."),
      file: string("A file of events."),
      delay: ref("duration", "The pause after each event that has none of its own."),
    }),
  }),
  defs: {
    sseEvent: object("One event.", {
      data: anyJson("Its data: a text, or JSON."),
      event: string("Its type."),
      id: scalar("Its id."),
      retry: ofTypes("integer string", "The reconnection time in milliseconds."),
      delay: ref("duration", "A pause after it."),
    }),
  },
  read(value, at, { settings }) {
    const { events, file, delay } = Array.isArray(value) ? { events: value, file: undefined, delay: undefined } : value;
    const inline = itemsWithPlaces(events, Array.isArray(value) ? at : at.child("events")).map(([event, place]) =>
      readSseEvent(event, place),
    );
    const source = isSet(file) ? readFileName(file, at.child("file"), settings) : inline;
    return [{ kind: "sse", events: source, delayMs: readDuration(delay, at.child("delay")) ?? 0, at }];
  },
  write(part, { nameFile }) {
    if (part.kind !== "sse") return undefined;
    const delay = part.delayMs || undefined;
    return "folders" in part.events
      ? { file: nameFile(part.events), delay }
      : { events: part.events.map(writeSseEvent), delay };
  },
};
