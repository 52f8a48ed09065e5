import type { JsonObject } from "./json/value.js";

/** All that an API document lets a consumer send to an operation. The mock takes more, as a provider would. */
export interface Vocabulary {
  /** The names of its parameters and fields. Those of headers are in lower case. */
  names: Record<"query" | "header" | "cookie" | "form", ReadonlySet<string>>;
  /** A JSON Schema for the bodies that have no key but the declared ones. */
  keys: JsonObject;
}
