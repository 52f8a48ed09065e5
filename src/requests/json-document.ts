import { sortedJson, textOf } from "../json/print.js";
import {
  entriesOf,
  isNumber,
  isObject,
  type Json,
  type Key,
  memberOf,
  NUMBER_TEXT,
  numberFrom,
  objectFrom,
} from "../json/value.js";
import type { Filter, JsonPath, Operand, Step } from "../languages/json-path/parse.js";
import { evaluate, holds, javaText } from "../languages/json-path/select.js";
import { sampleRegex } from "../languages/regex/sample.js";

/**
 * Computes the new value at a place from the value that is there. Returns undefined if the present value contradicts
 * what is needed.
 */
type Make = (present: Json | undefined) => Json | undefined;

const MOST_ITEMS = 10_000;

const exactly =
  (value: Json): Make =>
  (present) =>
    present === undefined || sortedJson(present) === sortedJson(value) ? value : undefined;
const orElse =
  (value: Json): Make =>
  (present) =>
    present === undefined ? value : present;
const padded = (list: Json[], length: number): Json[] =>
  Array.from({ length: Math.min(length, MOST_ITEMS) }, (_, index) => list[index] ?? null);

/**
 * Returns the JSON value that prints as this text, so "7" becomes the number 7. If a string is present already, it
 * stays a string.
 */
export function leafFor(text: string, present?: Json): Json {
  if (typeof present === "string") return text;
  if (text === "true" || text === "false") return text === "true";
  return NUMBER_TEXT.test(text) && javaText(numberFrom(text)) === text ? numberFrom(text) : text;
}

/** Returns an update that makes the left side of a comparison with `right` true. */
function satisfying(operator: string, right: Json): Make {
  const step = { "<": -1, ">": 1 }[operator];
  if (step && isNumber(right)) return orElse(Number(String(right)) + step);
  if (step) return orElse(step > 0 ? `${textOf(right)}z` : "");
  if (/^(!=|nin)/.test(operator)) return orElse("other");
  if (operator === "in") return orElse([right].flat()[0] ?? null);
  if (operator === "size") return orElse(padded([], Number(String(right))));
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
export class JsonDocument {
  /**
   * The absolute paths (`$.x`) that filters compare with and that select nothing yet. The caller must give each a
   * value.
   */
  readonly rootPaths: JsonPath[] = [];

  constructor(
    public root: Json | undefined,
    readonly seed: number,
  ) {}

  put(path: JsonPath, make: Make): void {
    // A filter directly on the root is usually meant for an object, as in the stubs of Spring Cloud Contract. Odd seeds
    // try an array.
    const isObjectMeant = path.steps[0]?.kind === "filter" && this.seed % 2 === 0;
    const made = this.#along(this.root ?? (isObjectMeant ? {} : undefined), path, make);
    if (made !== undefined) this.root = made;
  }

  #along(node: Json | undefined, { steps, aggregate }: JsonPath, make: Make): Json | undefined {
    if (aggregate === undefined) return this.#put(node, steps, make);
    const isList = steps.some((step) => step.kind !== "keys");
    const wanted = make(undefined) ?? 1;
    if (aggregate === "keys") return this.#put(node, [...steps, { kind: "keys", keys: [textOf(wanted)] }], orElse(1));
    if (aggregate !== "length" && aggregate !== "size")
      return this.#put(node, steps, orElse(isList ? wanted : [wanted]));
    return this.#put(node, steps, (present) =>
      Array.isArray(present ?? []) ? padded((present ?? []) as Json[], Number(String(wanted))) : present,
    );
  }

  #put(node: Json | undefined, [step, ...rest]: readonly Step[], make: Make): Json | undefined {
    if (!step) return make(node);
    const below: Make = (present) => this.#put(present, rest, make);
    if (step.kind === "descend") return below(node) ?? this.#atKey(node, `more${this.seed}`, below);
    if (step.kind === "keys") return this.#atKey(node, step.keys[this.seed % step.keys.length] as Key, below);
    if (step.kind === "slice") return this.#atKey(node, step.from ?? 0, below);
    const fitting: Make = (item) => {
      if (step.kind === "wildcard" && rest[0]?.kind === "filter") return below(item ?? {});
      const tested = step.kind === "filter" ? this.#satisfy(step.filter, item) : item;
      if (step.kind === "filter" && tested === undefined) return undefined;
      // If the path ends at the filter, the updated item must still pass that filter.
      const made = step.kind === "filter" && rest.length === 0 ? (make(item) ?? tested) : below(tested);
      return step.kind === "filter" && rest.length === 0 && !holds(step.filter, made ?? null, this.root ?? null)
        ? tested
        : made;
    };
    if (isObject(node) && step.kind === "filter") return fitting(node);
    const keys: Key[] = isObject(node)
      ? [...Object.keys(node), `more${this.seed}`]
      : Array.from({ length: (Array.isArray(node) ? node.length : 0) + 1 }, (_, index) => index);
    for (const key of keys) {
      const made = this.#atKey(node, key, fitting);
      if (made !== undefined) return made;
    }
    return undefined;
  }

  #atKey(node: Json | undefined, key: Key, make: Make): Json | undefined {
    // Null counts as no value here: it is either the padding of an array, or a sample that accepts any value.
    const container = node ?? (typeof key === "number" ? [] : {});
    const made = make(memberOf(container, key) ?? undefined);
    if (made === undefined) return undefined;
    if (typeof key === "string")
      return isObject(container) ? objectFrom([...entriesOf(container), [key, made]]) : undefined;
    if (!Array.isArray(container) || Math.abs(key) >= MOST_ITEMS) return undefined;
    return padded(container, Math.max(container.length, key < 0 ? -key : key + 1)).with(key, made);
  }

  #valueOf(operand: Operand): Json {
    if ("value" in operand) return operand.value;
    const present = operand.path.relative ? undefined : evaluate(operand.path, this.root ?? null);
    if (present === undefined && !operand.path.relative) this.rootPaths.push(operand.path);
    return present ?? 1;
  }

  #satisfy(filter: Filter, item: Json | undefined): Json | undefined {
    const made = this.#attempt(filter, item);
    return made !== undefined && (this.rootPaths.length > 0 || holds(filter, made, this.root ?? null))
      ? made
      : undefined;
  }

  #attempt(filter: Filter, item: Json | undefined): Json | undefined {
    const at = (operand: Operand, make: Make): Json | undefined =>
      "path" in operand && operand.path.relative ? this.#along(item, operand.path, make) : (item ?? {});
    switch (filter.kind) {
      case "and":
        return filter.filters.reduce<Json | undefined>((made, each) => this.#attempt(each, made), item);
      case "or":
        return this.#attempt(filter.filters[this.seed % filter.filters.length] as Filter, item);
      case "not":
        return item ?? {};
      case "exists":
        return at(filter.operand, orElse(true));
      case "regex":
        return at(filter.left, orElse(sampleRegex(filter.regex.tree.root, this.seed)));
      case "compare": {
        const { left, right, operator } = filter;
        if ("path" in left && left.path.relative) return at(left, satisfying(operator, this.#valueOf(right)));
        return at(
          right,
          satisfying(operator === "in" ? "contains" : (MIRRORED[operator] ?? operator), this.#valueOf(left)),
        );
      }
    }
  }
}
