import { canonicalJson, printJson, printPath } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  keysOf,
  objectAt,
  valueAt,
} from "../../json/value.js";
import { enumeratedValues, itemSchemas, propertySchemas } from "../../schema/conjunction.js";
import { generatorFor } from "../../schema/generate/generator.js";
import { MAX_EDGE_LENGTH } from "../../schema/generate/scalars.js";
import { declaredTypesOf } from "../../schema/implied-type.js";
import type { SchemaResolver } from "../../schema/resolver.js";
import { removeMember, replaceValue, resizeChanges, type ValueChange } from "../../shape/samples/change.js";
import { findEdges } from "../../shape/samples/edges.js";
import { alternativesOf, type Shape } from "../../shape/shape.js";
import { toArray } from "../../util/collections.js";
import type { ChangeKind } from "./request-change.js";

// Lists the changes to a JSON value that are worth sending: the edges of its shape, long strings, and values just
// outside its rules. They are candidates. The mock's own matcher decides later which of them are really valid.

export interface ClassifiedChange extends Pick<ValueChange, "path" | "value" | "description"> {
  kind: Exclude<ChangeKind, "anonymous">;
}

export interface ValueChangeOptions {
  /** The value is sent as text, so it cannot be null, and a long string must fit into a URL. */
  isText?: boolean;
}

/** A value of the example, with all that the rules say about it. */
interface RuledValue {
  path: readonly JsonKey[];
  value: Json;
  shapes: readonly Shape[];
  schemas: readonly { resolver: SchemaResolver; part: JsonObject }[];
}

const LONG_TEXT = { body: 5000, text: 2000 };
/** A longer bound is not tried. */
const MAX_STATED_LENGTH = 100_000;
/** Frameworks convert between strings, numbers, booleans and arrays of one item, but not to or from an object. */
const WRONG_SCALAR = { wrong: "type" };
const WRONG_TEXT = "wrong-type";

const childShapes = (shape: Shape, key: JsonKey): readonly Shape[] => {
  if (shape.kind === "object" && typeof key === "string") return alternativesOf(shape.members.get(key) ?? shape.rest);
  if (shape.kind === "list" && typeof key === "number") return alternativesOf(shape.items[key] ?? shape.rest);
  return shape.kind === "bag" ? toArray(shape.items[Number(key)]).flatMap(alternativesOf) : [];
};

function withRules(
  path: readonly JsonKey[],
  value: Json,
  shapes: readonly Shape[],
  inherited: RuledValue["schemas"],
): RuledValue {
  const own = shapes.flatMap(({ schemas }) =>
    schemas.map(({ schema }) => ({ resolver: generatorFor(schema).schemas, part: schema })),
  );
  const schemas = [...inherited, ...own].flatMap(({ resolver, part }) =>
    resolver.possibleParts(part).map((each) => ({ resolver, part: each })),
  );
  return { path, value, shapes, schemas };
}

function childOf({ path, value, shapes, schemas }: RuledValue, key: JsonKey): RuledValue {
  const inherited = schemas.flatMap(({ resolver, part }) => {
    const inner = typeof key === "string" ? propertySchemas(part, key) : itemSchemas(part, key);
    return inner.filter(isObject).map((each) => ({ resolver, part: each }));
  });
  return withRules(
    [...path, key],
    getMember(value, key) ?? null,
    shapes.flatMap((shape) => childShapes(shape, key)),
    inherited,
  );
}

/** Yields a value and those inside it. The first item of an array stands for all its items. */
function* walk(node: RuledValue): Iterable<RuledValue> {
  yield node;
  const { value } = node;
  const keys = Array.isArray(value) ? [...value.keys()].slice(0, 1) : keysOf(isObject(value) ? value : {});
  for (const key of keys) yield* walk(childOf(node, key));
}

const boundsOf = ({ schemas }: RuledValue, ...keywords: string[]): Json[] =>
  schemas.flatMap(({ part }) => keywords.map((keyword) => part[keyword]).filter(isNumber));

const listedValues = ({ schemas }: RuledValue): Json[] => schemas.flatMap(({ part }) => enumeratedValues([part]) ?? []);

const isDeclared = (parent: RuledValue, key: JsonKey | undefined): boolean =>
  typeof key === "string" &&
  (parent.shapes.some((shape) => shape.kind === "object" && shape.members.has(key)) ||
    parent.schemas.some(({ part }) => getMember(part.properties, key) !== undefined));

/** Whether the rules name this very case, and do not merely allow it. */
function isStated(root: RuledValue, { path, value }: ValueChange): boolean {
  const parent = path.slice(0, -1).reduce(childOf, root);
  const key = path.at(-1);
  const node = key === undefined ? root : childOf(parent, key);
  if (value === undefined || valueAt(root.value, path) === undefined) return isDeclared(parent, key);
  const isAmong = (values: readonly Json[], one: Json): boolean =>
    values.some((each) => canonicalJson(each) === canonicalJson(one));
  if (isAmong(listedValues(node), value)) return true;
  if (value === null)
    return (
      node.shapes.some(({ nullable }) => nullable) ||
      node.schemas.some(({ part }) => declaredTypesOf(part).includes("null"))
    );
  if (Array.isArray(value))
    return Array.isArray(node.value) && isAmong([0, ...boundsOf(node, "minItems", "maxItems")], value.length);
  if (typeof value === "string") return isAmong(boundsOf(node, "minLength", "maxLength"), [...value].length);
  const inside = [
    ...boundsOf(node, "exclusiveMinimum").map((bound) => Number(bound) + 1),
    ...boundsOf(node, "exclusiveMaximum").map((bound) => Number(bound) - 1),
  ];
  return isAmong([...boundsOf(node, "minimum", "maximum"), ...inside], value);
}

