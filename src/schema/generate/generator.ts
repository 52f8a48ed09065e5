import { entriesOf, getMember, isObject, type Json, type JsonObject, listAt, objectFrom } from "../../json/value.js";
import { getOrCreate } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import { type Random, seeded, shuffled } from "../../util/random.js";
import { declaredProperties, enumeratedValues, type SchemaConjunction } from "../conjunction.js";
import { declaredTypesOf } from "../implied-type.js";
import { KEYWORDS } from "../keywords.js";
import { SchemaResolver } from "../resolver.js";
import { validatesSubschema } from "../validate.js";
import { MAX_VALUES, type MemberSource, take, typicalArrays, typicalObjects } from "./containers.js";
import { edgeNumbers, edgeStrings, typicalNumbers, typicalStrings } from "./scalars.js";

/** Optional members are filled in this many levels down, and fewer where the sample would grow too large. */
const ROOM = 5;
/** Required members that go this much deeper form a cycle, which no value satisfies. */
const MIN_ROOM = -24;
const MAX_TRIED = 200;
const MAX_TRIED_IN_BRANCH = 12;
/** A seed chooses among this many variants of a string or number. */
const SEEDED_VARIANTS = 30;

export interface GeneratorOptions {
  /** Without a seed the values are the most typical ones. With one they vary, and the same seed repeats them. */
  seed?: number;
  /** If no candidate is valid, return the first that was tried. */
  isLenient?: boolean;
}

const nullLast = <T>(items: readonly T[], isNull: (item: T) => boolean): T[] =>
  items.toSorted((a, b) => Number(isNull(a)) - Number(isNull(b)));

function typesFor(parts: SchemaConjunction): string[] {
  const named = [...new Set(parts.flatMap(declaredTypesOf))];
  if (named.length > 0) return nullLast(named, (type) => type === "null");
  const suggested = [...KEYWORDS].filter(
    ([name, { suggestsType }]) => suggestsType && parts.some((part) => name in part),
  );
  return [...new Set(suggested.flatMap(([, { type }]) => type ?? [])), "string", "number", "object", "null"];
}

/** Each `oneOf`, `anyOf` and `if` among the parts, with an object that identifies it. */
const choicesIn = (parts: SchemaConjunction): { id: Json; branches: Json[] }[] =>
  parts.flatMap((part) => [
    ...[part.oneOf, part.anyOf].flatMap((branches) => (Array.isArray(branches) ? [{ id: branches, branches }] : [])),
    ...(part.if ? [{ id: part, branches: [{ allOf: [part.if, part.then ?? {}] }, part.else ?? {}] }] : []),
  ]);

/** Generates values for the schemas of one root. It builds candidates from the keywords, and keeps those that validate. */
export class ValueGenerator implements MemberSource {
  readonly #known = new Map<Json, Map<number, Json | undefined>>();
  readonly #sizes = new WeakMap<object, number>();
  readonly #random: Random | undefined;

  constructor(
    readonly schemas: SchemaResolver,
    readonly options: GeneratorOptions = {},
  ) {
    this.#random = options.seed === undefined ? undefined : seeded(options.seed);
  }

  /** One valid value, with its optional members filled in. Undefined if none was found. */
  sample(schema: JsonObject): Json | undefined {
    return this.first([schema], ROOM);
  }

  /** Values of each type and branch that a schema allows, at its bounds if it has any. The caller must test them. */
  edges(schema: Json | undefined): Json[] {
    return this.schemas.possibleParts(schema).flatMap((part) => {
      const types = [part.type ?? (part.matches === undefined ? [] : "string")].flat();
      return enumeratedValues([part]) ?? types.flatMap((type) => this.#edgesOfType(String(type), part));
    });
  }

  #edgesOfType(type: string, part: JsonObject): Json[] {
    if (type === "string") return edgeStrings(part);
    if (type === "number" || type === "integer") return edgeNumbers(part, type === "integer");
    const values = this.#ofType(type, this.schemas.conjunction(part), 0);
    return [...take(values, type === "boolean" ? 2 : 1)];
  }

