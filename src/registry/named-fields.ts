import { parseJson } from "../json/parse.js";
import { FixedPlace, type Place } from "../json/place.js";
import { entriesOf, isObject, type Json, listAt, objectAt, valueAt } from "../json/value.js";
import { parseJsonPath, singleKey } from "../languages/json-path/parse.js";
import { readFileRef, unlessMissing } from "../load/files.js";
import { jsonOfBody, parseJsonFile } from "../load/json-body.js";
import type { Condition, GraphqlCondition } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import { listFields } from "../model/graphql.js";
import type { ResponsePart } from "../model/response-part.js";
import type { Rule } from "../model/rule.js";
import { allParts, contractConditions } from "../model/walk.js";
import { isXpath } from "../shape/xml/rules.js";
import { toArray } from "../util/collections.js";
import { tryParse, UsageError } from "../util/errors.js";

/** A field that a contract names. Arrays are looked through, so `$.lines[0].sku` has the keys `lines` and `sku`. */
interface NamedField {
  keys: readonly string[];
  at: Place;
}

/** In the keys of a path, this stands for `..`, which skips any number of keys. */
const ANY_DEPTH = "\0";

function keysOfPath(path: string): string[] {
  return parseJsonPath(path).steps.flatMap((step) => {
    if (step.kind === "descend") return ANY_DEPTH;
    const key = singleKey(step);
    return typeof key === "string" ? key : [];
  });
}

function fieldsInJson(value: Json | undefined, at: Place, keys: readonly string[] = []): NamedField[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => fieldsInJson(item, at.child(index), keys));
  return entriesOf(objectAt(value)).flatMap(([key, member]) => [
    { keys: [...keys, key], at: at.child(key) },
    ...fieldsInJson(member, at.child(key), [...keys, key]),
  ]);
}

/** `open` are the definitions that are being read, so that a recursive schema ends. */
function fieldsInSchema(
  schema: Json | undefined,
  root: Json,
  field: NamedField,
  open: readonly Json[] = [],
): NamedField[] {
  if (Array.isArray(schema)) return schema.flatMap((each) => fieldsInSchema(each, root, field, open));
  if (!isObject(schema) || open.includes(schema)) return [];
  const below = (key: string): NamedField => ({ keys: [...field.keys, key], at: field.at });
  const inner = (each: Json | undefined, place = field): NamedField[] =>
    fieldsInSchema(each, root, place, [...open, schema]);
  const target = typeof schema.$ref === "string" ? valueAt(root, schema.$ref.split("/").slice(1)) : undefined;
  return [
    ...listAt(schema.required).map((key) => below(String(key))),
    ...entriesOf(objectAt(schema.properties)).flatMap(([key, each]) => [below(key), ...inner(each, below(key))]),
    ...[target, schema.items, schema.prefixItems, schema.allOf, schema.anyOf, schema.oneOf].flatMap((each) =>
      inner(each),
    ),
  ];
}

function fieldsInRule({ path, schema, at }: Pick<Rule, "path" | "at"> & { schema?: Json }): NamedField[] {
  const keys = isXpath(path) ? undefined : tryParse(() => keysOfPath(path));
  if (!keys) return [];
  return [{ keys, at }, ...toArray<Json>(schema).flatMap((term) => fieldsInSchema(term, term, { keys, at }))];
}

/** A selected field is found by its alias or its name, and with or without the `data` that wraps it in the response. */
function fieldsInQuery({ query, positionInQuery, at }: GraphqlCondition): NamedField[] {
  return listFields(query.selection).flatMap(({ path, names, field }) => {
    const place = new FixedPlace(at.source, () => positionInQuery(field.offset));
    return [path, names].flatMap((keys) => [keys, ["data", ...keys]]).map((keys) => ({ keys, at: place }));
  });
}

function fieldsInCondition(condition: Condition): NamedField[] {
  if (condition.kind === "graphql") return [...fieldsInQuery(condition), ...fieldsInCondition(condition.variables)];
  if (condition.kind === "value" && condition.field === "jsonPath")
    return fieldsInRule({ path: condition.name, at: condition.at });
  if (condition.kind !== "json") return [];
  const { sample, rules, at } = condition;
  const json = "value" in sample ? sample.value : unlessMissing(() => parseJsonFile(readFileRef(sample), undefined));
  return [...fieldsInJson(json, at), ...rules.flatMap(fieldsInRule)];
}

function jsonOfPart(part: ResponsePart): Json | undefined {
  if (part.kind !== "body") return undefined;
  const { content } = part;
  if (content.kind === "jsonTemplate") return content.value;
  if (content.kind !== "text" || content.text.kind !== "literal") return jsonOfBody(part);
  const { text } = content.text;
  return tryParse(() => parseJson(text));
}

/** Whether one path leads to the other's field, or to something inside it. */
function reaches(named: readonly string[], wanted: readonly string[]): boolean {
  if (wanted.length === 0) return true;
  if (named.length === 0) return false;
  if (wanted[0] === ANY_DEPTH) return reaches(named, wanted.slice(1)) || reaches(named.slice(1), wanted);
  if (named[0] === ANY_DEPTH)
    return reaches(named.slice(1), wanted) || (wanted.length > 1 && reaches(named, wanted.slice(1)));
  return named[0] === wanted[0] && reaches(named.slice(1), wanted.slice(1));
}

/** Returns a function that finds where a contract names a field: in an example, a rule, a schema or a capture. */
export function fieldFinder(path: string): (contract: Contract) => Place | undefined {
  const wanted = tryParse(() => keysOfPath(path.startsWith("$") ? path : `$.${path}`));
  if (!wanted) throw new UsageError(`"${path}" is not a JSONPath, such as '$.coupon'.`);
  return (contract) =>
    [
      ...allParts(contract.response).flatMap((part) => fieldsInJson(jsonOfPart(part), part.at)),
      ...[...contract.verify.match, ...contract.verify.capture].flatMap(fieldsInRule),
      ...contractConditions(contract).flatMap(fieldsInCondition),
    ].find(({ keys }) => reaches(keys, wanted))?.at;
}
