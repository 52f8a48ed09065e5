import { parseJson } from "../../../json/parse.js";
import type { Place } from "../../../json/place.js";
import { canonicalJson, printJson } from "../../../json/print.js";
import { asJson, type Json, objectFrom } from "../../../json/value.js";
import type { MessageContract } from "../../../model/contract.js";
import type { ContractDefinition, MessageDefinition } from "../../../model/definition.js";
import { messageName } from "../../../model/message.js";
import type { ResponsePart } from "../../../model/response-part.js";
import type { FileNamer } from "../key-table.js";
import { isLongForm, isSet, membersWithPlaces, type ReadSettings, refuse } from "../read-values.js";
import { BODY, readBodies, writeBody } from "../response/body.js";
import { anyJson, choice, type FormatSchema, map, object, string } from "../schema-builders.js";
import { literalText } from "../text.js";
import { buildContract } from "./exchange.js";

const { text, file, base64, json } = BODY.schemas;

export const MESSAGE_SCHEMA: FormatSchema = object("A message, in place of a request and a response.", {
  channel: string("The topic, queue or subject. {name} stands for a variable, or for any text."),
  action: choice(["send", "receive"], "What the provider does with the message. The default is send."),
  headers: map(anyJson("A value."), "Headers or metadata. {name} is a variable."),
  ...({ text, file, base64, json } as Record<string, FormatSchema>),
});

const HTTP_KEYS = ["request", "response", "redirectTo", "mount", "proxy", "resource", "websocket", "on"] as const;

function refuseHttpKeys(definition: ContractDefinition, at: Place): void {
  const beside = HTTP_KEYS.find((key) => isSet(definition[key]));
  if (beside) refuse(at.child(beside), `A contract with "message" cannot have "${beside}".`);
  const inVerify = (["status", "request"] as const).find((key) => isSet(definition.verify?.[key]));
  if (inVerify) refuse(at.below(["verify", inVerify]), `A message has no ${inVerify} to verify.`);
}

function readHeader(name: string, value: unknown, at: Place): ResponsePart {
  if (typeof value === "string")
    return { kind: "header", name, value: literalText(value, at), inMessage: "string", at };
  return {
    kind: "header",
    name,
    value: literalText(canonicalJson(asJson(value), printJson), at),
    inMessage: "json",
    at,
  };
}

/** The keys that a settings file adds to every request and response do not apply to a message. */
export function readMessageContract(
  definition: ContractDefinition,
  { channel, action, headers, ...body }: MessageDefinition,
  at: Place,
  { folders }: ReadSettings,
): MessageContract {
  refuseHttpKeys(definition, at);
  const place = at.child("message");
  const bodies = readBodies(body, place, { folders });
  if (bodies[1]) refuse(bodies[1].at, "A message has one body: json, text, file or base64.");
  const response = [
    ...membersWithPlaces(headers, place.child("headers")).map((each) => readHeader(...each)),
    ...bodies,
  ];
  const contract = buildContract(definition, { request: [], response }, at, { folders });
  const message = { channel: channel ?? undefined, action: action ?? "send" };
  const description = contract.named ? contract.description : messageName(message);
  return { ...contract, description, role: "message", message };
}

export function writeMessage({ message, response }: MessageContract, nameFile: FileNamer): MessageDefinition {
  const headers = response.flatMap((part): [string, Json][] => {
    if (part.kind !== "header" || part.value.kind !== "literal") return [];
    return [[part.name, part.inMessage === "json" ? parseJson(part.value.text) : part.value.written]];
  });
  const body = response.find((part) => part.kind === "body");
  const { charset, ...content } = body ? writeBody(body, nameFile) : {};
  return {
    channel: message.channel,
    action: message.action === "send" ? undefined : message.action,
    headers: headers.length > 0 ? objectFrom(headers) : undefined,
    ...content,
    ...(charset && { text: { ...(isLongForm(content.text) ? content.text : { text: content.text }), charset } }),
  };
}
