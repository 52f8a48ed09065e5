import { canonicalJson } from "../../json/print.js";
import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  objectFrom,
  valueAt,
} from "../../json/value.js";
import { generatorFor } from "../../schema/generate/generator.js";
import { OTHER_NUMBERS, OTHER_STRINGS } from "../../schema/generate/scalars.js";
import { groupBy } from "../../util/collections.js";
import { matchesShape, ShapeMatcher, type ShapeMatchOptions } from "../matcher.js";
import { alternativesOf, type Shape, type ShapeOf } from "../shape.js";
import {
  applyChange,
  CHANGE_RANKS,
  describeChange,
  type JsonLocation,
  lengthChanges,
  removeMember,
  reorderChanges,
  replaceValue,
  structuralChange,
  type ValueChange,
  withOtherScalars,
} from "./change.js";
import { findSchemaEdges } from "./schema-edges.js";

const OTHER_SCALARS = { null: [], boolean: [true, false], number: OTHER_NUMBERS, string: OTHER_STRINGS };
const MAX_ITEMS_PER_CHANGE = 3;
const NEW_KEY = "mocozAdded";

class EdgeFinder {
  constructor(readonly matcher: ShapeMatcher) {}

  find(shape: Shape, value: Json, path: JsonLocation): ValueChange[] {
    const changes: ValueChange[] = [];
    if (shape.nullable) {
      const others = value === null ? generateValues(shape).filter((other) => other !== null) : [null];
      changes.push(...others.slice(0, 1).map((other) => replaceValue(path, other, "structure")));
    }
    const bySchemas = shape.schemas.flatMap(({ schema }) =>
      findSchemaEdges(schema, generatorFor(schema), this.matcher.coerceFor(schema, value), path),
    );
    return changes.concat(this.#inKind(shape, value, path), bySchemas);
  }

  #inKind(shape: Shape, value: Json, path: JsonLocation): ValueChange[] {
    switch (shape.kind) {
      case "any":
        if (shape.schemas.length > 0 || shape.example === undefined) return [];
        return [null, "other", 0, [], {}].map((other) =>
          replaceValue(path, other, other === null ? "structure" : "value"),
        );
      case "type":
        return OTHER_SCALARS[shape.type].map((other) =>
          replaceValue(path, other, shape.type === "boolean" ? "structure" : "value"),
        );
      case "object":
        return isObject(value) ? this.#inObject(shape, value, path) : [];
      case "list":
        return Array.isArray(value) ? this.#inList(shape, value, path) : [];
      case "bag":
        return Array.isArray(value) ? this.#inBag(shape, value, path) : [];
      case "either":
        return this.find(this.#optionFor(shape, value), value, path);
      case "when":
      case "late":
        return this.find(this.matcher.resolve(shape, value), value, path);
      default:
        return [];
    }
  }

  #optionFor(shape: Shape, value: Json): Shape {
    if (shape.kind !== "either") return shape;
    return shape.options.find((option) => this.matcher.matches(option, value)) ?? shape.options[0] ?? shape;
  }

  #inNamedMember(shape: Shape, value: Json | undefined, path: JsonLocation): ValueChange[] {
    if (value !== undefined) return [...(shape.optional ? [removeMember(path)] : []), ...this.find(shape, value, path)];
    const sample = shape.schemas.length > 0 ? sampleValue(shape) : undefined;
    return sample === undefined ? [] : [replaceValue(path, sample, "structure")];
  }

  /** The edges of the members that only `rest` describes. One member for each alternative of `rest` is enough. */
  #inOtherMembers(rest: Shape, members: [JsonKey, Json][], path: JsonLocation): ValueChange[] {
    const groups = [...groupBy(members, ([, value]) => this.#optionFor(rest, value)).values()];
    return groups
      .flatMap((group) => group.slice(0, 1))
      .flatMap(([key, value]) => this.find(rest, value, [...path, key]));
  }

  #inObject({ members, rest }: ShapeOf<"object">, value: JsonObject, path: JsonLocation): ValueChange[] {
    const changes = [...members].flatMap(([key, member]) =>
      this.#inNamedMember(member, getMember(value, key), [...path, key]),
    );
    const sample = rest.kind === "absent" ? undefined : sampleValue(rest);
    if (sample === undefined) return changes;
    const added: ValueChange = { path: [...path, NEW_KEY], value: sample, description: "is added", rank: "key" };
    if (rest.example === undefined) return [...changes, added];
    const named = entriesOf(value).filter(([key]) => members.has(key));
    const unnamed = entriesOf(value).filter(([key]) => !members.has(key));
    return [
      structuralChange(path, objectFrom(named), named.length === 0 ? "is empty" : "has only its named keys"),
      structuralChange(path, objectFrom([...named, [NEW_KEY, sample]]), "has other keys"),
      added,
      ...changes,
      ...this.#inOtherMembers(rest, unnamed, path),
    ];
  }

  #inList({ items, rest }: ShapeOf<"list">, values: Json[], path: JsonLocation): ValueChange[] {
    const changes = items.flatMap((item, index) => this.#inNamedMember(item, values[index], [...path, index]));
    if (rest.kind === "absent") return changes;
    // With neither an example item nor a rule, any item would be a guess.
    const isKnown = rest.kind !== "any" || rest.schemas.length > 0;
    const sample = values.length === 0 && isKnown ? sampleValue(rest) : undefined;
    const unnamed = this.#inOtherMembers(rest, [...values.entries()].slice(items.length), path);
    return [
      ...lengthChanges(path, sample === undefined ? values : [sample]),
      ...reorderChanges(path, values),
      ...changes,
      ...unnamed,
    ];
  }

  #inBag({ items, others }: ShapeOf<"bag">, values: Json[], path: JsonLocation): ValueChange[] {
    const changes = items.flatMap((item, index) => this.#inNamedMember(item, values[index], [...path, index]));
    const otherItems = others ? values.slice(0, 1).map(withOtherScalars) : [];
    const longer = otherItems.flatMap((otherItem) => [
      structuralChange(path, [otherItem, ...values], "has another item first"),
      structuralChange(path, [...values, otherItem], "has another item last"),
    ]);
    return [...reorderChanges(path, values), ...longer, ...changes];
  }
}

