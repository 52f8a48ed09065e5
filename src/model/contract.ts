import type { Place, Position } from "../json/place.js";
import type { Json, JsonObject } from "../json/value.js";
import type { ParseError } from "../util/errors.js";
import type { DecodedField } from "./decoded-field.js";
import type {
  ConnectionFault,
  DateDefinition,
  MessageAction,
  OperatorName,
  ScenarioDefinition,
  TemplateEngine,
  WithinSource,
} from "./definition.js";
import type { GraphqlQuery } from "./graphql.js";
import type { ReceivedRequest } from "./received-request.js";
import type { Rule } from "./rule.js";

/** `roots` are the folders in which a relative file name is looked up. The file must be inside `boundary`. */
export interface FileRoots {
  roots: readonly string[];
  boundary?: string;
}

export interface FileRef {
  name: string;
  folders: FileRoots;
  at: Place;
}

export type RequestField =
  "uri" | "target" | "method" | "version" | "text" | "query" | "header" | "cookie" | "form" | "jsonPath" | "xpath";

export interface ValueTest {
  operator: OperatorName;
  operand: string | FileRef;
  at: Place;
}

export interface ValueCondition extends ValueTest {
  kind: "value";
  field: RequestField;
  name: string;
  /** The `uri` as the contract writes it, if it has a query or a percent escape. The verifier sends this text. */
  rawUri?: string;
  /** The variable's name, if the whole `uri` is one `{name}`. Its value may then be a link that a response gave. */
  link?: string;
}

export interface JsonCondition {
  kind: "json";
  mode: "equal" | "contains" | "struct";
  /** `fault` is set if the sample is a string that does not parse. As in Moco, it then matches nothing. */
  sample: { value: Json; fault?: ParseError } | FileRef;
  rules: readonly Rule[];
  at: Place;
}

export interface GraphqlCondition {
  kind: "graphql";
  query: GraphqlQuery;
  /** The file that holds the query. The loader reads it, and then sets `query` and `positionInQuery`. */
  file?: FileRef;
  operationName?: string;
  positionInQuery(offset: number): Position;
  /** The variables are matched as a JSON body is. */
  variables: JsonCondition & { sample: { value: Json } };
  at: Place;
}

export interface XmlCondition {
  kind: "xml";
  mode: "equal" | "struct";
  sample: string | FileRef;
  rules?: readonly Rule[];
  at: Place;
}

/** One file of a multipart body. */
export interface UploadCondition {
  kind: "upload";
  field: string;
  filename: readonly ValueTest[];
  contentType: readonly ValueTest[];
  content?: string | Buffer | FileRef;
  at: Place;
}

export interface Mount {
  prefix: string;
  dir: FileRef;
  includes: readonly string[];
  excludes: readonly string[];
}

/** One test that a request must pass. src/match/kinds has a file for each kind. */
export type Condition =
  | ValueCondition
  | JsonCondition
  | GraphqlCondition
  | XmlCondition
  | UploadCondition
  | { kind: "bytes"; bytes: Buffer; at: Place }
  | { kind: "exactQueries"; queries: ReadonlyMap<string, ValueTest[]>; at: Place }
  /**
   * One of the options must match. `uri` is set if the options are the readings of a `uri` that has a query or a
   * percent escape. The first option is then the reading that its author most likely meant.
   */
  | { kind: "any"; options: Condition[][]; uri?: ValueCondition; at: Place }
  /**
   * Each list of conditions in `wanted` must match one of the values that `source` and `name` select. With `isCounted`,
   * there may be no other values.
   */
  | { kind: "within"; source: WithinSource; name: string; wanted: Condition[][]; isCounted: boolean; at: Place }
  | ({ kind: "date"; at: Place } & DateDefinition)
  /** The conditions in `first` are tested before the field is decoded. */
  | { kind: "decoded"; first: Condition[]; decoded: DecodedField<Condition>; at: Place }
  | { kind: "broken"; reason: string; at: Place }
  | { kind: "not"; conditions: Condition[]; at: Place }
  | { kind: "mount"; mount: Mount; at: Place }
  | { kind: "function"; test: (request: ReceivedRequest) => boolean; at: Place };

