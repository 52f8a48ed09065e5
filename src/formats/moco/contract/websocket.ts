import type { Place } from "../../../json/place.js";
import { printJson } from "../../../json/print.js";
import { isObject } from "../../../json/value.js";
import type { Condition } from "../../../model/condition.js";
import type { WebSocketEndpoint, WebSocketSession } from "../../../model/contract.js";
import type {
  BodyDefinition,
  RequestDefinition,
  TextDefinition,
  WebSocketDefinition,
} from "../../../model/definition.js";
import type { BodyPart } from "../../../model/response-part.js";
import type { ReportLoss } from "../../losses.js";
import type { FileNamer } from "../key-table.js";
import type { ReadSettings } from "../read-values.js";
import { isLongForm, isSet, itemsWithPlaces } from "../read-values.js";
import { readRequest, writeRequest } from "../request.js";
import { BODY, readBodies, writeBody } from "../response/body.js";
import type { FormatSchema } from "../schema-builders.js";
import { fields, list, object, ofTypes, ref, string } from "../schema-builders.js";

const message = { ...BODY.schemas, content: ref("text", "The same as text."), group: string("A group of clients.") };
const messageMatcher = { if: { type: "string" }, else: ref("request"), description: "The message to answer." };

export const WEBSOCKET_SCHEMA: FormatSchema = object(
  "A WebSocket endpoint.",
  {
    uri: string("Its path."),
    connected: ofTypes("string object", "The message on opening.", fields(BODY.schemas)),
    pingpongs: list(
      object(
        "An answer to a ping.",
        { ping: messageMatcher, pong: ofTypes("string object", "The payload.", fields(BODY.schemas)) },
        ["ping", "pong"],
      ),
      "Answers to pings.",
    ),
    sessions: list(
      object(
        "An answer to a message.",
        {
          request: messageMatcher,
          response: ofTypes(
            "string object",
            "The answer.",
            fields({
              ...message,
              broadcast: ofTypes("string object", "A message to all, or to a group.", fields(message)),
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

function readMessage(message: Message | null | undefined, at: Place, settings: ReadSettings): BodyPart | undefined {
  if (!isSet(message)) return undefined;
  const body = isLongForm(message) ? { ...message, text: message.text ?? message.content } : { text: message };
  return readBodies(body, at, settings)[0];
}

export function readWebSocket(socket: WebSocketDefinition, at: Place, settings: ReadSettings): WebSocketEndpoint {
  const matcher = (request: string | RequestDefinition | undefined, place: Place): Condition[] =>
    readRequest(typeof request === "string" ? { text: request } : (request ?? {}), place, settings);
  const sessions = itemsWithPlaces(socket.sessions, at.child("sessions")).map(
    ([{ request, response }, place]): WebSocketSession => {
      const { group, broadcast } = isLongForm(response) ? response : { group: undefined, broadcast: undefined };
      const body = readMessage(broadcast, place.below(["response", "broadcast"]), settings);
      return {
        request: matcher(request, place.child("request")),
        reply: readMessage(response, place.child("response"), settings),
        group: group ?? undefined,
        broadcast: body && { body, group: (isLongForm(broadcast) && broadcast.group) || undefined },
      };
    },
  );
  const pings = itemsWithPlaces(socket.pingpongs, at.child("pingpongs")).map(([{ ping, pong }, place]) => ({
    request: matcher(ping, place.child("ping")),
    reply: readMessage(pong, place.child("pong"), settings),
  }));
  return { connected: readMessage(socket.connected, at.child("connected"), settings), pings, sessions };
}

export function writeWebSocket(
  { connected, pings, sessions }: WebSocketEndpoint,
  uri: string,
  nameFile: FileNamer,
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

export function downgradeWebSocket(
  { uri, connected, pingpongs = [], sessions = [] }: WebSocketDefinition,
  lose: ReportLoss,
): WebSocketDefinition {
  const toShortForm = <T>(message: T): T | string =>
    isObject(message) && typeof message.text === "string" ? message.text : message;
  const usable = sessions.filter(
    ({ request }) => typeof toShortForm(request) === "string" || (isObject(request) && (request.file ?? request.json)),
  );
  if (usable.length < sessions.length) lose("a WebSocket matcher other than text, file or json");
  return {
    uri,
    connected: toShortForm(connected),
    pingpongs: pingpongs.map(({ ping, pong }) => ({ ping: toShortForm(ping), pong: toShortForm(pong) })),
    sessions: usable.map(({ request, response }) => {
      const { broadcast, ...rest } = response as Exclude<typeof response, string>;
      const plainBroadcast = isObject(broadcast)
        ? { content: broadcast.text as string, file: broadcast.file as string, group: broadcast.group as string }
        : undefined;
      return {
        request: isObject(request) && request.json !== undefined ? { json: printJson(request.json) } : request,
        response: { ...rest, broadcast: plainBroadcast },
      };
    }),
  };
}
