import type { Place } from "../json/place.js";
import {
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  jsonType,
  keysOf,
  valueAt,
} from "../json/value.js";
import { selectSteps } from "../languages/json-path/select.js";
import { schemaViolations } from "../schema/validate.js";
import { isEmpty, type ShapeMatcher } from "./matcher.js";
import type { Shape, ShapeOf } from "./shape.js";
import { ValueLocation } from "./value-location.js";

/** One way in which a value fails to match a shape. */
export interface ShapeViolation {
  /** "unequal" is another value of the right type. "unpaired" is an item of an unordered example with no match. */
  kind: "missing" | "extra" | "unequal" | "type" | "rule" | "unpaired";
  location: ValueLocation;
  expected: Json | undefined;
  wanted?: string;
  actual: Json | undefined;
  /** For "unpaired": the path of the item that came closest to matching. */
  nearest?: JsonKey[];
  at: Place;
}

/** Finding the closest item takes a pass over the array, so it is done only for the first few unpaired items. */
const MAX_EXPLAINED_ITEMS = 3;

export const describeType = (type: string): string =>
  type === "null" ? "null" : `${/^[aio]/.test(type) ? "an" : "a"} ${type}`;

/** Describes the expected type, in the cases where showing only the example would suggest that it must be equal. */
function describeExpectedType(shape: Shape): string | undefined {
  if (shape.kind === "type") return describeType(shape.type);
  if (shape.kind === "bag" || (shape.kind === "list" && shape.rest.kind !== "absent")) return "an array";
  return shape.kind === "object" && (!isObject(shape.example) || shape.members.size === 0) ? "an object" : undefined;
}

/** Lists every way in which a value fails to match a shape. It is slow, so it runs only after a failed match. */
export const findViolations = (shape: Shape, value: Json | undefined, matcher: ShapeMatcher): ShapeViolation[] =>
  new ViolationFinder(matcher).find(shape, value, new ValueLocation());

class ViolationFinder {
  constructor(readonly matcher: ShapeMatcher) {}

  find(shape: Shape, actual: Json | undefined, location: ValueLocation): ShapeViolation[] {
    const { example, at } = shape;
    if (actual === undefined) {
      if (shape.optional) return [];
      const wanted = example === undefined || shape.kind === "any" ? "a value" : undefined;
      return [{ kind: "missing", location, expected: wanted ? undefined : example, wanted, actual, at }];
    }
    if (actual === null && shape.nullable) return [];
    const found = this.#inKind(shape, actual, location);
    if (shape.schemas.length === 0 && shape.selections.length === 0 && !shape.notEmpty) return found;
    const hasWrongType = found.some((violation) => violation.kind === "type" && violation.location === location);
    return hasWrongType ? found : found.concat(this.#inModifiers(shape, actual, location));
  }

  #inModifiers({ notEmpty, schemas, selections, at }: Shape, value: Json, location: ValueLocation): ShapeViolation[] {
    const found: ShapeViolation[] = [];
    const broken = { kind: "rule", expected: undefined, location } as const;
    if (notEmpty && isEmpty(value))
      found.push({ ...broken, wanted: "a string, list or object that is not empty", actual: value, at });
    for (const rule of schemas)
      for (const { path, wanted } of schemaViolations(rule.schema, this.matcher.coerceFor(rule.schema, value))) {
        const inside = path.reduce<ValueLocation>((up, key) => up.child(key), location);
        found.push({ ...broken, location: inside, wanted, actual: valueAt(value, path), at: rule.at });
      }
    for (const { steps, path, at } of selections)
      if (selectSteps(steps, value, this.matcher.root).length === 0)
        found.push({ ...broken, wanted: `a value at ${path}`, actual: undefined, at });
    return found;
  }

