import type { ErrorObject } from "ajv";
import type { ContractDefinition, SettingDefinition } from "../../contract/definition.js";
import { asJson, type Json, toPlain, valueAt } from "../../contract/json/value.js";
import type { Place } from "../../contract/place.js";
import { loadError } from "../../contract/snippet.js";
import { didYouMean } from "../../contract/spelling.js";
import { pointerToPath } from "../../shape/json-schema.js";
import { contract, keysByDefinition, setting } from "./validator.generated.js";

export const KEYS = keysByDefinition;

/** What people write for a key, where spelling alone would not lead to it. */
const SYNONYMS = new Map(
  Object.entries({
    query: "queries",
    params: "queries",
    url: "uri",
    path: "uri",
    body: "json",
    content: "text",
    statusCode: "status",
    code: "status",
    delay: "latency",
    contains: "contain",
    regex: "match",
    name: "description",
  }),
);

function advice(key: string, parent: string, allowed: string[]): string {
  const synonym = SYNONYMS.get(key);
  if (synonym && allowed.includes(synonym)) return ` Did you mean "${synonym}"?`;
  if (["request", "response", "verify"].includes(parent) && KEYS.contract.includes(key)) {
    return ` It belongs beside "${parent}", not inside it: check the closing braces.`;
  }
  const homes = (["request", "response", "verify"] as const).filter((name) => KEYS[name].includes(key));
  if (allowed.includes("response") && homes.length > 0) return ` It belongs inside "${homes.join('" or "')}".`;
  return didYouMean(key, allowed) || ` It takes ${allowed.join(", ")}.`;
}

const ARTICLES: Record<string, string> = { array: "a list", object: "an object", integer: "a whole number" };

function fail(
  { keyword, params, instancePath, parentSchema }: ErrorObject,
  value: Json,
  at: Place,
  root: string,
): never {
  const path = pointerToPath(instancePath, value);
  const name = String(path.findLast((key) => typeof key === "string") ?? root);
  const place = at.below(path);
  if (keyword === "additionalProperties") {
    const key: string = params.additionalProperty;
    const message = `Unknown key "${key}" in ${path.length === 0 ? `a ${root}` : `"${name}"`}.`;
    throw loadError(
      place.child(key).position("key"),
      message + advice(key, name, Object.keys(parentSchema?.properties ?? {})),
    );
  }
  if (keyword === "required") throw loadError(place.position(), `"${name}" needs the key "${params.missingProperty}".`);
  if (keyword === "enum") {
    const known = params.allowedValues.filter((each: unknown) => each !== null);
    const hint = didYouMean(String(valueAt(value, path)), known, 2);
    throw loadError(place.position(), `"${name}" is one of ${known.join(", ")}.${hint}`);
  }
  const types = [params.type ?? []].flat().filter((type) => type !== "null");
  const found = Array.isArray(valueAt(value, path)) ? "a list" : JSON.stringify(valueAt(value, path))?.slice(0, 40);
  const subject = path.length === 0 ? `A ${root}` : `"${name}"`;
  throw loadError(
    place.position(),
    `${subject} must be ${types.map((type) => ARTICLES[type] ?? `a ${type}`).join(" or ")}, not ${found}.`,
  );
}

interface Definitions {
  contract: ContractDefinition;
  setting: SettingDefinition;
}

/** Where data becomes a definition. What the schema refuses stops the loading. */
export function validated<K extends keyof Definitions>(kind: K, data: unknown, at: Place): Definitions[K] {
  const validator = kind === "contract" ? contract : setting;
  const value = asJson(data);
  // An exact number such as `200.0` is an object to the validator, so a refusal is confirmed on plain data.
  const [error] = validator(value) || validator(toPlain(value)) ? [] : (validator.errors ?? []);
  return error ? fail(error, value, at, kind) : (data as Definitions[K]);
}
