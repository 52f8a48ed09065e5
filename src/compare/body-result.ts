import type { Json, JsonObject } from "../json/value.js";
import type { ResponsePlaceholders } from "../languages/placeholders.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { Rule } from "../model/rule.js";

/** The settings that decide how a body is compared with its example. */
export interface BodySettings {
  holes: ResponsePlaceholders;
  necessity: boolean;
  rules: readonly Rule[];
  /** Says which objects of the example may have extra keys even without `necessity`. */
  allowsExtraKeys?: (example: Json) => boolean;
}

export interface BodyResult {
  mismatches: Mismatch[];
  warnings?: ResponseWarning[];
  /** Computes the keys of `verify` with which the body would pass, if it differs only in ways that seldom matter. */
  suggest?: (written: readonly Rule[], isKnown: (text: string) => boolean) => JsonObject | undefined;
}
