import type { Place } from "../json/place.js";
import type { Json } from "../json/value.js";

/** A JSONPath, an XPath or a header's name → a word, a JSON Schema, or a list of these. */
export type RulesDefinition = Record<string, unknown>;

/** What the values at a path may be, beyond their example. */
export interface Rule {
  path: string;
  /** As it is written: a word, a JSON Schema, or a list of these. */
  schema: Json;
  /** The rule leaves it to the example which values must be there. */
  onlyWherePresent?: boolean;
  at: Place;
}

/** Whether a status is one of those that `verify.status` lists: `"204"`, or a class such as `"2xx"`. */
export const allowsStatus = (allowed: readonly string[], status: number): boolean =>
  allowed.includes(String(status)) || allowed.includes(`${Math.floor(status / 100)}xx`);