/**
 * Lists the edges of a value: the single changes that its shape may allow, such as an optional key left out or an empty
 * array. Those most likely to break a client come first.
 */
export function findEdges(shape: Shape, value: Json, options?: ShapeMatchOptions): ValueChange[] {
  const isNew = (change: ValueChange): boolean => {
    const old = valueAt(value, change.path);
    return old === undefined || change.value === undefined || canonicalJson(old) !== canonicalJson(change.value);
  };
  const changes = new EdgeFinder(new ShapeMatcher(value, options)).find(shape, value, []).filter(isNew);
  // In a long array, the same change is made only to the first few items.
  const distinct = groupBy(changes, (change) => describeChange(change).replace(/\[\d+\]/g, "[*]"));
  const firsts = [...distinct.values()].flatMap((same) =>
    [...groupBy(same, describeChange).values()].slice(0, MAX_ITEMS_PER_CHANGE).flatMap((one) => one.slice(0, 1)),
  );
  return CHANGE_RANKS.flatMap((rank) => firsts.filter((change) => change.rank === rank));
}

/** Lazily yields values that match a shape: first its example, then the example with each edge applied. */
export function* shapeSamples(shape: Shape): Generator<Json> {
  const first = sampleValue(shape);
  if (first === undefined) return;
  yield first;
  for (const edge of findEdges(shape, first)) {
    const sample = applyChange(first, edge);
    if (matchesShape(shape, sample)) yield sample;
  }
}

const VALUE_BY_TYPE = { null: null, boolean: true, number: 1, string: "other" };

const requiredSamples = (shapes: readonly Shape[]): Json[] =>
  shapes.filter((shape) => !shape.optional).map((shape) => sampleValue(shape) ?? null);

function buildCandidates(shape: Shape): (Json | undefined)[] {
  switch (shape.kind) {
    case "equal":
      return [shape.value];
    case "type":
      return [VALUE_BY_TYPE[shape.type]];
    case "object": {
      const members = [...shape.members].filter(([, member]) => !member.optional);
      return [objectFrom(members.map(([key, member]) => [key, sampleValue(member) ?? null]))];
    }
    case "list":
      return [requiredSamples(shape.items), [...shape.items, shape.rest].map((item) => sampleValue(item) ?? null)];
    case "bag":
      return [requiredSamples(shape.items)];
    case "either":
    case "when":
      return alternativesOf(shape).map(sampleValue);
    default:
      return [VALUE_BY_TYPE.string];
  }
}

/** Generates a few values that match a shape, without using its example. It may find none. */
const generateValues = (shape: Shape): Json[] =>
  [...shape.schemas.flatMap(({ schema }) => generatorFor(schema).edges(schema)), ...buildCandidates(shape)].filter(
    (value): value is Json => value !== undefined && matchesShape(shape, value),
  );

/** One value that matches a shape: its example, or a generated value if the example is missing or breaks the rules. */
export const sampleValue = (shape: Shape): Json | undefined =>
  shape.example !== undefined && matchesShape(shape, shape.example) ? shape.example : generateValues(shape)[0];
