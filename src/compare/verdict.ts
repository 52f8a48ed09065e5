import type { Json, JsonObject } from "../json/value.js";
import type { Holes } from "../languages/holes.js";
import type { Mismatch, Warning } from "../model/mismatch.js";
import type { Rule } from "../model/rule.js";

/** What decides how a body is compared, beside its example. */
export interface Terms {
  holes: Holes;
  necessity: boolean;
  rules: readonly Rule[];
  /** Which objects of the example may hold more keys, also without necessity. */
  isOpen?: (example: Json) => boolean;
}

export interface Verdict {
  mismatches: Mismatch[];
  warnings?: Warning[];
  /** Works out the keys of `verify` that would accept the body, if it differs only in ways that seldom matter. */
  suggest?: (written: readonly Rule[], isKnown: (text: string) => boolean) => JsonObject | undefined;
}