  #inOrder<T>(items: readonly T[]): readonly T[] {
    return this.#random ? shuffled(items, this.#random) : items;
  }

  /** A subschema that refers to the root in an unusual way may not compile by itself. It is then not tested here. */
  #isValid(schema: Json, value: Json): boolean {
    return tryParse(() => validatesSubschema(this.schemas, schema, value)) ?? true;
  }

  #sizeOf(value: Json): number {
    if (!isObject(value) && !Array.isArray(value)) return 1;
    const sum = (): number => Object.values(value).reduce<number>((size, item) => size + this.#sizeOf(item), 1);
    return getOrCreate(this.#sizes, value, sum);
  }

  first(together: Json[], room: number): Json | undefined {
    const byRoom = getOrCreate(this.#known, this.schemas.keyOf(together), () => new Map<number, Json | undefined>());
    if (!byRoom.has(room)) {
      const [value = this.options.isLenient && room >= MIN_ROOM ? this.#anyFor(together, room) : undefined] =
        this.validValues(together, room);
      byRoom.set(room, value);
    }
    return byRoom.get(room);
  }

  #anyFor(together: Json[], room: number): Json | undefined {
    const [value] = this.#candidates(together, Math.min(room, 1), new Set());
    return value;
  }

  *validValues(together: Json[], room: number): Iterable<Json> {
    if (room < MIN_ROOM || together.includes(false)) return;
    let tried = 0;
    for (const value of this.#candidates(together, room, new Set())) {
      const size = this.#sizeOf(value);
      if (size > MAX_VALUES && room > 0) return yield* this.validValues(together, room - 1);
      if (size > MAX_VALUES * 100) return;
      if (together.every((schema) => this.#isValid(schema, value))) yield value;
      else if (++tried > MAX_TRIED) return;
    }
  }

  /** `decided` holds the choices of which a branch is already among the schemas. */
  *#candidates(together: Json[], room: number, decided: ReadonlySet<Json>): Iterable<Json> {
    const parts = this.schemas.conjunction(...together);
    if (!this.#random) yield* this.#examples(parts);
    const listed = enumeratedValues(parts);
    if (listed) return yield* nullLast(this.#inOrder(listed), (value) => value === null);
    const choice = choicesIn(parts).find(({ id }) => !decided.has(id));
    if (choice) return yield* this.#chosen(together, choice.branches, room, new Set([...decided, choice.id]));
    for (const type of typesFor(parts)) yield* this.#ofType(type, parts, room);
    if (this.#random) yield* this.#examples(parts);
  }

  #examples(parts: SchemaConjunction): Json[] {
    // The example of a parent lacks what its child adds.
    const whole = parts.filter(
      (part, index) => part.examples && (index === 0 || parts.every((other) => other === part || !other.properties)),
    );
    const isSent = ([name]: [string, Json]): boolean => !this.schemas.isHidden(parts, name);
    return whole
      .flatMap((part) => listAt(part.examples))
      .map((each) => (isObject(each) ? objectFrom(entriesOf(each).filter(isSent)) : each));
  }

  *#chosen(together: Json[], branches: Json[], room: number, decided: ReadonlySet<Json>): Iterable<Json> {
    const inBranch = (branch: Json): Iterable<Json> => this.#candidates([...together, branch], room, decided);
    for (const branch of nullLast(this.#inOrder(branches), (each) => getMember(each, "type") === "null"))
      yield* take(inBranch(branch), MAX_TRIED_IN_BRANCH);
    // If every object of the first branch matches another too, `oneOf` needs a member that the other one rejects.
    const [value] = inBranch(branches[0] ?? false);
    const extraNames = branches.slice(1).flatMap((branch) => {
      const names = declaredProperties(this.schemas.conjunction(branch));
      return names.filter((name) => getMember(value, name) === undefined).slice(0, 1);
    });
    if (isObject(value)) yield { ...value, ...objectFrom(extraNames.map((name) => [name, null])) };
  }

  #ofType(type: string, parts: SchemaConjunction, room: number): Iterable<Json> {
    if (type === "object") return typicalObjects(this, parts, room);
    if (type === "array") return typicalArrays(this, parts, room);
    const skipped = this.#random?.(SEEDED_VARIANTS) ?? 0;
    if (type === "string") return typicalStrings(parts, skipped);
    if (type === "boolean") return this.#inOrder([true, false]);
    return type === "null" ? [null] : typicalNumbers(parts, skipped);
  }
}

const generators = new WeakMap<JsonObject, ValueGenerator>();

/** The generator for a self-contained schema, such as a rule's. */
export const generatorFor = (root: JsonObject): ValueGenerator =>
  getOrCreate(generators, root, () => new ValueGenerator(new SchemaResolver(root)));
