import { canonicalJson, toText } from "../json/print.js";
import {
  entriesOf,
  getMember,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  NUMBER_TEXT,
  objectFrom,
  parseNumber,
} from "../json/value.js";
import type { FilterOperand, JsonPath, JsonPathFilter, JsonPathStep } from "../languages/json-path/parse.js";
import { evaluateJsonPath, javaText, passesFilter } from "../languages/json-path/select.js";
import { sampleRegex } from "../languages/regex/sample.js";

/** Computes a new value from the present one. Returns undefined if the present one contradicts what is needed. */
type ValueUpdate = (present: Json | undefined) => Json | undefined;

const MAX_ITEMS = 10_000;

const exactly =
  (value: Json): ValueUpdate =>
  (present) =>
    present === undefined || canonicalJson(present) === canonicalJson(value) ? value : undefined;
const orElse =
  (value: Json): ValueUpdate =>
  (present) =>
    present === undefined ? value : present;
const padWithNulls = (list: Json[], length: number): Json[] =>
  Array.from({ length: Math.min(length, MAX_ITEMS) }, (_, index) => list[index] ?? null);

/** Returns the JSON value that prints as this text, so "7" becomes 7, unless a string is present already. */
export function inferLeaf(text: string, present?: Json): Json {
  if (typeof present === "string") return text;
  if (text === "true" || text === "false") return text === "true";
  return NUMBER_TEXT.test(text) && javaText(parseNumber(text)) === text ? parseNumber(text) : text;
}

/** Returns an update that makes the left side of a comparison with `right` true. */
function updateSatisfying(operator: string, right: Json): ValueUpdate {
  const step = { "<": -1, ">": 1 }[operator];
  if (step && isNumber(right)) return orElse(Number(String(right)) + step);
  if (step) return orElse(step > 0 ? `${toText(right)}z` : "");
  if (/^(!=|nin)/.test(operator)) return orElse("other");
  if (operator === "in") return orElse([right].flat()[0] ?? null);
  if (operator === "size") return orElse(padWithNulls([], Number(String(right))));
  if (operator === "empty") return orElse(right ? [] : [1]);
  if (operator === "noneof" || operator === "subsetof") return orElse([]);
  if (operator === "contains" || operator === "anyof")
    return (present) => (Array.isArray(present) ? [...present, right].flat() : (present ?? [right].flat()));
  return operator.startsWith("=") ? exactly(right) : orElse(right);
}

const MIRRORED: Record<string, string> = { "<": ">", ">": "<", "<=": ">=", ">=": "<=" };

/**
 * Builds a small JSON document in which given JSONPaths select given values. It can be wrong for complex paths, so the
 * caller must confirm the result with the matcher.
 */
export class JsonBuilder {
  /** The absolute paths (`$.x`) in filters that select nothing yet. The caller must give each a value. */
  readonly rootPaths: JsonPath[] = [];

  constructor(
    public root: Json | undefined,
    readonly seed: number,
  ) {}

  put(path: JsonPath, update: ValueUpdate): void {
    // A filter directly on the root is usually meant for an object, as in the stubs of Spring Cloud Contract. Odd seeds
    // try an array.
    const isObjectMeant = path.steps[0]?.kind === "filter" && this.seed % 2 === 0;
    const made = this.#putPath(this.root ?? (isObjectMeant ? {} : undefined), path, update);
    if (made !== undefined) this.root = made;
  }

