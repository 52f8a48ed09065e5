import type { Place } from "../json/place.js";
import type { JsonObject } from "../json/value.js";
import type { Condition } from "./condition.js";
import type { MessageAction, ScenarioDefinition } from "./definition.js";
import type { BodyPart, ResponsePart, TextValue } from "./response-part.js";
import type { Rule } from "./rule.js";

export interface EventCall {
  method: string;
  url: TextValue;
  /** The headers and the body of the call. */
  parts: ResponsePart[];
}

export interface ContractEvent {
  async: boolean;
  latencyMs: number;
  calls: EventCall[];
}

export interface WebSocketSession {
  request: Condition[];
  reply?: BodyPart;
  group?: string;
  broadcast?: { body: BodyPart; group?: string };
}

export interface WebSocketEndpoint {
  connected?: BodyPart;
  pings: WebSocketSession[];
  sessions: WebSocketSession[];
}

export interface ProviderState {
  name: string;
  params: JsonObject;
}

export interface VerifySettings {
  necessity?: boolean;
  /** The statuses that pass, each written like "204" or "2xx". */
  status?: readonly string[];
  timeoutMs?: number;
  retry?: { withinMs: number; everyMs?: number };
  match: readonly Rule[];
  matchHeaders: readonly Rule[];
  capture: readonly { name: string; path: string; at: Place }[];
  given: readonly ProviderState[];
  request: readonly Condition[];
  skip?: string;
}

interface ContractBase {
  description: string;
  /** True if the file gives a description. Otherwise the description is made from the method and the URI. */
  named: boolean;
  /** The contract matches only after a contract with one of these descriptions has been served. */
  after: readonly { description: string; at: Place }[];
  scenario: ScenarioDefinition | undefined;
  request: readonly Condition[];
  response: readonly ResponsePart[];
  hasResponse: boolean;
  events: readonly ContractEvent[];
  websocket?: WebSocketEndpoint;
  vars: JsonObject | undefined;
  verify: VerifySettings;
  /** False for a contract that starts switched off. */
  enabled: boolean;
  /** Set unless it is written in Moco's format or the DSL. A format may add what it knows beyond the contract. */
  origin?: { format: string };
  at: Place;
}

export interface HttpContract extends ContractBase {
  /**
   * An `exchange` is an ordinary contract. A `fallback` has no request, and answers when no other contract matches. A
   * `guard` is added by the loader for a `resource`, so that later contracts do not get that resource's paths. A
   * `blank` has neither a request nor a response.
   */
  role: "exchange" | "fallback" | "guard" | "blank" | "websocket";
  message?: undefined;
}

/**
 * A message has no request, and is never routed. Its headers and body are its `response`, so that it is rendered and
 * compared as one.
 */
export interface MessageContract extends ContractBase {
  role: "message";
  message: { channel: string | undefined; action: MessageAction };
}

/** A loaded contract. Every file format and the DSL are converted to this. */
export type Contract = HttpContract | MessageContract;
