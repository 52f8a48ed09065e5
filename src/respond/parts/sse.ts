import { decodeFile } from "../../http/charset.js";
import { parseSse } from "../../http/event-stream.js";
import { readFileRef } from "../../load/files.js";
import type { ResponsePart, ResponsePartOf, SseEvent } from "../../model/contract.js";
import { getOrCreate } from "../../util/collections.js";
import type { PartKind } from "../kind.js";
import { addHeader, setBody } from "../reply.js";

const eventFiles = new WeakMap<ResponsePart, SseEvent[]>();

/** An event file is read once, as in Moco. */
function eventsOf(part: ResponsePartOf<"sse">): readonly SseEvent[] {
  const { events } = part;
  return "folders" in events
    ? getOrCreate(eventFiles, part, () => parseSse(decodeFile(readFileRef(events)).text, "file"))
    : events;
}

export const sse: PartKind<ResponsePartOf<"sse">> = {
  render(part, { reply }) {
    const { at } = part;
    const events = eventsOf(part).map((event) => ({ ...event, delayMs: event.delayMs ?? part.delayMs }));
    setBody(reply, { kind: "events", events, type: "text/event-stream", at });
    addHeader(reply, "Cache-Control", "no-cache", at, true);
    addHeader(reply, "X-Accel-Buffering", "no", at, true);
  },
  requestHeaders: () => [["Accept", "text/event-stream"]],
};
