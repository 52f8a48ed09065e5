import { getMember, type Json, type JsonObject, objectFrom } from "../json/value.js";
import { parseRegex } from "../languages/regex/parse.js";
import { sampleRegex } from "../languages/regex/sample.js";
import { tryParse } from "../util/errors.js";
import { listAt, numberAt, objectAt, possibleSubschemas } from "./subschemas.js";

/** A plain value of each format, then one that a careless reader gets wrong. */
const FORMATS: Record<string, string[]> = {
  date: ["2031-07-15", "2028-02-29"],
  time: ["09:30:00Z", "23:59:59.999+05:30"],
  "date-time": ["2031-07-15T09:30:00Z", "2028-02-29T23:59:59.999+05:30"],
  "iso-time": ["09:30:00", "23:59:59.999+05:30"],
  "iso-date-time": ["2031-07-15T09:30:00", "2028-02-29T23:59:59.999+05:30"],
  duration: ["PT15M", "P1Y2M3DT4H"],
  uuid: ["7d444840-9dc0-41d1-b245-5ffdce74fad2", "00000000-0000-0000-0000-000000000000"],
  email: ["someone@example.com", "first.last+tag@mail.example.org"],
  hostname: ["example.com", "localhost"],
  ipv4: ["192.0.2.1"],
  ipv6: ["2001:db8::1"],
  uri: ["https://example.com/a", "https://example.com:8443/a%20b?c=d#e"],
  url: ["https://example.com/a", "https://example.com:8443/a%20b?c=d#e"],
  "uri-reference": ["/a", "https://example.com/a"],
  byte: ["bW9jb3o="],
  "json-pointer": ["/a/0"],
  "json-pointer-uri-fragment": ["#/a/0"],
  "relative-json-pointer": ["0/a"],
};

export const OTHER_STRINGS = ["other", "", 'Ünï "cødé" <&> 文字 🙂'];
export const OTHER_NUMBERS = [0, -1, 1.5, 4_000_000_000];
/** No sample is made longer than this, whatever a schema allows. */
export const MAX_BOUNDARY_LENGTH = 1000;
const DEEPEST = 6;

function textsOf(schema: JsonObject): string[] {
  const pattern = schema.pattern ?? schema.matches;
  if (typeof pattern === "string")
    return tryParse(() => [0, 1, 2, 3].map((seed) => sampleRegex(parseRegex(pattern).root, seed))) ?? [];
  const lengths = [numberAt(schema, "minLength"), numberAt(schema, "maxLength")];
  const sized = lengths.flatMap((length) =>
    length === undefined || length > MAX_BOUNDARY_LENGTH ? [] : ["x".repeat(length)],
  );
  return FORMATS[String(schema.format)] ?? [...sized, ...OTHER_STRINGS];
}

function numbersOf(schema: JsonObject, isInteger: boolean): number[] {
  const step = numberAt(schema, "multipleOf") ?? (isInteger ? 1 : 0);
  const above = numberAt(schema, "exclusiveMinimum");
  const under = numberAt(schema, "exclusiveMaximum");
  const least = numberAt(schema, "minimum") ?? (above === undefined ? undefined : above + (step || 0.01));
  const most = numberAt(schema, "maximum") ?? (under === undefined ? undefined : under - (step || 0.01));
  const rounded = (bound: number | undefined, round: (value: number) => number): number[] =>
    bound === undefined ? [] : [step ? round(bound / step) * step + 0 : bound];
  const others = OTHER_NUMBERS.filter((number) => !isInteger || Number.isInteger(number));
  return [...rounded(least, Math.ceil), ...rounded(most, Math.floor), ...others];
}

function valuesOfType(type: Json, schema: JsonObject, root: JsonObject, depth: number): Json[] {
  if (type === "string") return textsOf(schema);
  if (type === "number" || type === "integer") return numbersOf(schema, type === "integer");
  if (type === "boolean") return [true, false];
  if (type === "null") return [null];
  const one = (inner: Json | undefined): Json =>
    (depth < DEEPEST ? boundaryValues(inner, root, depth + 1)[0] : null) ?? null;
  if (type === "array") {
    const contained = [schema, ...listAt(schema, "allOf")].flatMap((part) => getMember(part, "contains") ?? []);
    const leading = [...listAt(schema, "prefixItems"), ...contained];
    const length = Math.min(Math.max(numberAt(schema, "minItems") ?? 0, leading.length), MAX_BOUNDARY_LENGTH);
    return [Array.from({ length }, (_, index) => one(leading[index] ?? schema.items))];
  }
  const properties = objectAt(schema, "properties");
  return [objectFrom(listAt(schema, "required").map((key) => [String(key), one(getMember(properties, String(key)))]))];
}

/** The values that a schema lists. */
export const enumValues = (schema: JsonObject): Json[] =>
  schema.const === undefined ? listAt(schema, "enum") : [schema.const];

/** Values that may fit a schema, at its bounds where it has any. The caller tests them. */
export function boundaryValues(schema: Json | undefined, root: JsonObject, depth = 0): Json[] {
  return possibleSubschemas(schema, root).flatMap((part) => {
    const choices = enumValues(part);
    if (choices.length > 0) return choices;
    const types = [part.type ?? (part.matches === undefined ? [] : "string")].flat();
    return types.flatMap((type) => valuesOfType(type, part, root, depth));
  });
}
