import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonObject,
  jsonType,
  listAt,
  objectAt,
} from "../../json/value.js";
import { enumeratedValues, numericArguments } from "../../schema/conjunction.js";
import type { ValueGenerator } from "../../schema/generate/generator.js";
import {
  type JsonLocation,
  lengthChanges,
  removeMember,
  replaceValue,
  resizeChanges,
  structuralChange,
  type ValueChange,
  withOtherScalars,
} from "./change.js";

/** The changes that a JSON Schema may allow to a value that validates against it. */
export function findSchemaEdges(
  schema: Json | undefined,
  generator: ValueGenerator,
  value: Json,
  path: JsonLocation,
): ValueChange[] {
  const parts = generator.schemas.possibleParts(schema);
  const choices = parts.flatMap((part) => enumeratedValues([part]) ?? []);
  const isEdge = (other: Json): boolean =>
    choices.includes(other) || typeof other === "boolean" || jsonType(other) !== jsonType(value);
  const others = generator.edges(schema).filter((other) => typeof other !== "object" || isEdge(other));
  const inPart = (part: JsonObject): ValueChange[] => {
    if (Array.isArray(value)) {
      const items = value.length > 0 ? value : generator.edges(part.items).slice(0, 1);
      const bounds = ["minItems", "maxItems"].flatMap((keyword) => numericArguments([part], keyword));
      const inItem =
        value[0] === undefined
          ? generator.edges(part.items).map((item) => replaceValue(path, [item], "structure"))
          : findSchemaEdges(part.items, generator, value[0], [...path, 0]);
      const distinct =
        part.uniqueItems === true
          ? [structuralChange(path, [...items, ...items.slice(0, 1).map(withOtherScalars)], "has one more item")]
          : [];
      return [
        ...bounds.flatMap((length) => resizeChanges(path, items, length)),
        ...inItem,
        ...lengthChanges(path, items),
        ...distinct,
      ];
    }
    if (isObject(value) && isObject(part.propertyNames)) {
      const keys = generator
        .edges({ type: "string", ...part.propertyNames })
        .filter((key) => !Object.hasOwn(value, String(key)));
      return keys
        .slice(0, 2)
        .map((key) => structuralChange([...path, String(key)], Object.values(value)[0] ?? null, "is added"));
    }
    return entriesOf(isObject(value) ? objectAt(part.properties) : {}).flatMap(([key, inner]) => {
      const member = getMember(value, key);
      const below = [...path, key];
      if (member === undefined)
        return generator
          .edges(inner)
          .slice(0, 1)
          .map((other) => replaceValue(below, other, "structure"));
      return [
        ...(listAt(part.required).includes(key) ? [] : [removeMember(below)]),
        ...findSchemaEdges(inner, generator, member, below),
      ];
    });
  };
  return [
    ...others.map((other) => replaceValue(path, other, isEdge(other) ? "structure" : "value")),
    ...parts.flatMap(inPart),
  ];
}
