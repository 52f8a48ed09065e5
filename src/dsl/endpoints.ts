import type { BodyDefinition, ResourceDefinition, ResourceMethod, WebSocketDefinition } from "../model/definition.js";
import { type Answers, type Body, mergeAnswers } from "./answer.js";
import { type Matcher, unwrapMatcher } from "./matcher.js";

export interface ResourceEntryOptions {
  /** `*` or a Java pattern. Without it, the entry is for the collection. */
  id?: string | number;
  when?: Matcher;
  respond: Answers;
  description?: string;
}

export type ResourceOptions = Partial<Record<ResourceMethod, ResourceEntryOptions[]>> & {
  /** Sub-resources. The `id` of each is the id of the parent under which it is served. */
  resources?: (ResourceOptions & { id: string | number; name: string })[];
};

export function buildResource(name: string, { resources = [], ...methods }: ResourceOptions): ResourceDefinition {
  const entries = Object.entries(methods).map(([method, list]) => [
    method,
    list.map(({ id, when, respond, description }) => ({
      id,
      description,
      request: when && unwrapMatcher(when),
      response: mergeAnswers([respond]),
    })),
  ]);
  return {
    name,
    ...Object.fromEntries(entries),
    resource: resources.map(({ id, name: inner, ...rest }) => ({ ...buildResource(inner, rest), id })),
  };
}

type Message = string | Body;

export interface WebSocketOptions {
  /** The message that is sent when a client connects. */
  connected?: Message;
  /** The first session that matches a message answers it. `join` adds the sender to a group. */
  sessions?: { when: Matcher; respond?: Message; join?: string; broadcast?: Message; broadcastTo?: string }[];
  pings?: { when: Matcher; pong: Message }[];
}

function buildMessage(message: Message): BodyDefinition {
  const { headers: _, ...body } = mergeAnswers([message]);
  return body;
}

export const buildWebSocket = (
  uri: string,
  { connected, sessions = [], pings = [] }: WebSocketOptions,
): WebSocketDefinition => ({
  uri,
  connected: connected === undefined ? undefined : buildMessage(connected),
  pingpongs: pings.map(({ when, pong }) => ({ ping: unwrapMatcher(when), pong: buildMessage(pong) })),
  sessions: sessions.map(({ when, respond, join, broadcast, broadcastTo }) => ({
    request: unwrapMatcher(when),
    response: {
      ...(respond !== undefined && buildMessage(respond)),
      group: join,
      broadcast: broadcast === undefined ? undefined : { ...buildMessage(broadcast), group: broadcastTo },
    },
  })),
});
