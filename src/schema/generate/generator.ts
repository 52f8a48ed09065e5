import { entriesOf, getMember, isObject, type Json, type JsonObject, objectFrom } from "../../json/value.js";
import { listAt } from "../../openapi/document.js";
import type { ConvertedSchemas } from "../../openapi/schema/converted-schemas.js";
import { declaredTypesOf } from "../../openapi/schema/normalize.js";
import { getOrCreate } from "../../util/collections.js";
import { declaredProperties, enumeratedValues, type SchemaConjunction } from "../conjunction.js";
import { listsFor } from "./arrays.js";
import { objectsFor } from "./objects.js";
import { numbersFor, textsFor } from "./scalars.js";
import { type MemberSource, MOST_VALUES, take } from "./search.js";

/** Optional members are filled this many levels down, and fewer where the sample would grow too large. */
const ROOM = 5;
/** Required members that go this much deeper are a circle with no way out. */
const DEEPEST = -24;
const MOST_TRIED = 200;
const TRIED_IN_BRANCH = 12;

const TYPE_BY_KEYWORD = Object.entries({
  object: ["properties", "required", "additionalProperties", "patternProperties", "minProperties"],
  array: ["items", "prefixItems", "contains", "minItems"],
  number: ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"],
});

const nullLast = <T>(items: readonly T[], isNull: (item: T) => boolean): T[] =>
  items.toSorted((a, b) => Number(isNull(a)) - Number(isNull(b)));

function typesFor(parts: SchemaConjunction): string[] {
  const named = [...new Set(parts.flatMap(declaredTypesOf))];
  if (named.length > 0) return nullLast(named, (type) => type === "null");
  const implied = TYPE_BY_KEYWORD.filter(([, keywords]) => parts.some((part) => keywords.some((key) => key in part)));
  return [...implied.map(([type]) => type), "string", "number", "object", "null"];
}

/** The choices that the parts leave, each with what tells it from the others. */
const choicesIn = (parts: SchemaConjunction): { id: Json; branches: Json[] }[] =>
  parts.flatMap((part) => [
    ...[part.oneOf, part.anyOf].flatMap((branches) => (Array.isArray(branches) ? [{ id: branches, branches }] : [])),
    ...(part.if ? [{ id: part, branches: [{ allOf: [part.if, part.then ?? {}] }, part.else ?? {}] }] : []),
  ]);

/** Makes a typical value for a converted schema: candidates are built from its keywords, and the first that fits wins. */
export class ValueGenerator implements MemberSource {
  readonly #known = new Map<Json, Map<number, Json | undefined>>();
  readonly #sizes = new WeakMap<object, number>();

  /** With `isLenient`, a value for which nothing fits is the first that was tried. */
  constructor(
    readonly schemas: ConvertedSchemas,
    readonly isLenient = false,
  ) {}

  /** Undefined if no value was found that fits. */
  sample(schema: JsonObject): Json | undefined {
    return this.first([schema], ROOM);
  }

  #sizeOf(value: Json): number {
    if (!isObject(value) && !Array.isArray(value)) return 1;
    const sum = (): number => Object.values(value).reduce<number>((size, item) => size + this.#sizeOf(item), 1);
    return getOrCreate(this.#sizes, value, sum);
  }

  first(together: Json[], room: number): Json | undefined {
    const byRoom = getOrCreate(this.#known, this.schemas.keyOf(together), () => new Map<number, Json | undefined>());
    if (!byRoom.has(room)) {
      const [value = this.isLenient && room >= DEEPEST ? this.#anyFor(together, room) : undefined] = this.fitting(
        together,
        room,
      );
      byRoom.set(room, value);
    }
    return byRoom.get(room);
  }

  #anyFor(together: Json[], room: number): Json | undefined {
    const [value] = this.#candidates(together, Math.min(room, 1), new Set());
    return value;
  }

  *fitting(together: Json[], room: number): Iterable<Json> {
    if (room < DEEPEST || together.includes(false)) return;
    let tried = 0;
    for (const value of this.#candidates(together, room, new Set())) {
      const size = this.#sizeOf(value);
      if (size > MOST_VALUES && room > 0) return yield* this.fitting(together, room - 1);
      if (size > MOST_VALUES * 100) return;
      if (together.every((schema) => this.schemas.validates(schema, value))) yield value;
      else if (++tried > MOST_TRIED) return;
    }
  }

  /** `decided` holds the choices of which a branch is already among the schemas. */
  *#candidates(together: Json[], room: number, decided: ReadonlySet<Json>): Iterable<Json> {
    const parts = this.schemas.conjunction(...together);
    yield* this.#examples(parts);
    const listed = enumeratedValues(parts);
    if (listed) return yield* nullLast(listed, (value) => value === null);
    const choice = choicesIn(parts).find(({ id }) => !decided.has(id));
    if (choice) return yield* this.#chosen(together, choice.branches, room, new Set([...decided, choice.id]));
    for (const type of typesFor(parts)) yield* this.#ofType(type, parts, room);
  }

  #examples(parts: SchemaConjunction): Json[] {
    // The example of a parent lacks what its child adds.
    const whole = parts.filter(
      (part, index) => part.examples && (index === 0 || parts.every((other) => other === part || !other.properties)),
    );
    const travels = ([name]: [string, Json]): boolean => !this.schemas.isHidden(parts, name);
    return whole
      .flatMap((part) => listAt(part.examples))
      .map((each) => (isObject(each) ? objectFrom(entriesOf(each).filter(travels)) : each));
  }

  *#chosen(together: Json[], branches: Json[], room: number, decided: ReadonlySet<Json>): Iterable<Json> {
    const inBranch = (branch: Json): Iterable<Json> => this.#candidates([...together, branch], room, decided);
    for (const branch of nullLast(branches, (each) => getMember(each, "type") === "null"))
      yield* take(inBranch(branch), TRIED_IN_BRANCH);
    // Where every object of one branch fits the next too, only a member that the next refuses tells them apart.
    const [value] = inBranch(branches[0] ?? false);
    const spoilers = branches.slice(1).flatMap((branch) => {
      const names = declaredProperties(this.schemas.conjunction(branch));
      return names.filter((name) => getMember(value, name) === undefined).slice(0, 1);
    });
    if (isObject(value)) yield { ...value, ...objectFrom(spoilers.map((name) => [name, null])) };
  }

  #ofType(type: string, parts: SchemaConjunction, room: number): Iterable<Json> {
    if (type === "object") return objectsFor(this, parts, room);
    if (type === "array") return listsFor(this, parts, room);
    if (type === "string") return textsFor(parts);
    if (type === "boolean") return [true, false];
    return type === "null" ? [null] : numbersFor(parts);
  }
}
