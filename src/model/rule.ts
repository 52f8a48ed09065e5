import type { Place } from "../json/place.js";
import type { Json } from "../json/value.js";

/** Maps a JSONPath, an XPath or a header name to a word such as "like", a JSON Schema, or an array of these. */
export type RulesDefinition = Record<string, unknown>;

/** Says what the values at a path may be, in addition to their example. */
export interface Rule {
  path: string;
  /** The rule as it is written: a word, a JSON Schema, or an array of these. */
  schema: Json;
  /** If true, the rule requires no value. The example alone decides which values are required. */
  onlyWherePresent?: boolean;
  at: Place;
}

/** Whether a status is one of those that `verify.status` lists: `"204"`, or a class such as `"2xx"`. */
export const allowsStatus = (allowed: readonly string[], status: number): boolean =>
  allowed.includes(String(status)) || allowed.includes(`${Math.floor(status / 100)}xx`);
