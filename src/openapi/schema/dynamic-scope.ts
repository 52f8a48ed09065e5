import { getMember, isObject, type Json, type JsonObject, objectAt } from "../../json/value.js";
import type { OpenApiDocument } from "../document.js";

/**
 * For each name of a `$dynamicAnchor`, the outermost schema that has declared it on the way to the current one. A schema
 * is converted once for each scope in which it is used, so that `$dynamicRef` becomes a plain `$ref`.
 */
export type DynamicScope = ReadonlyMap<string, JsonObject>;

export const EMPTY_SCOPE: DynamicScope = new Map();

/** The scope inside a schema. */
export function enterScope(document: OpenApiDocument, schema: JsonObject, outer: DynamicScope): DynamicScope {
  const resource = document.resources.containing(schema);
  if (!resource || resource.dynamicAnchors.size === 0) return outer;
  // Without an `$id`, all of a document's schemas are one resource. Authors mean each one's anchors for itself alone.
  const declaring =
    resource.root === document.root
      ? [schema, ...Object.values(objectAt(schema.$defs))].filter(isObject)
      : [...resource.dynamicAnchors.values()];
  const added = declaring.flatMap((each): [string, JsonObject][] =>
    typeof each.$dynamicAnchor === "string" && !outer.has(each.$dynamicAnchor) ? [[each.$dynamicAnchor, each]] : [],
  );
  return added.length === 0 ? outer : new Map([...outer, ...added]);
}

/** The target of a `$dynamicRef`. The scope overrides it only if the reference leads to a `$dynamicAnchor`. */
export function dynamicTarget(document: OpenApiDocument, holder: JsonObject, ref: string, scope: DynamicScope): Json {
  const target = document.target(holder, ref);
  const name = ref.split("#")[1] ?? "";
  return getMember(target, "$dynamicAnchor") === name ? (scope.get(name) ?? target) : target;
}
