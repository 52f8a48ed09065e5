import type {
  BodyDefinition,
  CallDefinition,
  CallMethod,
  EventDefinition,
  RequestDefinition,
  TextDefinition,
  WebSocketDefinition,
} from "../../contract/definition.js";
import type { Body, Call, Condition, Event, WebSocketEndpoint, WebSocketSession } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import { BODY_KEYS, readBodies, readText } from "./read-body.js";
import { readRequest } from "./read-request.js";
import { readResponse } from "./read-response.js";
import { isLongForm, isSet, itemsOf, readDuration, readFlag, refuse, type Surroundings } from "./reading.js";

const CALL_METHODS: CallMethod[] = ["get", "post", "put", "patch", "delete"];

type Message = string | (BodyDefinition & { content?: TextDefinition });

function readMessage(message: Message | null | undefined, at: Place, around: Surroundings): Body | undefined {
  if (!isSet(message)) return undefined;
  return readBodies(
    isLongForm(message) ? { ...message, text: message.text ?? message.content } : { text: message },
    at,
    around,
  )[0];
}

function readCall(method: string, { url, content, ...rest }: CallDefinition, at: Place, around: Surroundings): Call {
  const isBody = isLongForm(content) && BODY_KEYS.some((key) => key in content);
  const bodies = readBodies(
    isBody ? (content as BodyDefinition) : { text: content as TextDefinition },
    at.child("content"),
    around,
  );
  return {
    method: method.toUpperCase(),
    url: readText(url ?? "", at.child("url")),
    parts: [...bodies, ...readResponse(rest, at, around)],
  };
}

export function readEvent(event: EventDefinition, at: Place, around: Surroundings): Event {
  const calls = CALL_METHODS.flatMap((method) =>
    itemsOf(event[method], at.child(method)).map(([call, place]) => readCall(method, call, place, around)),
  );
  if (calls.length === 0) refuse(at, 'An event needs a call, such as "get" or "post".');
  return {
    async: readFlag(event.async, at.child("async")) ?? false,
    latencyMs: readDuration(event.latency, at.child("latency")) ?? 0,
    calls,
  };
}

export function readWebSocket(socket: WebSocketDefinition, at: Place, around: Surroundings): WebSocketEndpoint {
  const matcher = (request: string | RequestDefinition | undefined, place: Place): Condition[] =>
    readRequest(typeof request === "string" ? { text: request } : (request ?? {}), place, around);
  const sessions = itemsOf(socket.sessions, at.child("sessions")).map(
    ([{ request, response }, place]): WebSocketSession => {
      const { group, broadcast } = isLongForm(response) ? response : { group: undefined, broadcast: undefined };
      const body = readMessage(broadcast, place.below(["response", "broadcast"]), around);
      return {
        request: matcher(request, place.child("request")),
        reply: readMessage(response, place.child("response"), around),
        group: group ?? undefined,
        broadcast: body && { body, group: (isLongForm(broadcast) && broadcast.group) || undefined },
      };
    },
  );
  const pings = itemsOf(socket.pingpongs, at.child("pingpongs")).map(([{ ping, pong }, place]) => ({
    request: matcher(ping, place.child("ping")),
    reply: readMessage(pong, place.child("pong"), around),
  }));
  return { connected: readMessage(socket.connected, at.child("connected"), around), pings, sessions };
}
