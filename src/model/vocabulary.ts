import type { JsonObject } from "../json/value.js";

/** A piece of an operation that its contracts may say only in part, such as the schema of a body in XML. */
export interface Term {
  /** As a sentence names it. Other versions of the operation use the same name. */
  name: string;
  side: "request" | "response";
  schema: JsonObject;
  /** Whether the contracts say all of it. */
  isSaid: boolean;
  /** How its value is written, where that must not change. */
  style?: string;
  /** The terms that take its place if it is gone, the nearest first. */
  instead?: string[];
  /** Whether it matters that it is gone. */
  isNeeded?: boolean;
  /** For a request: a schema for the values that have no key but the declared ones. */
  keys?(): JsonObject;
}

/** All that an API document declares of an operation. The mock takes more, as a provider would. */
export interface Vocabulary {
  /** Its method and path, whatever its parameters are called. */
  route: string;
  /** The names of its parameters and fields. Those of headers are in lower case. */
  names: Record<"query" | "header" | "cookie" | "form", ReadonlySet<string>>;
  /** The media types of its responses. */
  offers: readonly string[];
  hasBody: boolean;
  /** A JSON Schema for the bodies that have no key but the declared ones. */
  keys(): JsonObject;
  terms: readonly Term[];
}
