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
import { groupBy } from "../../util/collections.js";
import { type FitOptions, Fitting } from "../fits.js";
import type { Shape, ShapeOf } from "../shape.js";
import {
  type Change,
  describeChange,
  otherLengths,
  type Path,
  RANKS,
  removing,
  reordered,
  replacing,
  structural,
  unlike,
} from "./change.js";
import { OTHER_NUMBERS, OTHER_TEXTS } from "./of-schema.js";
import { madeUpFor, sampleOf } from "./sample.js";
import { edgesOfSchema } from "./schema-edges.js";

const OTHERS = { null: [], boolean: [true, false], number: OTHER_NUMBERS, string: OTHER_TEXTS };
const MOST_ITEMS = 3;
const NEW_KEY = "mocozAdded";

class Edges {
  constructor(readonly fitting: Fitting) {}

  of(shape: Shape, value: Json, path: Path): Change[] {
    const changes: Change[] = [];
    if (shape.nullable) {
      const others = value === null ? madeUpFor(shape).filter((other) => other !== null) : [null];
      changes.push(...others.slice(0, 1).map((other) => replacing(path, other, "structure")));
    }
    const bySchemas = shape.schemas.flatMap(({ schema }) =>
      edgesOfSchema(schema, schema, this.fitting.readingFor(schema, value), path),
    );
    return changes.concat(this.#inKind(shape, value, path), bySchemas);
  }

  #inKind(shape: Shape, value: Json, path: Path): Change[] {
    switch (shape.kind) {
      case "any":
        if (shape.schemas.length > 0 || shape.example === undefined) return [];
        return [null, "other", 0, [], {}].map((other) =>
          replacing(path, other, other === null ? "structure" : "value"),
        );
      case "type":
        return OTHERS[shape.type].map((other) =>
          replacing(path, other, shape.type === "boolean" ? "structure" : "value"),
        );
      case "object":
        return isObject(value) ? this.#inObject(shape, value, path) : [];
      case "list":
        return Array.isArray(value) ? this.#inList(shape, value, path) : [];
      case "bag":
        return Array.isArray(value) ? this.#inBag(shape, value, path) : [];
      case "either":
        return this.of(this.#optionFor(shape, value), value, path);
      case "when":
      case "late":
        return this.of(this.fitting.decide(shape, value), value, path);
      default:
        return [];
    }
  }

  #optionFor(shape: Shape, value: Json): Shape {
    if (shape.kind !== "either") return shape;
    return shape.options.find((option) => this.fitting.fits(option, value)) ?? shape.options[0] ?? shape;
  }

  #named(shape: Shape, value: Json | undefined, path: Path): Change[] {
    if (value !== undefined) return [...(shape.optional ? [removing(path)] : []), ...this.of(shape, value, path)];
    const sample = shape.schemas.length > 0 ? sampleOf(shape) : undefined;
    return sample === undefined ? [] : [replacing(path, sample, "structure")];
  }

  /** The edges of the members that only `rest` describes. One member for each alternative of `rest` is enough. */
  #unnamed(rest: Shape, members: [JsonKey, Json][], path: Path): Change[] {
    const sorts = [...groupBy(members, ([, value]) => this.#optionFor(rest, value)).values()];
    return sorts.flatMap((sort) => sort.slice(0, 1)).flatMap(([key, value]) => this.of(rest, value, [...path, key]));
  }

  #inObject({ members, rest }: ShapeOf<"object">, value: JsonObject, path: Path): Change[] {
    const changes = [...members].flatMap(([key, member]) => this.#named(member, getMember(value, key), [...path, key]));
    const sample = rest.kind === "absent" ? undefined : sampleOf(rest);
    if (sample === undefined) return changes;
    const added: Change = { path: [...path, NEW_KEY], value: sample, what: "is added", rank: "key" };
    if (rest.example === undefined) return [...changes, added];
    const named = entriesOf(value).filter(([key]) => members.has(key));
    const unnamed = entriesOf(value).filter(([key]) => !members.has(key));
    return [
      structural(path, objectFrom(named), named.length === 0 ? "is empty" : "has only its named keys"),
      structural(path, objectFrom([...named, [NEW_KEY, sample]]), "has other keys"),
      added,
      ...changes,
      ...this.#unnamed(rest, unnamed, path),
    ];
  }

  #inList({ items, rest }: ShapeOf<"list">, values: Json[], path: Path): Change[] {
    const changes = items.flatMap((item, index) => this.#named(item, values[index], [...path, index]));
    if (rest.kind === "absent") return changes;
    // With neither an example item nor a rule, any item would be a guess.
    const isKnown = rest.kind !== "any" || rest.schemas.length > 0;
    const sample = values.length === 0 && isKnown ? sampleOf(rest) : undefined;
    const unnamed = this.#unnamed(rest, [...values.entries()].slice(items.length), path);
    return [
      ...otherLengths(path, sample === undefined ? values : [sample]),
      ...reordered(path, values),
      ...changes,
      ...unnamed,
    ];
  }

  #inBag({ items, others }: ShapeOf<"bag">, values: Json[], path: Path): Change[] {
    const changes = items.flatMap((item, index) => this.#named(item, values[index], [...path, index]));
    const strangers = others ? values.slice(0, 1).map(unlike) : [];
    const longer = strangers.flatMap((stranger) => [
      structural(path, [stranger, ...values], "has another item first"),
      structural(path, [...values, stranger], "has another item last"),
    ]);
    return [...reordered(path, values), ...longer, ...changes];
  }
}

/**
 * Lists the edges of a value: the single changes that its shape may allow, such as an optional key left out or an empty
 * array. Those most likely to break a client come first.
 */
export function edgesOf(shape: Shape, value: Json, options?: FitOptions): Change[] {
  const isNew = (change: Change): boolean => {
    const old = valueAt(value, change.path);
    return old === undefined || change.value === undefined || canonicalJson(old) !== canonicalJson(change.value);
  };
  const changes = new Edges(new Fitting(value, options)).of(shape, value, []).filter(isNew);
  // In a long array, the same change is made only to the first few items.
  const distinct = groupBy(changes, (change) => describeChange(change).replace(/\[\d+\]/g, "[*]"));
  const firsts = [...distinct.values()].flatMap((same) =>
    [...groupBy(same, describeChange).values()].slice(0, MOST_ITEMS).flatMap((one) => one.slice(0, 1)),
  );
  return RANKS.flatMap((rank) => firsts.filter((change) => change.rank === rank));
}
