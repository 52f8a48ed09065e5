import { seeded } from "../../src/util/random.js";

export const PATTERNS = [
  "^a",
  "b$",
  "^[ab]+$",
  "^\\d+$",
  "^\\d{1,2}$",
  "a|^1",
  "^(?!a)",
  "^(?=.*1)\\w+$",
  "^.?$",
  "^$",
];
export const TEXTS = ["", "a", "b", "ab", "ba", "1", "12", "123", "a1", "a\n", "2024-02-29", "2023-02-29", "a@b.co"];
const NUMBERS = [-1, 0, 0.5, 1, 1.5, 2, 3, 4, 6, 10, 11, 2 ** 31];
const KEYS = ["a", "b", "c"];
const TYPES = ["string", "number", "integer", "boolean", "null", "array", "object"];

/** Seeded values and schemas over so few texts, numbers and keys that they often meet. */
export function dice(seed) {
  const below = seeded(seed);
  const pick = (items) => items[below(items.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const scalar = () => pick([pick(TEXTS), pick(TEXTS), pick(NUMBERS), pick(NUMBERS), pick([true, false, null])]);
  const members = (make) => Object.fromEntries(some(3, () => [pick(KEYS), make()]));
  const value = (depth = 2) =>
    depth === 0
      ? scalar()
      : pick([scalar, scalar, () => some(3, () => value(depth - 1)), () => members(() => value(depth - 1))])();
  const keyword = (depth) => {
    const inner = () => schema(depth - 1);
    const flat = [
      () => ({ type: pick(TYPES) }),
      () => ({ type: [...new Set([pick(TYPES), pick(TYPES)])] }),
      () => ({ enum: [...new Set([scalar(), scalar(), scalar()])] }),
      () => ({ const: value(1) }),
      () => ({ pattern: pick(PATTERNS) }),
      () => ({ matches: pick(["\\d+", "[ab]*", "true|1"]) }),
      () => ({ format: pick(["date", "email", "int32", "uuid", "date-time"]) }),
      () => ({ [pick(["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"])]: pick(NUMBERS) }),
      () => ({ [pick(["minLength", "maxLength", "minItems", "maxItems", "minProperties"])]: below(4) }),
      () => ({ multipleOf: pick([2, 3, 4, 0.5, 1.5]) }),
      () => ({ required: [pick(KEYS)] }),
    ];
    const deep = [
      () => ({ properties: members(inner) }),
      () => ({ properties: members(inner), additionalProperties: pick([false, inner()]) }),
      () => ({ allOf: [{ patternProperties: { [pick(PATTERNS)]: inner() } }] }),
      () => ({ items: inner() }),
      () => ({ prefixItems: [inner()], items: pick([false, inner()]) }),
      () => ({ contains: inner() }),
      () => ({ uniqueItems: true }),
      () => ({ [pick(["anyOf", "oneOf", "allOf"])]: [inner(), inner()] }),
      () => ({ not: inner() }),
    ];
    return pick(depth > 0 ? [...flat, ...deep, ...deep] : flat)();
  };
  const schema = (depth = 2) => ({ ...keyword(depth), ...(below(2) ? keyword(depth) : {}) });
  return { below, pick, some, scalar, value, keyword, schema };
}