  #inKind(shape: Shape, actual: Json, location: ValueLocation): ShapeViolation[] {
    const { example, at } = shape;
    if (shape.kind === "absent") return [{ kind: "extra", location, expected: undefined, actual, at }];
    if (shape.kind === "when" || shape.kind === "late")
      return this.find(this.matcher.resolve(shape, actual), actual, location);
    if (shape.kind === "object" && isObject(actual)) return this.#inObject(shape, actual, location);
    if (shape.kind === "list" && Array.isArray(actual)) {
      const role = shape.rest.kind === "absent" ? "placed" : "any";
      const length = Math.max(actual.length, shape.items.length);
      return Array.from({ length }, (_, index) =>
        this.find(shape.items[index] ?? shape.rest, actual[index], location.child(index, role)),
      ).flat();
    }
    if (shape.kind === "bag" && Array.isArray(actual)) return this.#inBag(shape, actual, location);
    if (this.matcher.matchesKind(shape, actual)) return [];
    if (shape.kind === "either")
      return closestChoice(shape.options, (option) => this.find(option, actual, location), location.depth).found;
    const wanted = describeExpectedType(shape);
    const kind = wanted === undefined && jsonType(example ?? null) === jsonType(actual) ? "unequal" : "type";
    return [{ kind, location, expected: example, wanted, actual, at }];
  }

  #inObject({ members, rest }: ShapeOf<"object">, actual: JsonObject, location: ValueLocation): ShapeViolation[] {
    const isMap = rest.example !== undefined;
    const named = Array.from(members, ([key, member]) =>
      this.find(member, getMember(actual, key), location.child(key)),
    );
    const others = keysOf(actual).filter((key) => !members.has(key));
    return named
      .concat(others.map((key) => this.find(rest, actual[key], location.child(key, isMap ? "any" : "named"))))
      .flat();
  }

  #inBag(bag: ShapeOf<"bag">, values: readonly Json[], location: ValueLocation): ShapeViolation[] {
    const { partners } = this.matcher.pair(bag, values);
    const taken = new Set(partners);
    const free = new Set([...values.keys()].filter((index) => !taken.has(index)));
    const unpairedItems = [...bag.items.entries()].filter(
      ([index, item]) => !item.optional && partners[index] === undefined,
    );
    const found = unpairedItems.flatMap(([index, item], rank): ShapeViolation[] => {
      const { example, at } = item;
      const unpaired = { kind: "unpaired", location, expected: example, actual: undefined, at } as const;
      const wanted = `a partner for the example's item [${index}]`;
      if (rank >= MAX_EXPLAINED_ITEMS) return [{ ...unpaired, wanted: "a partner for the example's item" }];
      // Among several scalars, none is closer to the example than another.
      const isPlain = item.kind === "equal" && free.size > 1;
      const near = closestChoice(
        isPlain ? [] : free,
        (other) => this.find(item, values[other], location.child(other)),
        location.depth + 1,
      );
      if (near.choice === undefined) return [{ ...unpaired, wanted }];
      free.delete(near.choice);
      return [{ ...unpaired, wanted, nearest: location.child(near.choice).path }, ...near.found];
    });
    const { each } = bag;
    if (each) return found.concat(values.flatMap((value, index) => this.find(each, value, location.child(index))));
    // The remaining values may belong to the unpaired items that were not explained, so they are not reported as extra.
    if (bag.others || unpairedItems.length > MAX_EXPLAINED_ITEMS) return found;
    const extra = { kind: "extra", expected: undefined, at: bag.at } as const;
    return found.concat(
      [...free].map((index) => ({ ...extra, location: location.child(index), actual: values[index] })),
    );
  }
}

/** The choice with the fewest violations. One for which the value at `depth` has the wrong type ranks last. */
function closestChoice<T>(
  choices: Iterable<T>,
  violations: (choice: T) => ShapeViolation[],
  depth: number,
): { choice?: T; found: ShapeViolation[] } {
  let best: { choice?: T; found: ShapeViolation[] } = { found: [] };
  let least = Infinity;
  for (const choice of choices) {
    const found = violations(choice);
    const hasWrongType = found[0]?.kind === "type" && found[0].location.depth === depth;
    const distance = hasWrongType ? Number.MAX_SAFE_INTEGER : found.length;
    if (distance >= least) continue;
    least = distance;
    best = { choice, found };
  }
  return best;
}
