import type { Json } from "./json/value.js";
import type { Place } from "./place.js";

/** JSONPath → a JSON Schema, or "like". */
export type RulesDefinition = Record<string, unknown>;

/** What replaces equality at a JSONPath or in a header: "like", or a JSON Schema. */
export interface Rule {
  path: string;
  schema: Json;
  at: Place;
}
