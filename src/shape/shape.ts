import type { Place } from "../json/place.js";
import type { Json, JsonObject } from "../json/value.js";
import type { Filter, Step } from "../languages/json-path/parse.js";

/** A JSON Schema that a rule gives, with the type that its keywords imply. */
export interface SchemaRule {
  schema: JsonObject;
  at: Place;
}

/** A path that selects nothing in the example. It must select something in the value, or its rule would check nothing. */
export interface Selection {
  steps: readonly Step[];
  path: string;
  at: Place;
}

/** What any kind of shape may add. */
export interface Marks {
  /** The member or item may be missing. */
  optional: boolean;
  /** Null fits, whatever else the shape says. */
  nullable: boolean;
  notEmpty: boolean;
  /** Each must hold as well. */
  schemas: readonly SchemaRule[];
  selections: readonly Selection[];
  /** The value that the contract has here, if any. */
  example: Json | undefined;
  at: Place;
}

export type Kind =
  | { kind: "any" }
  /** No value fits. It is always optional. */
  | { kind: "absent" }
  /** Never a list or an object. */
  | { kind: "equal"; value: Json }
  | { kind: "type"; type: "null" | "boolean" | "number" | "string" }
  /** A string of the example that stands for more than itself, such as a variable. The caller decides what fits. */
  | { kind: "placeholder"; text: string; like: boolean }
  /** Other keys fit `rest`: absent as a rule, any under necessity, and the values of a map. */
  | { kind: "object"; members: ReadonlyMap<string, Shape>; required: number; rest: Shape }
  /** `items` by their position, and all later ones by `rest`: absent as a rule, and every item of a like list. */
  | { kind: "list"; items: readonly Shape[]; rest: Shape }
  /** Each of `items` pairs with an item of its own, in any order. With `others`, more may be there. A `..` makes `each`, for all. */
  | { kind: "bag"; items: readonly Shape[]; others: boolean; each?: Shape }
  | { kind: "either"; options: readonly Shape[] }
  /** A rule's path has a filter, which the value itself passes or fails. */
  | { kind: "when"; filter: Filter; passing: Shape; failing: Shape }
  /** Only the value tells where a rule applies: `$..id` in a value with no example, or `[-1]` in a like list. */
  | {
      kind: "late";
      shapeFor: (value: Json) => Shape;
      /** Whether the value's type is all that `shapeFor` looks at. */
      byType: boolean;
      /** A text that late shapes share when they are the same. */
      key: () => string;
    };

/** The set of values that an example and its rules allow. */
export type Shape = Kind & Marks;
export type ShapeOf<K extends Kind["kind"]> = Extract<Kind, { kind: K }> & Marks;

const NONE: readonly never[] = [];

export const unmarked = (example: Json | undefined, at: Place): Marks => ({
  optional: false,
  nullable: false,
  notEmpty: false,
  schemas: NONE,
  selections: NONE,
  example,
  at,
});

/** Completes new marks to a shape. Many contracts compile in a run, and a spread would take several times as long. */
export function shapeOf(kind: Kind, marks: Marks, optional = marks.optional): Shape {
  marks.optional = optional;
  return Object.assign(marks, kind);
}

export const absentAt = (at: Place): Shape => shapeOf({ kind: "absent" }, unmarked(undefined, at), true);

/** The shapes that a value may take one of: itself, unless it is a choice. */
export function optionsOf(shape: Shape): readonly Shape[] {
  if (shape.kind === "when") return [shape.passing, shape.failing];
  return shape.kind === "either" ? shape.options : [shape];
}
