import type { Place } from "../json/place.js";
import type { Json, JsonObject } from "../json/value.js";
import type { JsonPathFilter, JsonPathStep } from "../languages/json-path/parse.js";

/** A JSON Schema from a rule, completed with the `type` that its keywords imply. */
export interface SchemaRule {
  schema: JsonObject;
  at: Place;
}

/** A rule's path that selects nothing in the example. It must select something in the actual value. */
export interface RequiredSelection {
  steps: readonly JsonPathStep[];
  path: string;
  at: Place;
}

/** The properties that every kind of shape has. */
export interface ShapeModifiers {
  /** The member or item may be absent. */
  optional: boolean;
  /** Null is accepted, whatever the rest of the shape says. */
  nullable: boolean;
  notEmpty: boolean;
  /** The value must also validate against each of these. */
  schemas: readonly SchemaRule[];
  selections: readonly RequiredSelection[];
  /** The value that the contract has here, if any. */
  example: Json | undefined;
  at: Place;
}

export type ShapeKind =
  | { kind: "any" }
  /** Accepts no value. A shape of this kind is always optional, so the member must be absent. */
  | { kind: "absent" }
  /** Accepts one scalar. */
  | { kind: "equal"; value: Json }
  | { kind: "type"; type: "null" | "boolean" | "number" | "string" }
  /** A string of the example that is not a literal, such as a variable. The caller decides what matches it. */
  | { kind: "placeholder"; text: string; like: boolean }
  /** `rest` is for all other keys: "absent" by default, "any" with necessity, and the values' shape for a `map`. */
  | { kind: "object"; members: ReadonlyMap<string, Shape>; required: number; rest: Shape }
  /** An array. `items` apply by index, and `rest` to all later items. It is "absent" unless the array is `like`. */
  | { kind: "list"; items: readonly Shape[]; rest: Shape }
  /**
   * An unordered array: each of `items` must match a different item. `others` allows further items. `each` comes from a
   * `..` rule, and applies to all items.
   */
  | { kind: "bag"; items: readonly Shape[]; others: boolean; each?: Shape }
  | { kind: "either"; options: readonly Shape[] }
  /** A rule's path has a filter, so the shape depends on whether the value passes it. */
  | { kind: "when"; filter: JsonPathFilter; passing: Shape; failing: Shape }
  /** A shape that is compiled once the value is known: for `$..id` without an example, or `[-1]` under `like`. */
  | {
      kind: "late";
      shapeFor: (value: Json) => Shape;
      /** Whether `shapeFor` looks only at the value's type. */
      byType: boolean;
      /** A string that is equal for late shapes that are the same. */
      key: () => string;
    };

/** The set of values that an example and its rules allow, as a tree that mirrors the example. */
export type Shape = ShapeKind & ShapeModifiers;
export type ShapeOf<K extends ShapeKind["kind"]> = Extract<ShapeKind, { kind: K }> & ShapeModifiers;

const NONE: readonly never[] = [];

export const defaultModifiers = (example: Json | undefined, at: Place): ShapeModifiers => ({
  optional: false,
  nullable: false,
  notEmpty: false,
  schemas: NONE,
  selections: NONE,
  example,
  at,
});

/** Turns `modifiers` itself into a shape. A spread would be several times slower, and one run compiles many contracts. */
export function createShape(kind: ShapeKind, modifiers: ShapeModifiers, optional = modifiers.optional): Shape {
  modifiers.optional = optional;
  return Object.assign(modifiers, kind);
}

export const absentShape = (at: Place): Shape => createShape({ kind: "absent" }, defaultModifiers(undefined, at), true);

/** The shapes that a value may take one of: itself, unless it is a choice. */
export function alternativesOf(shape: Shape): readonly Shape[] {
  if (shape.kind === "when") return [shape.passing, shape.failing];
  return shape.kind === "either" ? shape.options : [shape];
}
