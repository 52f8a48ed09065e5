import { entriesOf, isObject, type Json, objectFrom } from "../json/value.js";
import { type FitOptions, Fitting } from "./fits.js";
import type { Shape } from "./shape.js";

/**
 * Reorders each `anyOrder` or `contains` array of a value so that every item stands at the index of the example item
 * that it matched. Extra items are dropped, and an example item with no match gives null. `visit` is called for each
 * part of the value, with the shape that matched it.
 */
export function align(
  root: Shape,
  whole: Json,
  options?: FitOptions,
  visit?: (shape: Shape, value: Json) => void,
): Json {
  const fitting = new Fitting(whole, options);
  const aligned = (shape: Shape | undefined, value: Json): Json => {
    if (!shape) return value;
    if (shape.kind === "when" || shape.kind === "late") return aligned(fitting.decide(shape, value), value);
    if (shape.kind === "either")
      return aligned(
        shape.options.find((option) => fitting.tries(option, value)),
        value,
      );
    visit?.(shape, value);
    if (shape.kind === "object" && isObject(value))
      return objectFrom(
        entriesOf(value).map(([key, item]) => [key, aligned(shape.members.get(key) ?? shape.rest, item)]),
      );
    if (!Array.isArray(value)) return value;
    if (shape.kind === "list") return value.map((item, index) => aligned(shape.items[index] ?? shape.rest, item));
    if (shape.kind !== "bag") return value;
    const { partners } = fitting.pair(shape, value);
    return partners.map((at, index) => (at === undefined ? null : aligned(shape.items[index], value[at] ?? null)));
  };
  return aligned(root, whole);
}
