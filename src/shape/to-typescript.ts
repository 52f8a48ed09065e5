import { printJson } from "../json/print.js";
import { entriesOf, getMember, isObject, type Json, type JsonObject, listAt, objectAt } from "../json/value.js";
import { enumeratedValues } from "../schema/conjunction.js";
import { SchemaResolver } from "../schema/resolver.js";
import { matchesShape } from "./matcher.js";
import { alternativesOf, type Shape, type ShapeOf } from "./shape.js";

/** A TypeScript type, as the members of its union. */
type Union = readonly string[];

interface Property {
  key: string;
  type: Union;
  optional: boolean;
}

const UNKNOWN: Union = ["unknown"];

/** Quotes a string for TypeScript source. JSON's quoting works, except for the two Unicode line separators. */
export const quoteString = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`);

const printUnion = (union: Union): string =>
  union.includes("unknown") ? "unknown" : [...new Set(union)].join(" | ") || "never";
const printGrouped = (union: Union): string =>
  new Set(union).size > 1 && !union.includes("unknown") ? `(${printUnion(union)})` : printUnion(union);
const indent = (text: string): string => text.replaceAll("\n", "\n  ");

function intersect(unions: readonly Union[]): Union {
  const known = [...new Map(unions.map((union) => [printUnion(union), union])).values()].filter(
    (union) => !union.includes("unknown"),
  );
  return known.length > 1 ? [`(${known.map(printGrouped).join(" & ")})`] : (known[0] ?? UNKNOWN);
}

function objectType(properties: readonly Property[], others: Union | undefined): Union {
  const lines = properties.map(({ key, type, optional }) => {
    const name = /^[A-Za-z_$][\w$]*$/.test(key) ? key : quoteString(key);
    return `${name}${optional ? "?" : ""}: ${printUnion(type)};`;
  });
  const all = properties.flatMap(({ type, optional }) => (optional ? [...type, "undefined"] : type));
  if (others || lines.length === 0) lines.push(`[key: string]: ${printUnion([...(others ?? []), ...all])};`);
  return [`{${indent(lines.map((line) => `\n${line}`).join(""))}\n}`];
}

/** Whether a key is named only by a `..` rule, and so may not belong to this object at all. */
const isSpeculative = ({ kind, optional, example }: Shape): boolean =>
  kind === "late" && optional && example === undefined;

const literal = (value: Json): string => (typeof value === "string" ? quoteString(value) : printJson(value));

/** Prints shapes as TypeScript types. A schema's `$ref` becomes a type alias, since it may be recursive. */
export class TypePrinter {
  /** The aliases that the printed types use, by name. */
  readonly aliases = new Map<string, string>();
  readonly #names = new Map<Json, string>();
  #placeholder = (_text: string): string => "unknown";

  print(shape: Shape, typeOfPlaceholder: (text: string) => string): string {
    this.#placeholder = typeOfPlaceholder;
    return printUnion(this.#shape(shape));
  }

  #shape(shape: Shape): Union {
    const schemas = shape.schemas.map(({ schema }) => this.#schema(schema, new SchemaResolver(schema)));
    // Where there is an example, a schema that says only "array" or "object" adds nothing to the type.
    const isBare = (union: Union): boolean =>
      shape.kind !== "any" && /^(unknown\[\]|\{\s+\[key: string\]: unknown;\s+\})$/.test(printUnion(union));
    const type = intersect([this.#kind(shape), ...schemas.filter((union) => !isBare(union))]);
    return shape.nullable ? [...type, "null"] : type;
  }

  #kind(shape: Shape): Union {
    switch (shape.kind) {
      case "absent":
        return [];
      case "equal":
        return [literal(shape.value)];
      case "type":
        return [shape.type];
      case "object":
        return this.#object(shape);
      case "placeholder":
        return [this.#placeholder(shape.text)];
      case "list":
        return this.#list(shape);
      case "bag":
        return [`${printGrouped(shape.others ? UNKNOWN : shape.items.flatMap((item) => this.#shape(item)))}[]`];
      case "either":
      case "when":
        return alternativesOf(shape)
          .filter((option) => !(option.kind === "type" && option.type === "null") || matchesShape(shape, null))
          .flatMap((option) => this.#shape(option));
      default:
        return UNKNOWN;
    }
  }

  #list({ items, rest }: ShapeOf<"list">): Union {
    if (rest.kind !== "absent") return [`${printGrouped([...items, rest].flatMap((item) => this.#shape(item)))}[]`];
    const least = items.findLastIndex((item) => !item.optional) + 1;
    const members = items.map((item, at) =>
      at < least ? printUnion(this.#shape(item)) : `${printGrouped(this.#shape(item))}?`,
    );
    return [`[${members.join(", ")}]`];
  }

  #object({ members, rest }: ShapeOf<"object">): Union {
    const present = [...members].filter(([, member]) => member.kind !== "absent" && !isSpeculative(member));
    const properties = present.map(([key, member]) => ({ key, type: this.#shape(member), optional: member.optional }));
    // Necessity lets a provider add keys, but the consumer must not read them, so they get no index signature.
    const isMap =
      rest.example !== undefined || rest.schemas.length > 0 || (rest.kind !== "absent" && properties.length === 0);
    return objectType(properties, isMap ? this.#shape(rest) : undefined);
  }

  #schema(schema: Json | undefined, resolver: SchemaResolver): Union {
    if (!isObject(schema)) return schema === false ? [] : UNKNOWN;
    const branches = (keyword: string): Union[] => listAt(schema[keyword]).map((part) => this.#schema(part, resolver));
    const choices = ["anyOf", "oneOf"]
      .filter((keyword) => keyword in schema)
      .map((keyword) => branches(keyword).flat());
    return intersect([
      this.#ownType(schema, resolver),
      this.#reference(schema, resolver),
      ...choices,
      ...branches("allOf"),
    ]);
  }

  #reference(schema: JsonObject, resolver: SchemaResolver): Union {
    const target = resolver.resolve(schema.$ref);
    if (target === undefined) return UNKNOWN;
    let name = this.#names.get(target);
    if (name === undefined) {
      name = `${
        String(schema.$ref)
          .replace(/^.*[/#]/s, "")
          .replace(/^[^A-Za-z]+|\W/g, "") || "Schema"
      }_${this.#names.size + 1}`;
      this.#names.set(target, name);
      this.aliases.set(name, printUnion(this.#schema(target, resolver)));
    }
    return [name];
  }

  #ownType(schema: JsonObject, resolver: SchemaResolver): Union {
    const choices = enumeratedValues([schema]);
    if (choices) return choices.map(literal);
    if (schema.type === undefined) return schema.matches === undefined ? UNKNOWN : ["string", "number", "boolean"];
    return [schema.type].flat().flatMap((type): Union => {
      if (type === "integer") return ["number"];
      if (type === "object") return this.#objectOfSchema(schema, resolver);
      if (type !== "array") return [String(type)];
      const items = [...listAt(schema.prefixItems), schema.items].flatMap((item) => this.#schema(item, resolver));
      return [`${printGrouped(items)}[]`];
    });
  }

  #objectOfSchema(schema: JsonObject, resolver: SchemaResolver): Union {
    const declared = objectAt(schema.properties);
    const required = listAt(schema.required).map(String);
    const keys = new Set([...entriesOf(declared).map(([key]) => key), ...required]);
    const properties = [...keys].map((key) => ({
      key,
      type: this.#schema(getMember(declared, key), resolver),
      optional: !required.includes(key),
    }));
    const { additionalProperties } = schema;
    const isMap = isObject(additionalProperties) || (keys.size === 0 && additionalProperties !== false);
    return objectType(properties, isMap ? this.#schema(additionalProperties, resolver) : undefined);
  }
}