export const textOfLength = (path: readonly JsonKey[], length: number): ValueChange => ({
  path,
  value: "x".repeat(length),
  description: `has ${length} characters`,
  rank: "value",
});

export const longTextLength = ({ isText }: ValueChangeOptions): number => LONG_TEXT[isText ? "text" : "body"];

function longStrings(node: RuledValue, options: ValueChangeOptions): ValueChange[] {
  if (typeof node.value !== "string") return [];
  const limit = options.isText ? LONG_TEXT.text : MAX_STATED_LENGTH;
  const stated = boundsOf(node, "maxLength")
    .map(Number)
    .filter((length) => length > MAX_EDGE_LENGTH && length <= limit);
  return [...stated, longTextLength(options)].map((length) => textOfLength(node.path, length));
}

/** Adds each declared property that the example lacks. The edges add only those for which a bare type has a value. */
function missingProperties(node: RuledValue): ValueChange[] {
  const { value, path, schemas } = node;
  return schemas.flatMap(({ resolver, part }) =>
    (isObject(value) ? entriesOf(objectAt(part.properties)) : []).flatMap(([key, schema]) => {
      const sample = getMember(value, key) === undefined ? generatorFor(resolver.root).first([schema], 1) : undefined;
      return sample === undefined ? [] : [replaceValue([...path, key], sample, "structure")];
    }),
  );
}

function outsideBounds(node: RuledValue): ValueChange[] {
  const { path, value } = node;
  const beside = (low: string, high: string): number[] => [
    ...boundsOf(node, low).map((bound) => Number(bound) - 1),
    ...boundsOf(node, high).map((bound) => Number(bound) + 1),
  ];
  const lengths = (low: string, high: string): number[] =>
    beside(low, high).filter((length) => length >= 0 && length <= MAX_STATED_LENGTH);
  if (typeof value === "string") return lengths("minLength", "maxLength").map((length) => textOfLength(path, length));
  if (Array.isArray(value))
    return lengths("minItems", "maxItems").flatMap((length) => resizeChanges(path, value, length));
  const numbers = isNumber(value)
    ? [...beside("minimum", "maximum"), ...boundsOf(node, "exclusiveMinimum", "exclusiveMaximum")]
    : [];
  return numbers.map((number) => replaceValue(path, number, "value"));
}

function invalidChanges(node: RuledValue, { isText }: ValueChangeOptions): ValueChange[] {
  const { path, value, shapes, schemas } = node;
  const removal = typeof path.at(-1) === "string" ? [removeMember(path)] : [];
  const hasRule =
    schemas.length > 0 ||
    shapes.some((shape) => shape.kind === "type" || (shape.kind === "list" && shape.rest.kind !== "absent"));
  if (!hasRule) return removal;
  const listed = listedValues(node);
  const unlisted = isNumber(value) ? Math.max(...listed.filter(isNumber).map(Number)) + 1 : "not-in-the-enum";
  const wrongType = isText || isObject(value) ? WRONG_TEXT : WRONG_SCALAR;
  const others = [...(isText && listed.length > 0 ? [] : [wrongType]), ...(listed.length > 0 ? [unlisted] : [])];
  const empty = shapes.some(({ notEmpty }) => notEmpty) ? [typeof value === "string" ? "" : []] : [];
  return [
    ...removal,
    ...[...others, ...empty].map((other) => replaceValue(path, other, "value")),
    ...outsideBounds(node),
  ];
}

export function findValueChanges(shape: Shape, value: Json, options: ValueChangeOptions = {}): ClassifiedChange[] {
  const root = withRules([], value, alternativesOf(shape), []);
  const nodes = [...walk(root)];
  const added = nodes.flatMap(missingProperties);
  const isAdded = new Set(added.map(({ path }) => printPath(path)));
  // An added key that no rule names is left out: it tests the provider's parser, and no part of the contract.
  const edges = findEdges(shape, value).filter(({ rank, path }) => rank !== "key" && !isAdded.has(printPath(path)));
  const valid = [...added, ...edges, ...nodes.flatMap((node) => longStrings(node, options))];
  const changes = [
    ...valid.map((change): ClassifiedChange => ({ ...change, kind: isStated(root, change) ? "stated" : "valid" })),
    ...nodes
      .flatMap((node) => invalidChanges(node, options))
      .map((change): ClassifiedChange => ({ ...change, kind: "invalid" })),
  ];
  if (!options.isText) return changes;
  // In a query, an empty list or string cannot be told from a missing value, so a provider may refuse it.
  const isEmpty = ({ value: other }: ClassifiedChange): boolean =>
    other !== undefined && /^(""|\[])$/.test(printJson(other));
  return changes
    .filter((change) => change.value !== null)
    .map((change) => (change.kind === "stated" && isEmpty(change) ? { ...change, kind: "valid" } : change));
}
