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
import { type Fitting, isEmpty } from "./fits.js";
import { schemaFaults } from "./json-schema.js";
import type { Shape, ShapeOf } from "./shape.js";
import { Trail } from "./trail.js";

/** One way in which a value fails to match a shape. */
export interface Fault {
  /**
   * "unequal" is a different value of the right type. "unpaired" is an item of an unordered example that no item
   * matched.
   */
  kind: "missing" | "extra" | "unequal" | "type" | "rule" | "unpaired";
  trail: Trail;
  expected: Json | undefined;
  wanted?: string;
  actual: Json | undefined;
  /** For "unpaired": the path of the item that came closest to matching. */
  nearest?: JsonKey[];
  at: Place;
}

/** Finding the closest item takes a pass over the array, so it is done only for the first few unpaired items. */
const MOST_EXPLAINED = 3;

export const aValueOf = (type: string): string =>
  type === "null" ? "null" : `${/^[aio]/.test(type) ? "an" : "a"} ${type}`;

/** Describes the expected type, in the cases where showing only the example would suggest that it must be equal. */
function typeWanted(shape: Shape): string | undefined {
  if (shape.kind === "type") return aValueOf(shape.type);
  if (shape.kind === "bag" || (shape.kind === "list" && shape.rest.kind !== "absent")) return "an array";
  return shape.kind === "object" && (!isObject(shape.example) || shape.members.size === 0) ? "an object" : undefined;
}

/**
 * Lists every way in which a value fails to match a shape. This is the slow path, for values that are known to fail.
 */
export const faultsOf = (shape: Shape, value: Json | undefined, fitting: Fitting): Fault[] =>
  new Search(fitting).of(shape, value, new Trail());

class Search {
  constructor(readonly fitting: Fitting) {}

  of(shape: Shape, actual: Json | undefined, trail: Trail): Fault[] {
    const { example, at } = shape;
    if (actual === undefined) {
      if (shape.optional) return [];
      const wanted = example === undefined || shape.kind === "any" ? "a value" : undefined;
      return [{ kind: "missing", trail, expected: wanted ? undefined : example, wanted, actual, at }];
    }
    if (actual === null && shape.nullable) return [];
    const found = this.#inKind(shape, actual, trail);
    if (shape.schemas.length === 0 && shape.selections.length === 0 && !shape.notEmpty) return found;
    const isMistyped = found.some((fault) => fault.kind === "type" && fault.trail === trail);
    return isMistyped ? found : found.concat(this.#inMarks(shape, actual, trail));
  }

  #inMarks({ notEmpty, schemas, selections, at }: Shape, value: Json, trail: Trail): Fault[] {
    const found: Fault[] = [];
    const broken = { kind: "rule", expected: undefined, trail } as const;
    if (notEmpty && isEmpty(value))
      found.push({ ...broken, wanted: "a string, list or object that is not empty", actual: value, at });
    for (const rule of schemas)
      for (const { path, wanted } of schemaFaults(rule.schema, this.fitting.readingFor(rule.schema, value))) {
        const inside = path.reduce<Trail>((up, key) => up.below(key), trail);
        found.push({ ...broken, trail: inside, wanted, actual: valueAt(value, path), at: rule.at });
      }
    for (const { steps, path, at } of selections)
      if (selectSteps(steps, value, this.fitting.root).length === 0)
        found.push({ ...broken, wanted: `a value at ${path}`, actual: undefined, at });
    return found;
  }

  #inKind(shape: Shape, actual: Json, trail: Trail): Fault[] {
    const { example, at } = shape;
    if (shape.kind === "absent") return [{ kind: "extra", trail, expected: undefined, actual, at }];
    if (shape.kind === "when" || shape.kind === "late")
      return this.of(this.fitting.decide(shape, actual), actual, trail);
    if (shape.kind === "object" && isObject(actual)) return this.#inObject(shape, actual, trail);
    if (shape.kind === "list" && Array.isArray(actual)) {
      const role = shape.rest.kind === "absent" ? "placed" : "any";
      const length = Math.max(actual.length, shape.items.length);
      return Array.from({ length }, (_, index) =>
        this.of(shape.items[index] ?? shape.rest, actual[index], trail.below(index, role)),
      ).flat();
    }
    if (shape.kind === "bag" && Array.isArray(actual)) return this.#inBag(shape, actual, trail);
    if (this.fitting.fitsKind(shape, actual)) return [];
    if (shape.kind === "either")
      return nearest(shape.options, (option) => this.of(option, actual, trail), trail.depth).found;
    const wanted = typeWanted(shape);
    const kind = wanted === undefined && jsonType(example ?? null) === jsonType(actual) ? "unequal" : "type";
    return [{ kind, trail, expected: example, wanted, actual, at }];
  }

  #inObject({ members, rest }: ShapeOf<"object">, actual: JsonObject, trail: Trail): Fault[] {
    const isMap = rest.example !== undefined;
    const named = Array.from(members, ([key, member]) => this.of(member, getMember(actual, key), trail.below(key)));
    const others = keysOf(actual).filter((key) => !members.has(key));
    return named
      .concat(others.map((key) => this.of(rest, actual[key], trail.below(key, isMap ? "any" : "named"))))
      .flat();
  }

  #inBag(bag: ShapeOf<"bag">, values: readonly Json[], trail: Trail): Fault[] {
    const { partners } = this.fitting.pair(bag, values);
    const taken = new Set(partners);
    const free = new Set([...values.keys()].filter((index) => !taken.has(index)));
    const lonely = [...bag.items.entries()].filter(([index, item]) => !item.optional && partners[index] === undefined);
    const found = lonely.flatMap(([index, item], rank): Fault[] => {
      const { example, at } = item;
      const unpaired = { kind: "unpaired", trail, expected: example, actual: undefined, at } as const;
      const wanted = `a partner for the example's item [${index}]`;
      if (rank >= MOST_EXPLAINED) return [{ ...unpaired, wanted: "a partner for the example's item" }];
      // Among several scalars, none is closer to the example than another.
      const isPlain = item.kind === "equal" && free.size > 1;
      const near = nearest(
        isPlain ? [] : free,
        (other) => this.of(item, values[other], trail.below(other)),
        trail.depth + 1,
      );
      if (near.choice === undefined) return [{ ...unpaired, wanted }];
      free.delete(near.choice);
      return [{ ...unpaired, wanted, nearest: trail.below(near.choice).path }, ...near.found];
    });
    const { each } = bag;
    if (each) return found.concat(values.flatMap((value, index) => this.of(each, value, trail.below(index))));
    // The remaining values may belong to the unpaired items that were not explained, so they are not reported as extra.
    if (bag.others || lonely.length > MOST_EXPLAINED) return found;
    const extra = { kind: "extra", expected: undefined, at: bag.at } as const;
    return found.concat([...free].map((index) => ({ ...extra, trail: trail.below(index), actual: values[index] })));
  }
}

/**
 * The choice with the fewest violations. A choice for which the whole value (at `depth`) has the wrong type ranks last.
 */
function nearest<T>(
  choices: Iterable<T>,
  faults: (choice: T) => Fault[],
  depth: number,
): { choice?: T; found: Fault[] } {
  let best: { choice?: T; found: Fault[] } = { found: [] };
  let least = Infinity;
  for (const choice of choices) {
    const found = faults(choice);
    const isAlien = found[0]?.kind === "type" && found[0].trail.depth === depth;
    const distance = isAlien ? Number.MAX_SAFE_INTEGER : found.length;
    if (distance >= least) continue;
    least = distance;
    best = { choice, found };
  }
  return best;
}
