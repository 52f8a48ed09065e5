import type { Place } from "../json/place.js";
import type { Json, JsonObject } from "../json/value.js";
import type { ParseError } from "../util/errors.js";
import type {
  DateDefinition,
  Fault,
  OperatorName,
  ScenarioDefinition,
  TemplateEngine,
  WithinSource,
} from "./definition.js";
import type { ReceivedRequest } from "./received-request.js";
import type { Rule } from "./rule.js";
import type { Vocabulary } from "./vocabulary.js";

/** `roots` are the folders in which a relative file name is looked up. The file must be inside `boundary`. */
export interface Folders {
  roots: readonly string[];
  fence?: string;
}

export interface FileRef {
  name: string;
  folders: Folders;
  at: Place;
}

export type Field =
  "uri" | "target" | "method" | "version" | "text" | "query" | "header" | "cookie" | "form" | "jsonPath" | "xpath";

export interface ValueTest {
  operator: OperatorName;
  operand: string | FileRef;
  at: Place;
}

export interface ValueCondition extends ValueTest {
  kind: "value";
  field: Field;
  name: string;
  /** The `uri` as the contract writes it, if it has a query or a percent escape. The verifier sends this text. */
  spelling?: string;
  /** The variable's name, if the whole `uri` is one `{name}`. Its value may then be a link that a response gave. */
  link?: string;
}

export interface JsonCondition {
  kind: "json";
  mode: "equal" | "contains" | "struct";
  /**
   * `fault` is set if the sample is a string that should be JSON but does not parse. Moco loads such a contract, and it
   * matches nothing.
   */
  sample: { value: Json; fault?: ParseError } | FileRef;
  rules: readonly Rule[];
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
  | { kind: "broken"; reason: string; at: Place }
  | { kind: "not"; conditions: Condition[]; at: Place }
  | { kind: "mount"; mount: Mount; at: Place }
  | { kind: "function"; test: (request: ReceivedRequest) => boolean; at: Place };

export type ConditionOf<K extends Condition["kind"]> = Condition & { kind: K };

export type TemplateVar = { name: string; at: Place } & ({ constant: string } | { field: Field; selector: string });

export interface Templating {
  engine: TemplateEngine;
  vars: readonly TemplateVar[];
}

export type Text =
  /** `written` is the text before it was trimmed, as Moco trims it. */
  | { kind: "literal"; text: string; written: string; at: Place }
  | ({ kind: "template"; source: string; at: Place } & Templating);

export type Content =
  | { kind: "text"; text: Text }
  | { kind: "json" | "jsonTemplate"; value: Json }
  /** With `templating`, the file's content is a template. */
  | { kind: "file"; name: Text; folders: Folders; templating?: Templating }
  | { kind: "bytes"; bytes: Buffer }
  | { kind: "mounted"; mount: Mount }
  | { kind: "function"; type: "text" | "json" | "binary"; make: (request: ReceivedRequest) => unknown };

export type Transform = (bytes: Buffer) => Uint8Array | string | Promise<Uint8Array | string>;

export interface Body {
  kind: "body";
  content: Content;
  charset?: string;
  transform?: Transform;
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

export interface Cors {
  origin?: string;
  methods?: readonly string[];
  headers?: readonly string[];
  exposed?: readonly string[];
  credentials?: boolean;
  maxAgeMs?: number;
}

export interface Forward {
  target: { url: Text } | { from: string; to: string };
  /** Changes to the headers of the forwarded request. A header with no value is removed. */
  headers?: readonly { name: string; value?: Text }[];
  saved?: { mode: "failover" | "playback"; file: FileRef; outages: readonly number[] };
}

export interface Recording {
  group: string;
  identifier?: Text;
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
export type Part =
  | Body
  | ({ at: Place } & (
      | { kind: "status"; status: number }
      | { kind: "header"; name: string; value: Text }
      | { kind: "cookie"; name: string; value: Text; attributes: CookieAttributes }
      | { kind: "latency"; ms: number; mostMs?: number }
      | { kind: "fault"; fault: Fault }
      | { kind: "version"; version: Text }
      | { kind: "attachment"; filename: string }
      | { kind: "cors"; cors: Cors }
      | { kind: "sse"; events: readonly SseEvent[] | FileRef; delayMs: number }
      | { kind: "proxy"; forward: Forward }
      | { kind: "seq" | "cycle" | "oneOf"; items: Part[][] }
      | { kind: "limit"; intervalMs: number; allowed: Part[]; limited?: Part[] }
      | { kind: "record"; recording: Recording }
      | { kind: "replay"; recording: Recording; modifier?: Part[] }
    ));

export type PartOf<K extends Part["kind"]> = Part & { kind: K };

export interface Call {
  method: string;
  url: Text;
  /** The headers and the body of the call. */
  parts: Part[];
}

export interface Event {
  async: boolean;
  latencyMs: number;
  calls: Call[];
}

export interface WebSocketSession {
  request: Condition[];
  reply?: Body;
  group?: string;
  broadcast?: { body: Body; group?: string };
}

export interface WebSocketEndpoint {
  connected?: Body;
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

/** A loaded contract. Every file format and the DSL are converted to this. */
export interface Contract {
  description: string;
  /** True if the file gives a description. Otherwise the description is made from the method and the URI. */
  named: boolean;
  /**
   * An `exchange` is an ordinary contract. A `fallback` has no request, and answers when no other contract matches. A
   * `guard` is added by the loader for a `resource`, so that later contracts do not get that resource's paths. A
   * `blank` has neither a request nor a response.
   */
  role: "exchange" | "fallback" | "guard" | "blank" | "websocket";
  /** The contract matches only after a contract with one of these descriptions has been served. */
  after: readonly { description: string; at: Place }[];
  scenario: ScenarioDefinition | undefined;
  request: readonly Condition[];
  response: readonly Part[];
  hasResponse: boolean;
  events: readonly Event[];
  websocket?: WebSocketEndpoint;
  vars: JsonObject | undefined;
  verify: VerifySettings;
  /** False for a contract that starts switched off. */
  enabled: boolean;
  /** A skipped response of an API document, which no request brings about. */
  unprompted?: boolean;
  /** For an operation of an API document: what it declares. */
  vocabulary?: () => Vocabulary;
  /** Where the request, response and `verify` are made on first use: what is known without them. */
  outline?: Contract;
  at: Place;
}
