import { percentDecode, toWire } from "../http/text.js";
import { getMember, isObject, type Json, type JsonKey, type JsonObject, listAt, valueAt } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import type { SchemaConjunction } from "./conjunction.js";

export function pointerToPath(pointer: string, root: Json): JsonKey[] {
  let value: Json | undefined = root;
  return pointer
    .split("/")
    .slice(1)
    .map((token) => {
      const key = Array.isArray(value) ? Number(token) : token.replaceAll("~1", "/").replaceAll("~0", "~");
      value = getMember(value, key);
      return key;
    });
}

/** The subschemas of which only some apply to a value. */
export const branchesOf = (schema: JsonObject): Json[] =>
  [listAt(schema.anyOf), listAt(schema.oneOf), schema.then ?? [], schema.else ?? []].flat();

/** Follows the references inside one root schema. */
export class SchemaResolver {
  readonly #targets = new Map<string, Json | undefined>();
  readonly #standalone = new Map<JsonObject, JsonObject>();
  readonly #ids = new Map<Json, number>();

  constructor(readonly root: JsonObject) {}

  /** The schema that a `$ref` points to. Undefined unless it is a JSON Pointer to a part of the root. */
  resolve(ref: Json | undefined): Json | undefined {
    if (typeof ref !== "string") return undefined;
    const pointer = (): string => percentDecode(toWire(ref.slice(1)));
    return getOrCreate(this.#targets, ref, () =>
      /^#(\/|$)/.test(ref) ? valueAt(this.root, pointerToPath(pointer(), this.root)) : undefined,
    );
  }

  /** The given schemas, with all the schemas that they include through `$ref` and `allOf`. */
  conjunction(...schemas: (Json | undefined)[]): SchemaConjunction {
    const parts = new Set(schemas.filter(isObject));
    for (const part of parts)
      for (const inner of [this.resolve(part.$ref), ...listAt(part.allOf)]) if (isObject(inner)) parts.add(inner);
    return [...parts];
  }

  /** Like `conjunction`, but also with the branches of every `anyOf`, `oneOf` and `if`. */
  possibleParts(...schemas: (Json | undefined)[]): SchemaConjunction {
    const parts = new Set(this.conjunction(...schemas));
    for (const part of parts) for (const inner of this.conjunction(...branchesOf(part))) parts.add(inner);
    return [...parts];
  }

  /** Makes a subschema self-contained, by giving it the root's definitions. */
  standalone(schema: JsonObject): JsonObject {
    const { $defs = {}, definitions = {} } = this.root;
    return schema === this.root
      ? schema
      : getOrCreate(this.#standalone, schema, () => ({ ...schema, $defs, definitions }));
  }

  /** A string that is equal for lists of the same schemas. */
  keyOf(together: readonly Json[]): string {
    const isBare = (schema: JsonObject): boolean =>
      Object.keys(schema).every((key) => key === "$ref" || key === "$defs");
    const idOf = (schema: Json): Json =>
      isObject(schema) && isBare(schema) ? (schema.$ref ?? "") : getOrCreate(this.#ids, schema, () => this.#ids.size);
    return together.map(idOf).join();
  }

  /** Whether a declared property is left out of generated values. */
  isHidden(_parts: SchemaConjunction, _name: string): boolean {
    return false;
  }
}
