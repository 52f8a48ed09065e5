import { ensure } from "../contract/collections.js";
import { MocozError } from "../contract/errors.js";
import type { Part, PartOf, SseEvent } from "../contract/model.js";
import type { Place } from "../contract/place.js";
import { isLocation } from "../contract/variables.js";
import { decodeFile } from "../http/charset.js";
import { parseSse } from "../http/event-stream.js";
import { encodeComponent, oneLine, TRANSPORT_HEADER } from "../http/text.js";
import { readFileRef } from "../load/files.js";
import { renderBody } from "./body.js";
import { escapeInCookie, setCookieLine } from "./cookie.js";
import { corsHeaders } from "./cors.js";
import { emptyReply, type Reply, type ReplyBody } from "./reply.js";
import type { Scope } from "./scope.js";
import { escapeInUrl, renderText } from "./text.js";

const eventFiles = new WeakMap<Part, SseEvent[]>();

/** Headers add up, but a Content-Type replaces the one before. Framing is never taken from a contract. */
export function addHeader(reply: Reply, name: string, value: string, at: Place, implied?: boolean): void {
  if (TRANSPORT_HEADER.test(name) && !(/^connection$/i.test(name) && /^close$/i.test(value))) return;
  const isType = /^content-type$/i.test(name);
  if (isType) reply.headers = reply.headers.filter((header) => !/^content-type$/i.test(header.name));
  reply.headers.push({ name, value: oneLine(value), at, implied: implied || /^connection$/i.test(name) });
}

export function setBody(reply: Reply, body: ReplyBody): void {
  if (reply.body) throw new MocozError(`the response has two bodies, at ${reply.body.at} and ${body.at}`);
  reply.body = body;
}

/** An event file is read once, as in Moco. */
export function eventsOf(part: PartOf<"sse">): readonly SseEvent[] {
  const { events } = part;
  return "folders" in events
    ? ensure(eventFiles, part, () => parseSse(decodeFile(readFileRef(events)).text, "file"))
    : events;
}

function disposition(filename: string): string {
  if (/^[ -~]*$/.test(filename) && !/[";,]/.test(filename)) return `attachment; filename=${filename}`;
  const plain = filename.replace(/[^ -~]|["\\]/g, "_");
  return `attachment; filename="${plain}"; filename*=UTF-8''${encodeComponent(filename).replaceAll("'", "%27")}`;
}

/** Applies a part that needs no state and no waiting. `siblings` are all the parts of the response. */
export function applyPart(reply: Reply, part: Part, scope: Scope, siblings: readonly Part[]): void {
  const { at } = part;
  switch (part.kind) {
    case "body": {
      const type = siblings.findLast(
        (each): each is PartOf<"header"> => each.kind === "header" && /^content-type$/i.test(each.name),
      )?.value;
      setBody(reply, renderBody(part, type?.kind === "literal" ? type.text : undefined, scope));
      break;
    }
    case "status":
      reply.status = part.status;
      reply.statusAt = at;
      break;
    case "header":
      addHeader(
        reply,
        part.name,
        renderText(part.value, scope, "field", isLocation(part.name) ? escapeInUrl : undefined),
        at,
      );
      break;
    case "cookie":
      addHeader(
        reply,
        "Set-Cookie",
        setCookieLine(part.name, renderText(part.value, scope, "field", escapeInCookie), part.attributes),
        at,
      );
      break;
    case "latency":
      reply.delayMs += part.ms;
      break;
    case "version": {
      const value = renderText(part.version, scope).toUpperCase();
      if (!/^HTTP\/1\.[01]$/.test(value))
        throw new MocozError(`the version "${value}" is neither HTTP/1.0 nor HTTP/1.1`);
      reply.version = { value, at };
      break;
    }
    case "attachment":
      addHeader(reply, "Content-Disposition", disposition(part.filename), at);
      break;
    case "cors":
      for (const [name, value] of corsHeaders(part.cors, scope.request)) addHeader(reply, name, value, at);
      break;
    case "sse": {
      const events = eventsOf(part).map((event) => ({ ...event, delayMs: event.delayMs ?? part.delayMs }));
      setBody(reply, { kind: "events", events, type: "text/event-stream", at });
      addHeader(reply, "Cache-Control", "no-cache", at, true);
      addHeader(reply, "X-Accel-Buffering", "no", at, true);
      break;
    }
    default:
      throw new MocozError(`"${part.kind}" needs a running mock`);
  }
}

/** Renders parts from which `seq` and its kin have been chosen. */
export function render(parts: readonly Part[], scope: Scope, at: Place): Reply {
  const reply = emptyReply(at);
  for (const part of parts) applyPart(reply, part, scope, parts);
  return reply;
}
