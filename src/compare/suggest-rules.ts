import { toText } from "../json/print.js";
import { isNumber, type Json, type JsonObject, objectFrom } from "../json/value.js";
import type { Rule } from "../model/rule.js";
import { isGeneratedKey, lastKey, looksGenerated } from "../model/value-heuristics.js";
import { compileSchema } from "../schema/validate.js";
import { SCHEMA_SHORTHANDS } from "../shape/rule-terms.js";
import type { ShapeViolation } from "../shape/violations.js";
import { groupBy, toArray } from "../util/collections.js";

/** One thing to add to a contract: a rule word at a path, or `necessity`. */
export type SuggestedRule = { path: string; word: string } | "necessity";

/** Compares the received value again, as if the contract had these additional rules. */
export interface Recheck {
  fits(additions: readonly SuggestedRule[]): boolean;
  faults(additions: readonly SuggestedRule[]): ShapeViolation[];
}

const MAX_SUGGESTIONS = 24;
const MAX_FAULTS_PER_PATH = 10;
const MAX_ROUNDS = 4;
const FORMATS = ["uuid", "date-time", "iso-date-time", "date"];

const both = (fault: ShapeViolation, holds: (value: Json) => boolean): boolean =>
  [fault.expected, fault.actual].every((value) => value !== undefined && holds(value));

/** Returns the rule word for a value that differs from its example in the way that a generated id or a time would. */
function ruleForGeneratedValue(fault: ShapeViolation): string | undefined {
  const has = (word: string): boolean => both(fault, compileSchema(SCHEMA_SHORTHANDS.get(word) ?? {}));
  const format = FORMATS.find(has);
  if (format) return format;
  const isGenerated = isGeneratedKey(lastKey(fault.location.path));
  if (isGenerated && has("integer")) return "integer";
  if (isGenerated && both(fault, (value) => isNumber(value) || (typeof value === "string" && value !== "")))
    return "like";
  return both(fault, (value) => typeof value === "string" && looksGenerated(value)) ? "like" : undefined;
}

/** Returns the rules that might remove a fault. These include `anyOrder` for each array that the fault is in. */
function candidateRules(fault: ShapeViolation, isKnown: (text: string) => boolean): SuggestedRule[] {
  const { kind, location, expected } = fault;
  const lists = location.orderedLists.map((path) => ({ path, word: "anyOrder" }));
  if (kind === "extra" && typeof location.key === "string") return ["necessity", ...lists];
  // If the expected value is that of a variable, the provider had to send it back, so no rule is suggested.
  const word = kind === "unequal" && !isKnown(toText(expected ?? null)) ? ruleForGeneratedValue(fault) : undefined;
  return word === undefined ? lists : [{ path: location.wildcardPath, word }, ...lists];
}

const isOrder = (addition: SuggestedRule): boolean => addition !== "necessity" && addition.word === "anyOrder";

/** Returns the fewest rules with which a value passes, if only generated values, order and extra keys differ. */
export function suggestRules(
  faults: readonly ShapeViolation[],
  recheck: Recheck,
  isKnown: (text: string) => boolean,
): SuggestedRule[] {
  const found = new Map<string, SuggestedRule>();
  let left = faults;
  for (let round = 0; left.length > 0; round++) {
    const before = found.size;
    for (const alike of groupBy(left, ({ kind, location }) => kind + location.wildcardPath).values()) {
      const remedies = alike.slice(0, MAX_FAULTS_PER_PATH).flatMap((fault) => candidateRules(fault, isKnown));
      // An item that matches no item of the example may match one once its own differences have rules.
      if (remedies.length === 0 && round === 0 && !left.some(({ kind }) => kind === "unpaired")) return [];
      for (const remedy of remedies) found.set(JSON.stringify(remedy), remedy);
    }
    if (found.size === before || found.size > MAX_SUGGESTIONS || round === MAX_ROUNDS) return [];
    left = recheck.faults([...found.values()]);
  }
  let needed = [...found.values()];
  // Rules that are not needed are dropped. `anyOrder` is tried last and so is kept if either would do, because it
  // allows less than a rule that frees a value.
  for (const addition of needed.toSorted((a, b) => Number(isOrder(a)) - Number(isOrder(b)))) {
    const without = needed.filter((other) => other !== addition);
    if (recheck.fits(without)) needed = without;
  }
  return needed;
}

/** Returns the keys of `verify` with the existing rules and the additions, ready to paste into the contract. */
export function verifyKeysWith(additions: readonly SuggestedRule[], written: readonly Rule[]): JsonObject {
  const match = new Map(written.map(({ path, schema }) => [path, schema]));
  const added = additions.filter((addition) => addition !== "necessity");
  for (const { path, word } of added)
    match.set(path, match.has(path) ? [...toArray<Json>(match.get(path)), word] : word);
  return {
    ...(additions.includes("necessity") && { necessity: true }),
    ...(added.length > 0 && { match: objectFrom([...match]) }),
  };
}
