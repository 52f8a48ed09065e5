import type { Place } from "../json/place.js";
import { printJson } from "../json/print.js";
import { isObject, type Json } from "../json/value.js";
import { type Filter, keyOf, type Step } from "../languages/json-path/parse.js";
import { selectSteps } from "../languages/json-path/select.js";
import { addStepped, type Cursor, containerOf, needsValue } from "./cursor.js";
import type { Peers } from "./peers.js";
import { type Marks, type SchemaRule, type Selection, unmarked } from "./shape.js";
import type { Word } from "./words.js";

/** How the example is compared: by its values, by its types, or not at all, because a schema or `any` replaces it. */
type Mode = "equal" | "like" | "free";

/** One node of the example during compilation, with the cursors of the rules that have reached it. */
export interface Spot {
  example: Json | undefined;
  cursors: readonly Cursor[];
  mode: Mode;
  isRequired: boolean;
  /** The actual value is known to have this type, although the example may not. */
  container?: "object" | "array";
  peers?: Peers;
  /** The members are siblings of one another, as the values of a `map` are. */
  isAlike?: boolean;
  at: Place;
}

/** A path up to its last step that can select several values. */
const openPart = (steps: readonly Step[]): readonly Step[] =>
  steps.slice(0, steps.findLastIndex((step, at) => keyOf(step) === undefined || steps[at - 1]?.kind === "descend") + 1);

const opensHere = ({ isDefinite, steps }: Cursor): boolean =>
  isDefinite && steps[0] !== undefined && keyOf(steps[0]) === undefined;

function selectionsAt({ example, mode }: Spot, cursors: readonly Cursor[]): Selection[] {
  const isIdle = (steps: readonly Step[]): boolean => {
    if (example === undefined) return true;
    if (example === null) return false;
    if (steps.some(({ kind }) => kind === "filter" || kind === "descend"))
      return selectSteps(steps, example).length === 0;
    if (typeof example !== "object") return true;
    return Object.keys(example).length === 0 && mode !== "like";
  };
  return cursors
    .filter((cursor) => opensHere(cursor) && needsValue(cursor))
    .map(({ rule, steps }) => ({ steps: openPart(steps), path: rule.path, at: rule.at }))
    .filter(({ steps }) => isIdle(steps));
}

/**
 * If a rule's filter applies here, splits the node in two: one for values that pass the filter, and one for the rest.
 */
export function splitByFilter(spot: Spot): { filter: Filter; passing: Spot; failing: Spot; marks: Marks } | undefined {
  // A filter tests each item of an array, but tests an object as a whole.
  const isAnObject = spot.container === "object" || isObject(spot.example);
  for (const cursor of spot.cursors) {
    const step = cursor.steps[0];
    if (step?.kind !== "filter" || !(cursor.isFiltering || isAnObject)) continue;
    const others = spot.cursors.filter((other) => other !== cursor);
    return {
      filter: step.filter,
      passing: { ...spot, cursors: addStepped([...others], cursor) },
      failing: { ...spot, cursors: others },
      marks: { ...unmarked(spot.example, spot.at), selections: selectionsAt(spot, [cursor]) },
    };
  }
  return undefined;
}

function modeOf(words: ReadonlySet<Word>, hasSchema: boolean, inherited: Mode): Mode {
  if (words.has("exact")) return "equal";
  if (words.has("like") || words.has("map")) return "like";
  if (words.has("anyOrder") || words.has("contains")) return inherited === "like" ? "like" : "equal";
  return hasSchema || words.has("any") ? "free" : inherited;
}

/** Applies the rules whose paths end at this node. `rest` is the node with only the rules that continue below it. */
export function applyRules(spot: Spot): { words: ReadonlySet<Word>; marks: Marks; rest: Spot } {
  const words = new Set<Word>();
  const schemas: SchemaRule[] = [];
  const opening: Cursor[] = [];
  const cursors: Cursor[] = [];
  let at = spot.example === undefined ? (spot.cursors[0]?.rule.at ?? spot.at) : spot.at;
  for (const cursor of spot.cursors) {
    const { rule, steps } = cursor;
    if (opensHere(cursor)) opening.push(cursor);
    if (steps.length > 0) cursors.push(opensHere(cursor) ? { ...cursor, isDefinite: false } : cursor);
    else {
      for (const word of rule.words) words.add(word);
      for (const schema of rule.schemas) schemas.push({ schema, at: rule.at });
      if (rule.words.includes("absent")) at = rule.at;
    }
  }
  // An example of null for a nullable object says nothing about the members that further rules describe.
  const example = spot.example === null && words.has("nullable") && containerOf(cursors) ? undefined : spot.example;
  const mode = modeOf(words, schemas.length > 0, spot.mode);
  const rest: Spot = {
    example,
    cursors,
    mode,
    isRequired: spot.isRequired,
    at,
    container: spot.container,
    peers: spot.peers,
  };
  const marks = unmarked(spot.example, at);
  marks.optional = words.has("optional") || !spot.isRequired;
  marks.nullable = words.has("nullable");
  marks.notEmpty = words.has("notEmpty");
  marks.schemas = schemas;
  if (opening.length > 0) marks.selections = selectionsAt(rest, opening);
  return { words, marks, rest };
}

/** A string that is equal for nodes that compile to the same shape. */
export function keyOfSpot(
  { example, cursors, mode }: Spot,
  options: { extraKeys?: unknown; unruled?: string },
): string {
  const rules = new Set(cursors.map(({ rule, ...rest }) => printJson([rule.schema, JSON.stringify(rest)])));
  return [mode, options.extraKeys, options.unruled, example !== undefined && printJson(example), ...rules].join();
}
