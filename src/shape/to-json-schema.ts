import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from "../json/value.js";
import { alternativesOf, type Shape, type ShapeOf } from "./shape.js";

const NOT_EMPTY = { minLength: 1, minItems: 1, minProperties: 1, type: ["string", "array", "object"] };
const NOT_EMPTY_BY_TYPE: Record<string, JsonObject> = {
  string: { minLength: 1 },
  array: { minItems: 1 },
  object: { minProperties: 1 },
};

/** Prints a shape as JSON Schema 2020-12. If the schema has to allow more than the shape, `isExact` is false. */
export function toJsonSchema(shape: Shape): { schema: Json; isExact: boolean } {
  const printer = new SchemaPrinter();
  const schema = printer.print(shape);
  const $defs = objectFrom(printer.hoisted.map((each, index) => [`rule${index}`, each]));
  return {
    schema: printer.hoisted.length > 0 && isObject(schema) ? { ...schema, $defs } : schema,
    isExact: printer.isExact,
  };
}

/** Combines schemas that must all validate. They are merged into one object unless their keywords would interfere. */
function allOf(parts: readonly JsonObject[]): JsonObject {
  const nonEmpty = parts.filter((part) => Object.keys(part).length > 0);
  const entries = nonEmpty.flatMap((part) => entriesOf(part));
  const merged = objectFrom(entries);
  // The meaning of these keywords depends on the other keywords in the same object.
  const dependsOnNeighbours = (part: JsonObject): boolean =>
    Object.keys(part).some((key) => /^(items|prefixItems|.*[pP]roperties)$/.test(key) && !/^m/.test(key));
  const collides =
    entries.some(([key, value]) => merged[key] !== value) || nonEmpty.filter(dependsOnNeighbours).length > 1;
  return collides ? { allOf: nonEmpty } : merged;
}

class SchemaPrinter {
  isExact = true;
  /** The rules' schemas that contain a `$ref`. They go into the `$defs` of the result. */
  readonly hoisted: Json[] = [];

  print(shape: Shape): Json {
    if (shape.kind === "absent") return false;
    if (shape.selections.length > 0) this.isExact = false;
    const own = this.#kind(shape);
    const filled = shape.notEmpty ? (NOT_EMPTY_BY_TYPE[String(own.type)] ?? NOT_EMPTY) : {};
    const schema = allOf([own, filled, ...shape.schemas.map((rule) => this.#embed(rule.schema))]);
    return shape.nullable ? { anyOf: [schema, { type: "null" }] } : schema;
  }

  /** A `$ref` is relative to the root of its schema, so it is rewritten when that schema is embedded in another. */
  #embed(schema: JsonObject): JsonObject {
    const base = `#/$defs/rule${this.hoisted.length}`;
    let refers = false;
    const rebase = (value: Json): Json => {
      if (Array.isArray(value)) return value.map(rebase);
      if (!isObject(value)) return value;
      const members = entriesOf(value).map(([key, member]): [string, Json] => {
        if (key !== "$ref" || typeof member !== "string" || !member.startsWith("#")) return [key, rebase(member)];
        refers = true;
        return [key, base + member.slice(1)];
      });
      return objectFrom(members);
    };
    const whole = objectFrom(entriesOf(schema).filter(([key]) => key !== "$schema"));
    const rebased = rebase(whole);
    if (!refers) return whole;
    this.hoisted.push(rebased);
    return { $ref: base };
  }

  #kind(shape: Shape): JsonObject {
    if (shape.kind === "placeholder" || shape.kind === "late" || shape.kind === "when") this.isExact = false;
    switch (shape.kind) {
      case "equal":
        return { const: shape.value };
      case "type":
        return { type: shape.type };
      case "object":
        return this.#object(shape);
      case "list":
        return this.#list(shape);
      case "bag":
        return this.#bag(shape);
      case "either":
      case "when":
        return { anyOf: alternativesOf(shape).map((option) => this.print(option)) };
      default:
        return {};
    }
  }

  #keywordUnlessEmpty(keyword: string, shape: Shape): JsonObject {
    const schema = this.print(shape);
    return isObject(schema) && Object.keys(schema).length === 0 ? {} : { [keyword]: schema };
  }

  #object({ members, rest }: ShapeOf<"object">): JsonObject {
    const required = [...members].filter(([, member]) => !member.optional).map(([key]) => key);
    return {
      type: "object",
      ...(members.size > 0 && {
        properties: objectFrom([...members].map(([key, member]) => [key, this.print(member)])),
      }),
      ...(required.length > 0 && { required }),
      ...this.#keywordUnlessEmpty("additionalProperties", rest),
    };
  }

  #list({ items, rest }: ShapeOf<"list">): JsonObject {
    const minItems = items.findLastIndex((item) => !item.optional) + 1;
    return {
      type: "array",
      ...(items.length > 0 && { prefixItems: items.map((item) => this.print(item)) }),
      ...(minItems > 0 && { minItems }),
      ...this.#keywordUnlessEmpty("items", rest),
    };
  }

  /** JSON Schema can require that each example item is found, but not that each is found in a different array item. */
  #bag({ items, others, each }: ShapeOf<"bag">): JsonObject {
    const schemas = items.map((item) => this.print(item));
    const needed = schemas.filter((_, index) => !items[index]?.optional);
    const constants = new Set(
      schemas.map((schema) => (isObject(schema) && "const" in schema ? JSON.stringify(schema.const) : "")),
    );
    const areDistinct = !constants.has("") && constants.size === items.length && needed.length === items.length;
    if (each || (items.length > 1 && !areDistinct)) this.isExact = false;
    return {
      type: "array",
      ...(needed.length > 0 && { minItems: needed.length, allOf: needed.map((contains) => ({ contains })) }),
      ...(!others && { maxItems: items.length }),
      ...(!others && items.length > 0 && { items: { anyOf: schemas } }),
    };
  }
}
