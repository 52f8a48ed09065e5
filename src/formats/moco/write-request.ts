import type { RequestDefinition, RulesDefinition, ValueDefinition } from "../../contract/definition.js";
import { printJson, sortedJson } from "../../contract/json/print.js";
import { type Json, objectFrom } from "../../contract/json/value.js";
import type { Condition, Field, FileRef, Rule, ValueTest } from "../../contract/model.js";

/** How a file's name is written out. */
export type NameFile = (file: FileRef) => string;

const MAPS: Partial<Record<Field, keyof RequestDefinition>> = {
  query: "queries",
  header: "headers",
  cookie: "cookies",
  form: "forms",
  jsonPath: "json_paths",
  xpath: "xpaths",
};
const MAP_KEYS = new Set<string>(Object.values(MAPS));

export const writeRules = (rules: readonly Rule[]): RulesDefinition | undefined =>
  rules.length > 0 ? objectFrom(rules.map(({ path, schema }) => [path, schema])) : undefined;

function writeValue({ operator, operand }: ValueTest, nameFile: NameFile): ValueDefinition {
  const text = typeof operand === "string" ? operand : nameFile(operand);
  return operator === "eq" ? text : { [operator]: text };
}

/** Under `json` a string is JSON text and null is absent, so those two are written as text. */
const writeSample = (value: Json): Json => (typeof value === "string" || value === null ? printJson(value) : value);

function writeCondition(condition: Condition, nameFile: NameFile): RequestDefinition {
  switch (condition.kind) {
    case "value": {
      const map = MAPS[condition.field];
      const value = writeValue(condition, nameFile);
      if (map) return { [map]: objectFrom([[condition.name, value]]) };
      return { [typeof condition.operand === "string" ? condition.field : "file"]: value };
    }
    case "json": {
      const { sample, mode, rules } = condition;
      const matched = rules.length > 0 ? { json_match: writeRules(rules) } : {};
      if (!("value" in sample)) return { file: { json: nameFile(sample) }, ...matched };
      const json = sample.fault ? sample.value : writeSample(sample.value);
      if (mode === "struct") return { struct: { json } };
      return { [mode === "equal" ? "json" : "json_contains"]: json, ...matched };
    }
    case "xml":
      if (typeof condition.sample !== "string") return { file: { xml: nameFile(condition.sample) } };
      return { [condition.mode === "struct" ? "struct" : "text"]: { xml: condition.sample } };
    case "bytes":
      return { base64: condition.bytes.toString("base64") };
    case "exactQueries":
      return {
        exact_queries: objectFrom(
          Array.from(condition.queries, ([name, tests]) => [name, tests.map((test) => writeValue(test, nameFile))]),
        ),
      };
    case "any":
      return { any_of: condition.options.map((option) => writeRequest(option, nameFile)) };
    case "not":
      return { not: writeRequest(condition.conditions, nameFile) };
    default:
      return {};
  }
}

/** One request that asks all that several do. What cannot share a key goes into `all_of`. */
export function mergeRequests(requests: readonly RequestDefinition[]): RequestDefinition {
  const merged: Record<string, unknown> = {};
  const rest: RequestDefinition[] = [];
  for (const request of requests) {
    const clashes = Object.entries(request).some(([key, value]) =>
      MAP_KEYS.has(key) ? Object.keys(value).some((name) => Object.hasOwn(merged[key] ?? {}, name)) : key in merged,
    );
    if (clashes || request.all_of || Object.getOwnPropertySymbols(request).length > 0) rest.push(request);
    else
      for (const [key, value] of Object.entries(request))
        merged[key] = MAP_KEYS.has(key) ? { ...(merged[key] as object), ...value } : value;
  }
  return rest.length > 0 ? { ...merged, all_of: rest } : merged;
}

export function writeRequest(conditions: readonly Condition[], nameFile: NameFile): RequestDefinition {
  return mergeRequests(conditions.map((condition) => writeCondition(condition, nameFile)));
}

/** A text that requests share when they ask for the same, in whatever order and letter case. */
export function requestKey(conditions: readonly Condition[]): string {
  const keys = conditions.map((condition) => {
    const normal =
      condition.kind === "value" && condition.field === "header"
        ? { ...condition, name: condition.name.toLowerCase() }
        : condition;
    if (condition.kind === "function" || condition.kind === "mount") return `${condition.kind} ${condition.at}`;
    return sortedJson(writeCondition(normal, (file) => `${file.folders.roots.at(-1)}/${file.name}`) as Json);
  });
  return [...new Set(keys)].sort().join("\n");
}
