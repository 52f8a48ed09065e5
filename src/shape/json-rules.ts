import { printPath } from "../contract/json/print.js";
import { type Json, type Key, valueAt } from "../contract/json/value.js";
import type { Mismatch } from "../contract/mismatch.js";
import type { Place } from "../contract/place.js";
import type { Rule } from "../contract/rule.js";
import { keyOf, parseJsonPath } from "../syntax/json-path/parse.js";
import { selectSteps } from "../syntax/json-path/select.js";
import { schemaFaults } from "./json-schema.js";

export interface Ruled {
  /** The places in the value where a rule stands in for equality. */
  paths: Map<string, "schema" | "like">;
  mismatches: Mismatch[];
  reported: Set<string>;
}

/** The places that a path names. After `[*]`, each item must have the rest of the path, so an absent value is a place too. */
function placesOf(path: string, root: Json): { path: Key[]; value: Json | undefined }[] {
  const { steps } = parseJsonPath(path);
  const open =
    steps.findLastIndex((step, index) => keyOf(step) === undefined || steps[index - 1]?.kind === "descend") + 1;
  const rest = steps.slice(open);
  return selectSteps(steps.slice(0, open), root).map((parent) => {
    const [found] = selectSteps(rest, parent.value);
    return { path: [...parent.path, ...(found?.path ?? rest.map((step) => keyOf(step) as Key))], value: found?.value };
  });
}

/** Checks the schemas among the rules, and marks where each rule applies. */
export function applyRules(rules: readonly Rule[], example: Json, value: Json, bodyAt: Place): Ruled {
  const ruled: Ruled = { paths: new Map(), mismatches: [], reported: new Set() };
  const report = (path: string, wanted: string, actual: Json | undefined, at: Place): void => {
    ruled.mismatches.push({ path, expected: undefined, wanted, actual, at });
    ruled.reported.add(path);
  };
  for (const { path, schema, at } of rules) {
    const places = placesOf(path, value);
    // If the example has such values, the comparison with it says what is missing, or lets an empty "like" list pass.
    if (places.length === 0 && placesOf(path, example).length === 0) report(path, "a value", undefined, at);
    for (const place of places) {
      const where = printPath(place.path);
      if (place.value === undefined)
        report(where, "a value", undefined, valueAt(example, place.path) === undefined ? at : bodyAt.below(place.path));
      else if (schema === "like") ruled.paths.set(where, ruled.paths.get(where) ?? "like");
      else {
        ruled.paths.set(where, "schema");
        for (const fault of schemaFaults(schema, place.value)) {
          report(printPath([...place.path, ...fault.path]), fault.wanted, valueAt(place.value, fault.path), at);
        }
      }
    }
  }
  return ruled;
}
