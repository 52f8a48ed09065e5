import { Place } from "../../json/place.js";
import { toText } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  type Json,
  type JsonObject,
  keysOf,
  listAt,
  objectAt,
  textAt,
} from "../../json/value.js";
import type { MessageAction } from "../../model/definition.js";
import { type DeclaredMessage, orUnreadable, otherKeysOf } from "../../openapi/declared-message.js";
import { digestOf } from "../../openapi/digest.js";
import { type OpenApiDocument, UnreadableError, unlessUnreadable } from "../../openapi/document.js";
import { refName } from "../../openapi/schema/discriminator.js";
import { toArray } from "../../util/collections.js";
import { once } from "../../util/lazy.js";
import { isVersion2, readMessage, schemaFileText, withTraits } from "./message.js";

type MessageHead = Omit<DeclaredMessage, "read">;

/** The messages that go one way on one channel. */
interface MessageGroup {
  name: string;
  action: MessageAction;
  address: string | undefined;
  channel: JsonObject;
  operation: JsonObject;
  /** Each message as it is written, with its key in the channel if it has one. */
  messages: [key: string | undefined, written: Json][];
}

const OPERATION_KEYS = ["action", "channel", "message", "messages", "operationId", "reply", "traits"];
const CHANNEL_KEYS = ["address", "messages", "parameters", "publish", "servers", "subscribe"];

function outerKeysOf(document: OpenApiDocument, { channel, operation }: MessageGroup): [string, Json][] {
  // A server counts by its name here. What it demands is compared once for the whole document.
  const servers = listAt(channel.servers).map((each) => refName(textAt(getMember(each, "$ref") ?? each) ?? ""));
  return [
    ...otherKeysOf("its operation", Object.assign({}, ...withTraits(document, operation)), OPERATION_KEYS),
    ...otherKeysOf("its channel", channel, CHANNEL_KEYS),
    ['"parameters" of its channel', Object.values(objectAt(channel.parameters))],
    ['"servers" of its channel', servers.sort()],
  ];
}

/** The `enum` of a channel's parameter, which AsyncAPI 2 has inside a `schema`. */
function listedValues(document: OpenApiDocument, parameter: Json | undefined): string[] | undefined {
  const listed = unlessUnreadable(() => {
    const own = document.follow(parameter);
    return listAt(own.enum ?? document.follow(own.schema).enum);
  });
  return listed.length > 0 ? listed.map(toText) : undefined;
}

/** An operation's only message has the operation's name. Each of several has its own name after that. */
function listGroup(document: OpenApiDocument, group: MessageGroup, outer: Place): DeclaredMessage[] {
  const { name, action, address, messages } = group;
  return (messages.length > 0 ? messages : [[undefined, {}] as const]).flatMap(([key, written], index) => {
    const ref = textAt(getMember(written, "$ref"));
    const label =
      key ?? textAt(getMember(written, "messageId") ?? getMember(written, "name")) ?? (ref ? refName(ref) : index + 1);
    const head: MessageHead = {
      description: messages.length > 1 ? `${name} ${label}` : name,
      action,
      channel: address,
      channelValues: (parameter) => listedValues(document, getMember(group.channel.parameters, parameter)),
      operation: name,
      at: outer,
      content: () => digestOf(document, [action, address ?? null, written]),
    };
    return orUnreadable(head, () => {
      const message = document.follow(written);
      const at = document.at(message, outer);
      const read = once(() => readMessage(document, message, outerKeysOf(document, group), at));
      return [{ ...head, at, read, content: () => head.content() + schemaFileText(document, message) }];
    });
  });
}

const keyed = (messages: Json | undefined): MessageGroup["messages"] => entriesOf(objectAt(messages));
const unkeyed = (messages: readonly Json[]): MessageGroup["messages"] => messages.map((each) => [undefined, each]);

/** In AsyncAPI 2 the words are the other side's: others `subscribe` to what the application sends. */
function version2Groups(document: OpenApiDocument, address: string, channel: JsonObject): MessageGroup[] {
  return (["subscribe", "publish"] as const).flatMap((key) => {
    if (channel[key] === undefined) return [];
    const operation = document.follow(channel[key]);
    const action = key === "subscribe" ? "send" : "receive";
    const { operationId }: JsonObject = Object.assign({}, ...withTraits(document, operation));
    const messages = toArray<Json>(document.follow(operation.message).oneOf ?? operation.message);
    return {
      name: textAt(operationId) ?? `${action} ${address}`,
      action,
      address,
      channel,
      operation,
      messages: unkeyed(messages),
    };
  });
}

/** An operation of AsyncAPI 3, and its reply, which goes the other way. */
function version3Groups(document: OpenApiDocument, name: string, operation: JsonObject): MessageGroup[] {
  const { action } = operation;
  if (action !== "send" && action !== "receive") throw new UnreadableError('its "action" is neither send nor receive');
  const groupOf = (own: JsonObject, ownName: string, ownAction: MessageAction): MessageGroup => {
    const channel = document.follow(own.channel ?? operation.channel);
    const messages = listAt(own.messages).length > 0 ? unkeyed(listAt(own.messages)) : keyed(channel.messages);
    return { name: ownName, action: ownAction, address: textAt(channel.address), channel, operation: own, messages };
  };
  const own = groupOf(operation, name, action);
  if (operation.reply === undefined) return [own];
  return [own, groupOf(document.follow(operation.reply), `${name} reply`, action === "send" ? "receive" : "send")];
}

export function listMessages(document: OpenApiDocument): DeclaredMessage[] {
  const { root, file } = document;
  const listUnder = (key: string, groupsOf: (name: string, object: JsonObject) => MessageGroup[]): DeclaredMessage[] =>
    entriesOf(objectAt(root[key])).flatMap(([name, written]) => {
      const at = document.at(root[key], new Place(file.source), name);
      const content = (): string => digestOf(document, written);
      const head: MessageHead = { description: name, action: "send", channel: undefined, operation: name, at, content };
      return orUnreadable(head, () =>
        groupsOf(name, document.follow(written)).flatMap((group) => listGroup(document, group, at)),
      );
    });
  if (isVersion2(document))
    return listUnder("channels", (address, channel) => version2Groups(document, address, channel));
  if (keysOf(objectAt(root.operations)).length > 0)
    return listUnder("operations", (name, operation) => version3Groups(document, name, operation));
  // A document without operations is a catalogue of messages, which someone sends.
  return listUnder("channels", (name, channel) => [
    {
      name,
      action: "send",
      address: textAt(channel.address),
      channel,
      operation: {},
      messages: keyed(channel.messages),
    },
  ]);
}
