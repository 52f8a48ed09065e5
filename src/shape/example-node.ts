import type { Place } from "../json/place.js";
import { printJson } from "../json/print.js";
import { isObject, type Json } from "../json/value.js";
import { type JsonPathFilter, type JsonPathStep, singleKey } from "../languages/json-path/parse.js";
import { selectSteps } from "../languages/json-path/select.js";
import { addAdvanced, type RuleCursor, requiredContainer, requiresValue } from "./rule-cursor.js";
import type { RuleWord } from "./rule-terms.js";
import { defaultModifiers, type RequiredSelection, type SchemaRule, type ShapeModifiers } from "./shape.js";
import type { SiblingValues } from "./siblings.js";

/** How the example is compared: by its values, by its types, or not at all, because a schema or `any` replaces it. */
type CompareMode = "equal" | "like" | "free";

/** One node of the example during compilation, with the cursors of the rules that have reached it. */
export interface ExampleNode {
  example: Json | undefined;
  cursors: readonly RuleCursor[];
  mode: CompareMode;
  isRequired: boolean;
  /** The actual value is known to have this type, although the example may not. */
  container?: "object" | "array";
  siblings?: SiblingValues;
  /** The members are siblings of one another, as the values of a `map` are. */
  hasSiblingMembers?: boolean;
  at: Place;
}

/** A path up to its last step that can select several values. */
const indefinitePrefix = (steps: readonly JsonPathStep[]): readonly JsonPathStep[] =>
  steps.slice(
    0,
    steps.findLastIndex((step, at) => singleKey(step) === undefined || steps[at - 1]?.kind === "descend") + 1,
  );

const becomesIndefinite = ({ isDefinite, steps }: RuleCursor): boolean =>
  isDefinite && steps[0] !== undefined && singleKey(steps[0]) === undefined;

function requiredSelections({ example, mode }: ExampleNode, cursors: readonly RuleCursor[]): RequiredSelection[] {
  const selectsNothing = (steps: readonly JsonPathStep[]): boolean => {
    if (example === undefined) return true;
    if (example === null) return false;
    if (steps.some(({ kind }) => kind === "filter" || kind === "descend"))
      return selectSteps(steps, example).length === 0;
    if (typeof example !== "object") return true;
    return Object.keys(example).length === 0 && mode !== "like";
  };
  return cursors
    .filter((cursor) => becomesIndefinite(cursor) && requiresValue(cursor))
    .map(({ rule, steps }) => ({ steps: indefinitePrefix(steps), path: rule.path, at: rule.at }))
    .filter(({ steps }) => selectsNothing(steps));
}

/** If a rule's filter applies here, splits the node into one for values that pass it and one for the rest. */
export function splitByFilter(
  node: ExampleNode,
): { filter: JsonPathFilter; passing: ExampleNode; failing: ExampleNode; modifiers: ShapeModifiers } | undefined {
  // A filter tests each item of an array, but tests an object as a whole.
  const isAnObject = node.container === "object" || isObject(node.example);
  for (const cursor of node.cursors) {
    const step = cursor.steps[0];
    if (step?.kind !== "filter" || !(cursor.isFiltering || isAnObject)) continue;
    const others = node.cursors.filter((other) => other !== cursor);
    return {
      filter: step.filter,
      passing: { ...node, cursors: addAdvanced([...others], cursor) },
      failing: { ...node, cursors: others },
      modifiers: { ...defaultModifiers(node.example, node.at), selections: requiredSelections(node, [cursor]) },
    };
  }
  return undefined;
}

function compareMode(words: ReadonlySet<RuleWord>, hasSchema: boolean, inherited: CompareMode): CompareMode {
  if (words.has("exact")) return "equal";
  if (words.has("like") || words.has("map")) return "like";
  if (words.has("anyOrder") || words.has("contains")) return inherited === "like" ? "like" : "equal";
  return hasSchema || words.has("any") ? "free" : inherited;
}

/** Applies the rules whose paths end at this node. `rest` is the node with only the rules that continue below it. */
export function applyRules(node: ExampleNode): {
  words: ReadonlySet<RuleWord>;
  modifiers: ShapeModifiers;
  rest: ExampleNode;
} {
  const words = new Set<RuleWord>();
  const schemas: SchemaRule[] = [];
  const indefinite: RuleCursor[] = [];
  const cursors: RuleCursor[] = [];
  let at = node.example === undefined ? (node.cursors[0]?.rule.at ?? node.at) : node.at;
  for (const cursor of node.cursors) {
    const { rule, steps } = cursor;
    if (becomesIndefinite(cursor)) indefinite.push(cursor);
    if (steps.length > 0) cursors.push(becomesIndefinite(cursor) ? { ...cursor, isDefinite: false } : cursor);
    else {
      for (const word of rule.words) words.add(word);
      for (const schema of rule.schemas) schemas.push({ schema, at: rule.at });
      if (rule.words.includes("absent")) at = rule.at;
    }
  }
  // An example of null for a nullable object says nothing about the members that further rules describe.
  const example =
    node.example === null && words.has("nullable") && requiredContainer(cursors) ? undefined : node.example;
  const mode = compareMode(words, schemas.length > 0, node.mode);
  const rest: ExampleNode = {
    example,
    cursors,
    mode,
    isRequired: node.isRequired,
    at,
    container: node.container,
    siblings: node.siblings,
  };
  const modifiers = defaultModifiers(node.example, at);
  modifiers.optional = words.has("optional") || !node.isRequired;
  modifiers.nullable = words.has("nullable");
  modifiers.notEmpty = words.has("notEmpty");
  modifiers.schemas = schemas;
  if (indefinite.length > 0) modifiers.selections = requiredSelections(rest, indefinite);
  return { words, modifiers, rest };
}

/** A string that is equal for nodes that compile to the same shape. */
export function nodeKey(
  { example, cursors, mode }: ExampleNode,
  options: { extraKeys?: unknown; defaultMode?: string },
): string {
  const rules = new Set(cursors.map(({ rule, ...rest }) => printJson([rule.schema, JSON.stringify(rest)])));
  return [mode, options.extraKeys, options.defaultMode, example !== undefined && printJson(example), ...rules].join();
}
