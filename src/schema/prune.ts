import { getMember, isObject, type Json, type JsonObject, mapValues, objectAt } from "../json/value.js";
import { getOrCreate } from "../util/collections.js";
import { KEYWORDS, subschemasOf } from "./keywords.js";
import { SchemaResolver } from "./resolver.js";

/** Below this many definitions, compiling them all is cheap. */
const MIN_PRUNED_DEFINITIONS = 16;

const MAX_PRUNED_VARIANTS = 8;

const prunedRoots = new WeakMap<JsonObject, Map<string, JsonObject>>();

/** The subschemas that validating a value may apply. It may include some more. */
function reachedSchemas(root: JsonObject, whole: Json): ReadonlyMap<Json, unknown> {
  const resolver = new SchemaResolver(root);
  const visited = new Map<Json, Set<Json>>();
  const visit = (schema: Json | undefined, value: Json): void => {
    if (!isObject(schema)) return;
    const values = getOrCreate(visited, schema, () => new Set<Json>());
    // All scalars reach the same subschemas.
    const key = isObject(value) || Array.isArray(value) ? value : null;
    if (values.has(key)) return;
    values.add(key);
    const { $defs, properties, ...others } = schema;
    visit(resolver.resolve(schema.$ref), value);
    for (const [name, member] of isObject(value) ? Object.entries(value) : [])
      visit(getMember(properties, name), member);
    for (const [keyword, argument] of Object.entries(others)) {
      const isForMembers = KEYWORDS.get(keyword)?.type !== undefined;
      for (const inner of subschemasOf({ [keyword]: argument }))
        for (const each of isForMembers ? Object.values(key ?? {}) : [value])
          visit(inner, keyword === "propertyNames" ? null : each);
    }
  };
  visit(root, whole);
  return visited;
}

/**
 * A schema that treats one value as `root` does, with `true` for each definition that the value does not reach. In a
 * large document one schema may refer to hundreds, and ajv would compile them all to explain a single violation. `root`
 * must be one that `compileFastTest` accepts, so that its only references are to its `$defs`.
 */
export function pruneDefinitions(root: JsonObject, value: Json): JsonObject {
  const $defs = objectAt(root.$defs);
  if (Object.keys($defs).length < MIN_PRUNED_DEFINITIONS) return root;
  const reached = reachedSchemas(root, value);
  const isKept = (definition: Json): boolean => !isObject(definition) || reached.has(definition);
  const kept = Object.values($defs).map(isKept).map(Number).join("");
  const byKept = getOrCreate(prunedRoots, root, () => new Map<string, JsonObject>());
  // ajv keeps every schema that it has compiled, so requests with ever new values must not add more and more.
  if (!byKept.has(kept) && byKept.size >= MAX_PRUNED_VARIANTS) return root;
  return getOrCreate(byKept, kept, () => ({
    ...root,
    $defs: mapValues($defs, (each) => (isKept(each) ? each : true)),
  }));
}
