import { printJson } from "../../json/print.js";
import {
  entriesOf,
  isObject,
  type Json,
  type JsonObject,
  listAt,
  mapValues,
  objectAt,
  objectFrom,
} from "../../json/value.js";
import { mapSubschemas, subschemasOf } from "../../schema/keywords.js";
import { getOrCreate, toArray } from "../../util/collections.js";

// A file's list may have an entry `{ "$defs": { … } }`. A rule's schema that has no `$defs` of its own may refer to
// those. Without this, each contract from an OpenAPI document would have to repeat all the schemas that it reaches.

const DEFS = "#/$defs/";
/** Definitions are shared only if that saves this many characters. Otherwise each contract stands by itself. */
const MIN_SAVED_CHARACTERS = 100_000;

/** The keys of a contract that hold rules, and those that hold the user's data, in which any key may occur. */
const RULES_KEY = /^(json_match|xml_match|matchHeaders)$/;
const DATA_KEY = /^(json|json_contains|struct|variables|vars|response|given)$/;

export const isDefinitionsEntry = (item: unknown): item is { $defs: JsonObject } =>
  isObject(item) && isObject(item.$defs) && Object.keys(item).length === 1;

/** Copies contracts, with each object that maps paths to rules replaced. */
function mapRules(value: Json, change: (rules: JsonObject) => Json, parentKey = ""): Json {
  if (Array.isArray(value)) return value.map((item) => mapRules(item, change));
  if (!isObject(value)) return value;
  const entries = entriesOf(value).map(([key, member]): [string, Json] => {
    const isRules = RULES_KEY.test(key) || (key === "match" && (parentKey === "verify" || parentKey === "graphql"));
    if (isRules && isObject(member)) return [key, change(member)];
    return [key, DATA_KEY.test(key) ? member : mapRules(member, change, key)];
  });
  return objectFrom(entries);
}

function mapSchemas(rules: JsonObject, change: (schema: JsonObject) => Json): JsonObject {
  const changeTerm = (term: Json): Json => (isObject(term) ? change(term) : term);
  return mapValues(rules, (rule) => (Array.isArray(rule) ? rule.map(changeTerm) : changeTerm(rule)));
}

const definitionName = ({ $ref }: JsonObject): string | undefined =>
  typeof $ref === "string" && $ref.startsWith(DEFS) ? $ref.slice(DEFS.length).replace(/\/.*/s, "") : undefined;

const usedNames = new WeakMap<JsonObject, string[]>();

const namesUsedBy = (schema: JsonObject): string[] =>
  getOrCreate(usedNames, schema, () => [
    ...toArray(definitionName(schema)),
    ...subschemasOf(schema).flatMap(namesUsedBy),
  ]);

/**
 * Gives each rule's schema the shared definitions that it reaches. It changes the file's data in place, because only the
 * objects of that data have source positions.
 */
export function resolveSharedDefinitions(items: Json[]): void {
  const shared = new Map(items.flatMap((item) => (isDefinitionsEntry(item) ? entriesOf(item.$defs) : [])));
  const complete = (schema: JsonObject): JsonObject => {
    const names = new Set("$defs" in schema ? [] : namesUsedBy(schema));
    for (const name of names) for (const further of namesUsedBy(objectAt(shared.get(name)))) names.add(further);
    const found = [...names].filter((name) => shared.has(name));
    return found.length === 0
      ? schema
      : { ...schema, $defs: objectFrom(found.map((name) => [name, shared.get(name) ?? true])) };
  };
  const contracts = shared.size > 0 ? items.filter((item) => !isDefinitionsEntry(item)) : [];
  mapRules(contracts, (rules) => Object.assign(rules, mapSchemas(rules, complete)));
}

const texts = new WeakMap<JsonObject, string>();
const textOf = (schema: Json): string =>
  isObject(schema) ? getOrCreate(texts, schema, () => printJson(schema)) : printJson(schema);

/** Whether a schema's definitions mean the same anywhere: it has no identifiers, and refers only to its `$defs`. */
const isMovable = (schema: Json): boolean => !/"\$(?!defs"|ref":"#\/\$defs\/[\w.-]+")/.test(textOf(schema));

function withRenamedRefs(schema: JsonObject, suffix: string): JsonObject {
  const renamed = mapSubschemas(schema, (inner) => withRenamedRefs(inner, suffix));
  if (typeof schema.$ref === "string") renamed.$ref = schema.$ref + suffix;
  return renamed;
}

/** Definitions in which each name has one meaning. A schema's request and response forms go into different groups. */
interface DefinitionGroup {
  suffix: string;
  definitions: Map<string, Json>;
}

/** Moves the `$defs` of the contracts' rules into one entry at the start of the list, if many of them are repeated. */
export function shareDefinitions(contracts: Json[]): Json[] {
  const groups: DefinitionGroup[] = [];
  let saved = 0;
  const share = (schema: JsonObject): JsonObject => {
    const { $defs, ...rest } = schema;
    const own = entriesOf(objectAt($defs));
    if (own.length === 0 || !isMovable(rest) || !own.every(([, definition]) => isMovable(definition))) return schema;
    const agrees = ({ definitions }: DefinitionGroup): boolean =>
      own.every(([name, definition]) => textOf(definitions.get(name) ?? definition) === textOf(definition));
    // A movable definition has no `+` in its name, so a name with a suffix is never taken.
    const group = groups.find(agrees) ?? {
      suffix: groups.length > 0 ? `+${groups.length + 1}` : "",
      definitions: new Map(),
    };
    if (group.definitions.size === 0) groups.push(group);
    for (const [name, definition] of own) {
      if (group.definitions.has(name)) saved += textOf(definition).length;
      group.definitions.set(name, definition);
    }
    return withRenamedRefs(rest, group.suffix);
  };
  const rewritten = mapRules(contracts, (rules) => mapSchemas(rules, share));
  if (saved < MIN_SAVED_CHARACTERS) return contracts;
  const entries = groups.flatMap(({ suffix, definitions }) =>
    Array.from(definitions, ([name, each]): [string, Json] => [
      name + suffix,
      isObject(each) ? withRenamedRefs(each, suffix) : each,
    ]),
  );
  return [{ $defs: objectFrom(entries) }, ...listAt(rewritten)];
}