  #putPath(node: Json | undefined, { steps, aggregate }: JsonPath, update: ValueUpdate): Json | undefined {
    if (aggregate === undefined) return this.#putSteps(node, steps, update);
    const isList = steps.some((step) => step.kind !== "keys");
    const wanted = update(undefined) ?? 1;
    if (aggregate === "keys")
      return this.#putSteps(node, [...steps, { kind: "keys", keys: [toText(wanted)] }], orElse(1));
    if (aggregate !== "length" && aggregate !== "size")
      return this.#putSteps(node, steps, orElse(isList ? wanted : [wanted]));
    return this.#putSteps(node, steps, (present) =>
      Array.isArray(present ?? []) ? padWithNulls((present ?? []) as Json[], Number(String(wanted))) : present,
    );
  }

  #putSteps(node: Json | undefined, [step, ...rest]: readonly JsonPathStep[], update: ValueUpdate): Json | undefined {
    if (!step) return update(node);
    const below: ValueUpdate = (present) => this.#putSteps(present, rest, update);
    if (step.kind === "descend") return below(node) ?? this.#putKey(node, `more${this.seed}`, below);
    if (step.kind === "keys") return this.#putKey(node, step.keys[this.seed % step.keys.length] as JsonKey, below);
    if (step.kind === "slice") return this.#putKey(node, step.from ?? 0, below);
    const fitting: ValueUpdate = (item) => {
      if (step.kind === "wildcard" && rest[0]?.kind === "filter") return below(item ?? {});
      const tested = step.kind === "filter" ? this.#satisfy(step.filter, item) : item;
      if (step.kind === "filter" && tested === undefined) return undefined;
      // If the path ends at the filter, the updated item must still pass that filter.
      const made = step.kind === "filter" && rest.length === 0 ? (update(item) ?? tested) : below(tested);
      return step.kind === "filter" && rest.length === 0 && !passesFilter(step.filter, made ?? null, this.root ?? null)
        ? tested
        : made;
    };
    if (isObject(node) && step.kind === "filter") return fitting(node);
    const keys: JsonKey[] = isObject(node)
      ? [...Object.keys(node), `more${this.seed}`]
      : Array.from({ length: (Array.isArray(node) ? node.length : 0) + 1 }, (_, index) => index);
    for (const key of keys) {
      const made = this.#putKey(node, key, fitting);
      if (made !== undefined) return made;
    }
    return undefined;
  }

  #putKey(node: Json | undefined, key: JsonKey, update: ValueUpdate): Json | undefined {
    // Null counts as no value here: it is either the padding of an array, or a sample that accepts any value.
    const container = node ?? (typeof key === "number" ? [] : {});
    const made = update(getMember(container, key) ?? undefined);
    if (made === undefined) return undefined;
    if (typeof key === "string")
      return isObject(container) ? objectFrom([...entriesOf(container), [key, made]]) : undefined;
    if (!Array.isArray(container) || Math.abs(key) >= MAX_ITEMS) return undefined;
    return padWithNulls(container, Math.max(container.length, key < 0 ? -key : key + 1)).with(key, made);
  }

  #valueOf(operand: FilterOperand): Json {
    if ("value" in operand) return operand.value;
    const present = operand.path.relative ? undefined : evaluateJsonPath(operand.path, this.root ?? null);
    if (present === undefined && !operand.path.relative) this.rootPaths.push(operand.path);
    return present ?? 1;
  }

  #satisfy(filter: JsonPathFilter, item: Json | undefined): Json | undefined {
    const made = this.#applyFilter(filter, item);
    return made !== undefined && (this.rootPaths.length > 0 || passesFilter(filter, made, this.root ?? null))
      ? made
      : undefined;
  }

  #applyFilter(filter: JsonPathFilter, item: Json | undefined): Json | undefined {
    const at = (operand: FilterOperand, update: ValueUpdate): Json | undefined =>
      "path" in operand && operand.path.relative ? this.#putPath(item, operand.path, update) : (item ?? {});
    switch (filter.kind) {
      case "and":
        return filter.filters.reduce<Json | undefined>((made, each) => this.#applyFilter(each, made), item);
      case "or":
        return this.#applyFilter(filter.filters[this.seed % filter.filters.length] as JsonPathFilter, item);
      case "not":
        return item ?? {};
      case "exists":
        return at(filter.operand, orElse(true));
      case "regex":
        return at(filter.left, orElse(sampleRegex(filter.regex.tree.root, this.seed)));
      case "compare": {
        const { left, right, operator } = filter;
        if ("path" in left && left.path.relative) return at(left, updateSatisfying(operator, this.#valueOf(right)));
        return at(
          right,
          updateSatisfying(operator === "in" ? "contains" : (MIRRORED[operator] ?? operator), this.#valueOf(left)),
        );
      }
    }
  }
}
