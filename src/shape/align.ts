import { entriesOf, isObject, type Json, objectFrom } from "../json/value.js";
import { ShapeMatcher, type ShapeMatchOptions } from "./matcher.js";
import type { Shape } from "./shape.js";

/**
 * Reorders each `anyOrder` or `contains` array of a value so that every item stands at the index of the example item
 * that it matched. Extra items are dropped, and an example item with no match gives null. `visit` is called for each
 * part of the value, with the shape that matched it.
 */
export function alignToExample(
  root: Shape,
  document: Json,
  options?: ShapeMatchOptions,
  visit?: (shape: Shape, value: Json) => void,
): Json {
  const matcher = new ShapeMatcher(document, options);
  const alignPart = (shape: Shape | undefined, value: Json): Json => {
    if (!shape) return value;
    if (shape.kind === "when" || shape.kind === "late") return alignPart(matcher.resolve(shape, value), value);
    if (shape.kind === "either")
      return alignPart(
        shape.options.find((option) => matcher.tryMatch(option, value)),
        value,
      );
    visit?.(shape, value);
    if (shape.kind === "object" && isObject(value))
      return objectFrom(
        entriesOf(value).map(([key, item]) => [key, alignPart(shape.members.get(key) ?? shape.rest, item)]),
      );
    if (!Array.isArray(value)) return value;
    if (shape.kind === "list") return value.map((item, index) => alignPart(shape.items[index] ?? shape.rest, item));
    if (shape.kind !== "bag") return value;
    const { partners } = matcher.pair(shape, value);
    return partners.map((at, index) => (at === undefined ? null : alignPart(shape.items[index], value[at] ?? null)));
  };
  return alignPart(root, document);
}
