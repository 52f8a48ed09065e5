import { entriesOf, getMember, isObject, type Json, type JsonObject, jsonType } from "../../json/value.js";
import { listAt, numberAt, objectAt, partsOf } from "../schema/parts.js";
import { type Change, otherLengths, type Path, removing, replacing, resized, structural, unlike } from "./change.js";
import { choicesOf, valuesOf } from "./of-schema.js";

/** The changes that a JSON Schema may allow to a value that validates against it. */
export function edgesOfSchema(schema: Json | undefined, root: JsonObject, value: Json, path: Path): Change[] {
  const parts = partsOf(schema, root);
  const choices = parts.flatMap(choicesOf);
  const isEdge = (other: Json): boolean =>
    choices.includes(other) || typeof other === "boolean" || jsonType(other) !== jsonType(value);
  const others = valuesOf(schema, root).filter((other) => typeof other !== "object" || isEdge(other));
  const inPart = (part: JsonObject): Change[] => {
    if (Array.isArray(value)) {
      const items = value.length > 0 ? value : valuesOf(part.items, root).slice(0, 1);
      const bounds = [numberAt(part, "minItems") ?? [], numberAt(part, "maxItems") ?? []].flat();
      const inItem =
        value[0] === undefined
          ? valuesOf(part.items, root).map((item) => replacing(path, [item], "structure"))
          : edgesOfSchema(part.items, root, value[0], [...path, 0]);
      const distinct =
        part.uniqueItems === true
          ? [structural(path, [...items, ...items.slice(0, 1).map(unlike)], "has one more item")]
          : [];
      return [
        ...bounds.flatMap((length) => resized(path, items, length)),
        ...inItem,
        ...otherLengths(path, items),
        ...distinct,
      ];
    }
    if (isObject(value) && isObject(part.propertyNames)) {
      const keys = valuesOf({ type: "string", ...part.propertyNames }, root).filter(
        (key) => !Object.hasOwn(value, String(key)),
      );
      return keys
        .slice(0, 2)
        .map((key) => structural([...path, String(key)], Object.values(value)[0] ?? null, "is added"));
    }
    return entriesOf(isObject(value) ? objectAt(part, "properties") : {}).flatMap(([key, inner]) => {
      const member = getMember(value, key);
      const below = [...path, key];
      if (member === undefined)
        return valuesOf(inner, root)
          .slice(0, 1)
          .map((other) => replacing(below, other, "structure"));
      return [
        ...(listAt(part, "required").includes(key) ? [] : [removing(below)]),
        ...edgesOfSchema(inner, root, member, below),
      ];
    });
  };
  return [
    ...others.map((other) => replacing(path, other, isEdge(other) ? "structure" : "value")),
    ...parts.flatMap(inPart),
  ];
}
