import { isComputable, type JsonNumber, simplestNumber } from "../json/decimal.js";
import {
  DECIMAL_MARK,
  entriesOf,
  isNumber,
  isObject,
  type Json,
  type JsonObject,
  type JsonType,
} from "../json/value.js";
import { FORMATS } from "../schema/formats.js";
import { schemaPattern } from "../schema/pattern.js";
import { toArray } from "../util/collections.js";
import {
  above,
  all,
  any,
  count,
  EVERYTHING,
  everyEntry,
  everyItem,
  exactly,
  implies,
  item,
  keysExcept,
  member,
  minLength,
  minProperties,
  multipleOf,
  NOTHING,
  not,
  numberTextIn,
  ofType,
  optional,
  PRESENT,
  textIn,
  UNIQUE,
  type ValueSet,
  without,
} from "./sets.js";
import { formatSet, mediaTypeLanguage } from "./strings/formats.js";
import { createLanguage, javaPattern, jsPattern, type StringLanguage } from "./strings/language.js";

export interface SubschemaReader {
  read(schema: Json | undefined): ValueSet;
  readEach(schemas: Json | undefined): ValueSet[];
}

/** Returns undefined for an argument that the solver cannot work with. */
type KeywordToSet = (argument: Json, schema: JsonObject, reader: SubschemaReader) => ValueSet | undefined;

function numberFormatSet(format: string): ValueSet {
  const range = FORMATS.get(format)?.range;
  return range ? all([multipleOf(1), above(range[0], true), not(above(range[1], false))]) : EVERYTHING;
}

const numeric =
  (set: (argument: JsonNumber) => ValueSet): KeywordToSet =>
  (argument) =>
    isNumber(argument) && isComputable(argument) ? set(simplestNumber(argument)) : undefined;

const bound =
  (set: (limit: number) => ValueSet): KeywordToSet =>
  (limit) =>
    set(Number(limit));
const membersOf = (value: Json | undefined): [string, Json][] => (isObject(value) ? entriesOf(value) : []);
const typeSet = (type: Json): ValueSet => (type === "integer" ? multipleOf(1) : ofType(type as JsonType));
const requiredKeys = (keys: Json): ValueSet => all(toArray<Json>(keys).map((key) => member(String(key), PRESENT)));

function patternLanguage(pattern: string): StringLanguage {
  const regex = schemaPattern(pattern);
  const flags = String(regex).endsWith("/u") ? "u" : "";
  return createLanguage(`the pattern ${pattern}`, regex.test, () => ({ source: pattern, flags }), String(regex));
}

/** The strings, numbers and booleans whose text is in a language. */
export const scalarsIn = (texts: StringLanguage, asSent: boolean): ValueSet =>
  any([
    textIn(texts),
    numberTextIn(texts, asSent),
    ...[true, false].filter((each) => texts.test(String(each))).map(exactly),
  ]);

const prefixItemsSet = (sets: readonly ValueSet[]): ValueSet =>
  all(sets.map((set, index) => item(index, optional(set))));

const dependencies: KeywordToSet = (members, _, reader) =>
  all(
    membersOf(members).map(([key, needs]) =>
      implies(member(key, PRESENT), Array.isArray(needs) ? requiredKeys(needs) : reader.read(needs)),
    ),
  );

/** The set for each keyword. If a keyword constrains only one type, its set needs to be right only for that type. */
export const KEYWORD_SETS: Record<string, KeywordToSet> = {
  type: (types, { nullable }) =>
    any([...toArray<Json>(types).map(typeSet), nullable === true ? ofType("null") : NOTHING]),
  const: exactly,
  enum: (values) => any(toArray<Json>(values).map(exactly)),

  allOf: (schemas, _, reader) => all(reader.readEach(schemas)),
  anyOf: (schemas, _, reader) => any(reader.readEach(schemas)),
  oneOf: (schemas, _, reader) =>
    any(reader.readEach(schemas).map((set, index, sets) => without(set, any(sets.toSpliced(index, 1))))),
  not: (schema, _, reader) => not(reader.read(schema)),
  if: (condition, schema, reader) =>
    all([
      implies(reader.read(condition), reader.read(schema.then)),
      any([reader.read(condition), reader.read(schema.else)]),
    ]),

  format: (format) =>
    (FORMATS.get(String(format))?.type ?? "string") === "string"
      ? implies(ofType("string"), formatSet(String(format)))
      : implies(ofType("number"), numberFormatSet(String(format))),
  pattern: (pattern) => textIn(patternLanguage(String(pattern))),
  matches: (pattern) => scalarsIn(javaPattern(String(pattern)), false),
  mediaType: (type) => textIn(mediaTypeLanguage(String(type))),
  minLength: bound(minLength),
  maxLength: bound((most) => not(minLength(most + 1))),

  minimum: numeric((limit) => above(limit, true)),
  exclusiveMinimum: numeric((limit) => above(limit, false)),
  maximum: numeric((limit) => not(above(limit, false))),
  exclusiveMaximum: numeric((limit) => not(above(limit, true))),
  multipleOf: numeric(multipleOf),
  decimal: (flag) => {
    const decimals = numberTextIn(jsPattern(DECIMAL_MARK), true);
    return implies(ofType("number"), flag ? decimals : not(decimals));
  },

  minItems: bound((least) => count(EVERYTHING, least)),
  maxItems: bound((most) => not(count(EVERYTHING, most + 1))),
  uniqueItems: (isDemanded) => (isDemanded ? UNIQUE : EVERYTHING),
  prefixItems: (schemas, _, reader) => prefixItemsSet(reader.readEach(schemas)),
  items: (items, { prefixItems, additionalItems }, reader) =>
    Array.isArray(items)
      ? all([prefixItemsSet(reader.readEach(items)), everyItem(reader.read(additionalItems), items.length)])
      : everyItem(reader.read(items), toArray<Json>(prefixItems).length),
  contains: (schema, { minContains = 1, maxContains }, reader) =>
    without(
      count(reader.read(schema), Number(minContains)),
      maxContains === undefined ? NOTHING : count(reader.read(schema), Number(maxContains) + 1),
    ),

  minProperties: bound(minProperties),
  maxProperties: bound((most) => not(minProperties(most + 1))),
  required: requiredKeys,
  properties: (members, _, reader) =>
    all(membersOf(members).map(([key, schema]) => member(key, optional(reader.read(schema))))),
  patternProperties: (members, _, reader) =>
    all(
      membersOf(members).map(([pattern, schema]) => everyEntry(textIn(patternLanguage(pattern)), reader.read(schema))),
    ),
  additionalProperties: (schema, { properties, patternProperties }, reader) => {
    const patterns = membersOf(patternProperties).map(([pattern]) => textIn(patternLanguage(pattern)));
    return everyEntry(
      without(keysExcept(membersOf(properties).map(([key]) => key)), any(patterns)),
      reader.read(schema),
    );
  },
  propertyNames: (schema, _, reader) => everyEntry(not(reader.read(schema)), NOTHING),
  dependentRequired: dependencies,
  dependentSchemas: dependencies,
  dependencies,
};