export type ConditionOf<K extends Condition["kind"]> = Condition & { kind: K };

export type TemplateVar = { name: string; at: Place } & (
  | { constant: string }
  | { field: RequestField; selector: string }
);

export interface Templating {
  engine: TemplateEngine;
  vars: readonly TemplateVar[];
}

export type TextValue =
  /** `written` is the text before it was trimmed, as Moco trims it. */
  | { kind: "literal"; text: string; written: string; at: Place }
  | ({ kind: "template"; source: string; at: Place } & Templating);

export type BodyContent =
  | { kind: "text"; text: TextValue }
  | { kind: "json" | "jsonTemplate"; value: Json }
  /** With `templating`, the file's content is a template. */
  | { kind: "file"; name: TextValue; folders: FileRoots; templating?: Templating }
  | { kind: "bytes"; bytes: Buffer }
  | { kind: "mounted"; mount: Mount }
  | { kind: "function"; type: "text" | "json" | "binary"; make: (request: ReceivedRequest) => unknown };

export type BodyTransform = (bytes: Buffer) => Uint8Array | string | Promise<Uint8Array | string>;

export interface BodyPart {
  kind: "body";
  content: BodyContent;
  charset?: string;
  transform?: BodyTransform;
  at: Place;
}

export interface CookieAttributes {
  path?: string;
  domain?: string;
  maxAgeMs?: number;
  secure?: boolean;
  httpOnly?: boolean;
  sameSite?: string;
}

export interface CorsSettings {
  origin?: string;
  methods?: readonly string[];
  headers?: readonly string[];
  exposed?: readonly string[];
  credentials?: boolean;
  maxAgeMs?: number;
}

export interface ProxySettings {
  target: { url: TextValue } | { from: string; to: string };
  /** Changes to the headers of the forwarded request. A header with no value is removed. */
  headers?: readonly { name: string; value?: TextValue }[];
  saved?: { mode: "failover" | "playback"; file: FileRef; outages: readonly number[] };
}

export interface RecordingSettings {
  group: string;
  identifier?: TextValue;
  tape?: FileRef;
}

export interface SseEvent {
  id?: string;
  event?: string;
  retry?: string;
  data: string;
  delayMs?: number;
}

/** One step in building a response. The parts are applied in order. src/respond/parts has the code for each kind. */
export type ResponsePart =
  | BodyPart
  | ({ at: Place } & (
      | { kind: "status"; status: number }
      /** `inMessage` is set for a message's header, and says whether its value is a string or other JSON. */
      | { kind: "header"; name: string; value: TextValue; inMessage?: "string" | "json" }
      | { kind: "cookie"; name: string; value: TextValue; attributes: CookieAttributes }
      | { kind: "latency"; ms: number; mostMs?: number }
      | { kind: "fault"; fault: ConnectionFault }
      | { kind: "version"; version: TextValue }
      | { kind: "attachment"; filename: string }
      | { kind: "cors"; cors: CorsSettings }
      | { kind: "sse"; events: readonly SseEvent[] | FileRef; delayMs: number }
      | { kind: "proxy"; forward: ProxySettings }
      | { kind: "seq" | "cycle" | "oneOf"; items: ResponsePart[][] }
      | { kind: "limit"; intervalMs: number; allowed: ResponsePart[]; limited?: ResponsePart[] }
      | { kind: "record"; recording: RecordingSettings }
      | { kind: "replay"; recording: RecordingSettings; modifier?: ResponsePart[] }
    ));

export type ResponsePartOf<K extends ResponsePart["kind"]> = ResponsePart & { kind: K };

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
