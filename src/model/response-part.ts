import type { Place } from "../json/place.js";
import type { Json } from "../json/value.js";
import type { Mount, RequestField } from "./condition.js";
import type { ConnectionFault, TemplateEngine } from "./definition.js";
import type { FileRef, FileRoots } from "./file-ref.js";
import type { ReceivedRequest } from "./received-request.js";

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
