import type { JsonEdit } from "../json/edit.js";
import { printPath } from "../json/print.js";
import { getMember, isObject, type Json, type JsonKey, type JsonObject, keysOf, stringsIn } from "../json/value.js";
import { leadsTo, parseJsonPath } from "../languages/json-path/parse.js";
import { printMismatchPath } from "../model/mismatch-path.js";
import type { Rule } from "../model/rule.js";
import { ShapeMatcher } from "../shape/matcher.js";
import { parseRuleTerms } from "../shape/rule-terms.js";
import { applyChange } from "../shape/samples/change.js";
import type { Shape, ShapeOf } from "../shape/shape.js";
import { MocozError } from "../util/errors.js";
import { JsonComparison } from "./json.js";

/** A contract cannot be updated from a response. The message says why. */
export class NotUpdatableError extends MocozError {
  override name = "NotUpdatableError";
}

const brokenRule = (path: readonly JsonKey[]): NotUpdatableError =>
  new NotUpdatableError(`a rule is broken at ${printPath(path)}`);

/** Finds the fewest edits to a JSON example with which a value matches it. Its rules and variables stay as they are. */
class ExampleEditor {
  readonly #matcher: ShapeMatcher;

  constructor(
    readonly comparison: JsonComparison,
    actual: Json,
    readonly hasVariable: (text: string) => boolean,
  ) {
    this.#matcher = new ShapeMatcher(actual, comparison.options);
  }

  #rulesOver(path: readonly JsonKey[]): { rule: Rule; isAtPath: boolean }[] {
    return this.comparison.settings.rules.flatMap((rule) => {
      const { steps } = parseJsonPath(rule.path);
      return leadsTo(steps, path) ? [{ rule, isAtPath: steps.length >= path.length }] : [];
    });
  }

  #replace(written: Json, value: Json | undefined, path: readonly JsonKey[]): JsonEdit[] {
    if (stringsIn(written).some(this.hasVariable)) throw new NotUpdatableError(`${printPath(path)} has a variable`);
    return [{ path, value }];
  }

  find(shape: Shape, written: Json, actual: Json, path: readonly JsonKey[]): JsonEdit[] {
    if (this.#matcher.matches(shape, actual)) return [];
    if (shape.kind === "object" && isObject(written) && isObject(actual))
      return this.#inObject(shape, written, actual, path);
    if (shape.kind === "list" && Array.isArray(written) && Array.isArray(actual))
      return this.#inList(shape, written, actual, path);
    if (shape.kind === "bag" && !shape.others && Array.isArray(written) && Array.isArray(actual)) {
      const { partners } = this.#matcher.pair(shape, actual);
      const free = actual.filter((_, index) => !partners.includes(index));
      return this.#pairInOrder(
        shape.items,
        [...written.keys()].filter((index) => partners[index] === undefined),
        written,
        free,
        path,
      );
    }
    const isTyped = this.#rulesOver(path).some(({ rule }) =>
      parseRuleTerms(rule.schema).words.some((word) => word === "like" || word === "map"),
    );
    const isLiteral =
      shape.kind === "equal" || shape.kind === "placeholder" || (!isTyped && /^(object|list)$/.test(shape.kind));
    if (!isLiteral) throw brokenRule(path);
    return this.#replace(written, actual, path);
  }

  #inObject(
    { members, rest }: ShapeOf<"object">,
    written: JsonObject,
    actual: JsonObject,
    path: readonly JsonKey[],
  ): JsonEdit[] {
    return [...new Set([...keysOf(written), ...keysOf(actual)])].flatMap((key) => {
      const shape = members.get(key) ?? rest;
      const [old, value] = [getMember(written, key), getMember(actual, key)];
      const inside = [...path, key];
      if (value === undefined ? shape.optional : this.#matcher.matches(shape, value)) return [];
      if (old !== undefined && value !== undefined) return this.find(shape, old, value, inside);
      if (rest.example !== undefined || this.#rulesOver(inside).some(({ isAtPath }) => isAtPath))
        throw brokenRule(inside);
      return this.#replace(old ?? null, value, inside);
    });
  }

  #inList({ items, rest }: ShapeOf<"list">, written: Json[], actual: Json[], path: readonly JsonKey[]): JsonEdit[] {
    if (rest.kind === "absent") {
      // If items are gone, those at the end that still match are left alone, so that they keep their comments.
      const gone = written.length - actual.length;
      const differs = (item: Json, index: number): boolean =>
        !this.#matcher.matches(items[index + gone] as Shape, item);
      const end = gone > 0 ? actual.findLastIndex(differs) + 1 : actual.length;
      return this.#pairInOrder(items, [...written.keys()].slice(0, end + gone), written, actual.slice(0, end), path);
    }
    // Under `like`, every item of the example gains or loses the keys that the first differing item does.
    const [other] = actual.filter((item) => !this.#matcher.matches(rest, item));
    if (other === undefined || rest.kind === "either") throw brokenRule(path);
    return written.flatMap((item, index) => this.find(rest, item, other, [...path, index]));
  }

  /** Edits the example's items at `indexes` to match `values`. Items are removed from the end, so that no index moves. */
  #pairInOrder(
    shapes: readonly Shape[],
    indexes: number[],
    written: Json[],
    values: Json[],
    path: readonly JsonKey[],
  ): JsonEdit[] {
    const paired = indexes
      .slice(0, values.length)
      .flatMap((index, at) =>
        this.find(shapes[index] as Shape, written[index] ?? null, values[at] ?? null, [...path, index]),
      );
    const removed = indexes
      .slice(values.length)
      .toReversed()
      .flatMap((index) => this.#replace(written[index] ?? null, undefined, [...path, index]));
    const added = values.slice(indexes.length).map((value, at) => ({ path: [...path, written.length + at], value }));
    return [...paired, ...removed, ...added];
  }
}

/** `written` is the example as its file has it, before its variables are filled. */
export function exampleEdits(
  comparison: JsonComparison,
  written: Json,
  actual: Json,
  hasVariable: (text: string) => boolean,
): JsonEdit[] {
  const edits = new ExampleEditor(comparison, actual, hasVariable).find(comparison.shape, written, actual, []);
  const updated = new JsonComparison(
    edits.reduce(applyChange, comparison.example ?? null),
    comparison.at,
    comparison.settings,
  );
  const [left] = updated.compare({ approximate: actual, exact: actual }).mismatches;
  if (left) throw new NotUpdatableError(`a rule is broken at ${printMismatchPath(left.path)}`);
  return edits;
}
