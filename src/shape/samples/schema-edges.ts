import { entriesOf, getMember, isObject, type Json, type JsonObject, jsonType } from "../../json/value.js";
import { boundaryValues, enumValues } from "../../schema/boundary-values.js";
import { listAt, numberAt, objectAt, possibleSubschemas } from "../../schema/subschemas.js";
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
  root: JsonObject,
  value: Json,
  path: JsonLocation,
): ValueChange[] {
  const parts = possibleSubschemas(schema, root);
  const choices = parts.flatMap(enumValues);
  const isEdge = (other: Json): boolean =>
    choices.includes(other) || typeof other === "boolean" || jsonType(other) !== jsonType(value);
  const others = boundaryValues(schema, root).filter((other) => typeof other !== "object" || isEdge(other));
  const inPart = (part: JsonObject): ValueChange[] => {
    if (Array.isArray(value)) {
      const items = value.length > 0 ? value : boundaryValues(part.items, root).slice(0, 1);
      const bounds = [numberAt(part, "minItems") ?? [], numberAt(part, "maxItems") ?? []].flat();
      const inItem =
        value[0] === undefined
          ? boundaryValues(part.items, root).map((item) => replaceValue(path, [item], "structure"))
          : findSchemaEdges(part.items, root, value[0], [...path, 0]);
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
      const keys = boundaryValues({ type: "string", ...part.propertyNames }, root).filter(
        (key) => !Object.hasOwn(value, String(key)),
      );
      return keys
        .slice(0, 2)
        .map((key) => structuralChange([...path, String(key)], Object.values(value)[0] ?? null, "is added"));
    }
    return entriesOf(isObject(value) ? objectAt(part, "properties") : {}).flatMap(([key, inner]) => {
      const member = getMember(value, key);
      const below = [...path, key];
      if (member === undefined)
        return boundaryValues(inner, root)
          .slice(0, 1)
          .map((other) => replaceValue(below, other, "structure"));
      return [
        ...(listAt(part, "required").includes(key) ? [] : [removeMember(below)]),
        ...findSchemaEdges(inner, root, member, below),
      ];
    });
  };
  return [
    ...others.map((other) => replaceValue(path, other, isEdge(other) ? "structure" : "value")),
    ...parts.flatMap(inPart),
  ];
}
