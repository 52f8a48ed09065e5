import type { Place } from "../../../json/place.js";
import { printJson } from "../../../json/print.js";
import { isObject } from "../../../json/value.js";
import type { BodyPart, Condition, WebSocketEndpoint, WebSocketSession } from "../../../model/contract.js";
import type {
  BodyDefinition,
  RequestDefinition,
  TextDefinition,
  WebSocketDefinition,
} from "../../../model/definition.js";
import type { Lose } from "../../lost.js";
import type { NameFile } from "../keys.js";
import type { Surroundings } from "../reading.js";
import { isLongForm, isSet, itemsOf } from "../reading.js";
import { readRequest, writeRequest } from "../request.js";
import { BODY, readBodies, writeBody } from "../response/body.js";
import type { Schema } from "../schema-forms.js";
import { fields, list, object, of, ref, string } from "../schema-forms.js";

const message = { ...BODY.schemas, content: ref("text", "The same as text."), group: string("A group of clients.") };
const messageMatcher = { if: { type: "string" }, else: ref("request"), description: "The message to answer." };

export const WEBSOCKET_SCHEMA: Schema = object(
  "A WebSocket endpoint.",
  {
    uri: string("Its path."),
    connected: of("string object", "The message on opening.", fields(BODY.schemas)),
    pingpongs: list(
      object(
        "An answer to a ping.",
        { ping: messageMatcher, pong: of("string object", "The payload.", fields(BODY.schemas)) },
        ["ping", "pong"],
      ),
      "Answers to pings.",
    ),
    sessions: list(
      object(
        "An answer to a message.",
        {
          request: messageMatcher,
          response: of(
            "string object",
            "The answer.",
            fields({
              ...message,
              broadcast: of("string object", "A message to all, or to a group.", fields(message)),
            }),
          ),
        },
        ["response"],
      ),
      "Answers to messages. The first match wins.",
    ),
  },
  ["uri"],
);

type Message = string | (BodyDefinition & { content?: TextDefinition });

function readMessage(message: Message | null | undefined, at: Place, around: Surroundings): BodyPart | undefined {
  if (!isSet(message)) return undefined;
  return readBodies(
    isLongForm(message) ? { ...message, text: message.text ?? message.content } : { text: message },
    at,
    around,
  )[0];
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

export function writeWebSocket(
  { connected, pings, sessions }: WebSocketEndpoint,
  uri: string,
  nameFile: NameFile,
): WebSocketDefinition {
  return {
    uri,
    connected: connected && writeBody(connected, nameFile),
    pingpongs: pings.map(({ request, reply }) => ({
      ping: writeRequest(request, nameFile),
      pong: reply ? writeBody(reply, nameFile) : "",
    })),
    sessions: sessions.map(({ request, reply, group, broadcast }) => ({
      request: writeRequest(request, nameFile),
      response: {
        ...(reply && writeBody(reply, nameFile)),
        group,
        broadcast: broadcast && { ...writeBody(broadcast.body, nameFile), group: broadcast.group },
      },
    })),
  };
}

export function plainWebSocket(
  { uri, connected, pingpongs = [], sessions = [] }: WebSocketDefinition,
  lose: Lose,
): WebSocketDefinition {
  const short = <T>(message: T): T | string =>
    isObject(message) && typeof message.text === "string" ? message.text : message;
  const usable = sessions.filter(
    ({ request }) => typeof short(request) === "string" || (isObject(request) && (request.file ?? request.json)),
  );
  if (usable.length < sessions.length) lose("a WebSocket matcher other than text, file or json");
  return {
    uri,
    connected: short(connected),
    pingpongs: pingpongs.map(({ ping, pong }) => ({ ping: short(ping), pong: short(pong) })),
    sessions: usable.map(({ request, response }) => {
      const { broadcast, ...rest } = response as Exclude<typeof response, string>;
      const news = isObject(broadcast)
        ? { content: broadcast.text as string, file: broadcast.file as string, group: broadcast.group as string }
        : undefined;
      return {
        request: isObject(request) && request.json !== undefined ? { json: printJson(request.json) } : request,
        response: { ...rest, broadcast: news },
      };
    }),
  };
}
