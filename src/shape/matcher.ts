import { canonicalNumber } from "../json/print.js";
import { DECIMAL_MARK, isNumber, isObject, type Json, type JsonObject } from "../json/value.js";
import { passesFilter, selectSteps } from "../languages/json-path/select.js";
import { convertToTypeOf } from "../model/variables.js";
import { compileSchema, dependsOnNumberText } from "../schema/validate.js";
import { type ItemPairing, pairItems } from "./pairing.js";
import type { Shape, ShapeOf } from "./shape.js";
import { MAX_STEPS, StepLimitError } from "./step-limit.js";

export interface ShapeMatchOptions {
  /** Decides whether a value matches a placeholder. By default every value does. */
  placeholder?: (text: string, value: Json, like: boolean) => boolean;
  /** Compare decimals as doubles, as Moco does in requests. */
  decimalsAsDoubles?: boolean;
  /** The strings come from a header or from XML, so a schema may also read "12" as a number and "true" as a boolean. */
  isText?: boolean;
  /** The limit on the values that are examined while pairing array items and trying alternatives. */
  maxSteps?: number;
}

/** Whether a value fails `notEmpty`. Anything other than a string, array or object counts as empty. */
export function isEmpty(value: Json): boolean {
  if (typeof value === "string" || Array.isArray(value)) return value.length === 0;
  return isObject(value) ? Object.keys(value).length === 0 : true;
}

/**
 * Tests whether the parts of one JSON document match shapes. It gives only yes or no, and builds no paths or messages,
 * so that the common case of a match is fast. violations.ts explains a failure.
 */
export class ShapeMatcher {
  /** For the item shape of each variable-length array or map: whether there was any item to check. */
  readonly sawItems = new Map<Shape, boolean>();
  /**
   * The numbers that equalled the example's as doubles. If the source text had more digits than a double keeps, the
   * result may be wrong.
   */
  readonly equalNumbers = new Set<number>();
  /** Whether the result may depend on how a number was written, such as 2.0 for 2. */
  needsExactNumbers = false;
  /** Whether a schema may have seen numbers, so that the result may be wrong if any was rounded. */
  needsAllDigits = false;
  #steps = 0;

  constructor(
    readonly root: Json,
    readonly options: ShapeMatchOptions = {},
  ) {}

  matches(shape: Shape, value: Json): boolean {
    this.#steps++;
    if (value === null && shape.nullable) return true;
    if (!this.matchesKind(shape, value) || (shape.notEmpty && isEmpty(value))) return false;
    for (const { schema } of shape.schemas) {
      this.needsExactNumbers ||= typeof value !== "string" && dependsOnNumberText(schema);
      this.needsAllDigits ||= typeof value !== "string";
      if (!compileSchema(schema)(this.coerceFor(schema, value))) return false;
    }
    for (const { steps } of shape.selections) if (selectSteps(steps, value, this.root).length === 0) return false;
    return true;
  }

  /** With `isText`, converts a string to the number or boolean that the schema asks for. */
  coerceFor(schema: JsonObject, value: Json): Json {
    if (!this.options.isText || typeof value !== "string" || compileSchema(schema)(value)) return value;
    if (schema.format !== undefined && compileSchema(schema)(value.trim())) return value.trim();
    const types = [schema.type ?? "any"].flat();
    const coerced = convertToTypeOf(0, value.trim()) ?? convertToTypeOf(true, value.trim()) ?? value;
    return types.includes("string") ? value : coerced;
  }

  /** Like `matches`, for one of many attempts on the same value. These can multiply, so the step limit applies. */
  tryMatch(shape: Shape, value: Json): boolean {
    this.spend(1);
    return this.matches(shape, value);
  }

  spend(steps: number): void {
    const limit = this.options.maxSteps ?? MAX_STEPS;
    this.#steps += steps;
    if (this.#steps <= limit) return;
    throw new StepLimitError(limit);
  }

  /** The shape that applies to this value, where that depends on the value. */
  resolve(shape: ShapeOf<"when" | "late">, value: Json): Shape {
    if (shape.kind === "late") return shape.shapeFor(value);
    this.needsExactNumbers = true;
    return passesFilter(shape.filter, value, this.root) ? shape.passing : shape.failing;
  }

  pair(bag: ShapeOf<"bag">, values: readonly Json[]): ItemPairing {
    return pairItems(bag.items, values, this);
  }

  matchesKind(shape: Shape, value: Json): boolean {
    switch (shape.kind) {
      case "type":
        if (shape.type === "number") return isNumber(value);
        return shape.type === "null" ? value === null : typeof value === shape.type;
      case "equal":
        if (typeof value === "number" && Number(shape.value) === value) this.equalNumbers.add(value);
        return shape.value === value || this.#isSameNumber(shape.value, value);
      case "object":
        return isObject(value) && this.#matchesObject(shape, value);
      case "list":
        return Array.isArray(value) && this.#matchesList(shape, value);
      case "bag":
        return Array.isArray(value) && this.#matchesBag(shape, value);
      case "either":
        return shape.options.some((option) => this.tryMatch(option, value));
      case "placeholder":
        this.needsExactNumbers ||= typeof value === "number";
        return this.options.placeholder?.(shape.text, value, shape.like) ?? true;
      case "when":
      case "late":
        return this.matches(this.resolve(shape, value), value);
      default:
        return shape.kind === "any";
    }
  }

  #isSameNumber(a: Json, b: Json): boolean {
    if (!isNumber(a) || !isNumber(b) || Number(a) !== Number(b)) return false;
    if (canonicalNumber(a) === canonicalNumber(b)) return true;
    return Boolean(this.options.decimalsAsDoubles) && [a, b].every((each) => DECIMAL_MARK.test(String(each)));
  }

  #matchesObject({ members, required, rest }: ShapeOf<"object">, value: JsonObject): boolean {
    let found = 0;
    for (const key in value) {
      const member = members.get(key) ?? rest;
      if (!this.matches(member, value[key] as Json)) return false;
      if (!member.optional) found++;
    }
    if (members.size === 0 && rest.example !== undefined) this.#recordItems(rest, !isEmpty(value));
    return found === required;
  }

  #matchesList({ items, rest }: ShapeOf<"list">, values: readonly Json[]): boolean {
    for (let index = values.length; index < items.length; index++) if (!items[index]?.optional) return false;
    for (let index = 0; index < values.length; index++)
      if (!this.matches(items[index] ?? rest, values[index] as Json)) return false;
    if (rest.example !== undefined) this.#recordItems(rest, values.length > 0);
    return true;
  }

  #matchesBag(bag: ShapeOf<"bag">, values: readonly Json[]): boolean {
    if (!bag.others && values.length > bag.items.length) return false;
    const { each } = bag;
    if (each && !values.every((value) => this.matches(each, value))) return false;
    const { partners, leftOver } = this.pair(bag, values);
    return (bag.others || leftOver === 0) && bag.items.every((item, at) => item.optional || partners[at] !== undefined);
  }

  #recordItems(rest: Shape, isFilled: boolean): void {
    if (!this.sawItems.get(rest)) this.sawItems.set(rest, isFilled);
  }
}

export const matchesShape = (shape: Shape, value: Json, options?: ShapeMatchOptions): boolean =>
  new ShapeMatcher(value, options).matches(shape, value);
