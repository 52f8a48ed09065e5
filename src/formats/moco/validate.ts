// Validates a definition against the contract schema. It does without ajv, which would double the start-up time.

import type { Place } from "../../json/place.js";
import { printJson } from "../../json/print.js";
import { loadError } from "../../json/snippet.js";
import { asJson, isObject, type Json, type JsonKey, type JsonObject, jsonType } from "../../json/value.js";
import type { ContractDefinition, SettingDefinition } from "../../model/definition.js";
import { didYouMean } from "../../util/wording.js";
import { $defs } from "./schema.js";
import type { FormatSchema } from "./schema-builders.js";

const BY_REF = new Map(Object.entries($defs).map(([name, schema]) => [`#/$defs/${name}`, schema]));

export const allowedKeys = (name: string): string[] => Object.keys($defs[name]?.properties ?? {});

/** Keys that people often write by mistake, and that a spelling check would not connect to the right one. */
const SYNONYMS = new Map(
  Object.entries({
    query: "queries",
    params: "queries",
    url: "uri",
    path: "uri",
    body: "json",
    content: "text",
    payload: "json",
    topic: "channel",
    queue: "channel",
    metadata: "headers",
    statusCode: "status",
    code: "status",
    delay: "latency",
    contains: "contain",
    regex: "match",
    name: "description",
  }),
);

function unknownKeyHint(key: string, parent: string, allowed: string[]): string {
  const synonym = SYNONYMS.get(key);
  if (synonym && allowed.includes(synonym)) return ` Did you mean "${synonym}"?`;
  if (["request", "response", "message", "verify"].includes(parent) && allowedKeys("contract").includes(key)) {
    return ` It belongs beside "${parent}", not inside it: check the closing braces.`;
  }
  const parents = (["request", "response", "verify"] as const).filter((name) => allowedKeys(name).includes(key));
  if (allowed.includes("response") && parents.length > 0) return ` It belongs inside "${parents.join('" or "')}".`;
  return didYouMean(key, allowed) || ` It takes ${allowed.join(", ")}.`;
}

const TYPE_NAMES: Record<string, string> = { array: "a list", object: "an object", integer: "a whole number" };

function hasType(value: Json, type: string | string[]): boolean {
  const own = jsonType(value);
  if (typeof type === "string")
    return own === type || (type === "integer" && own === "number" && Number(value) % 1 === 0);
  return type.includes(own) || type.some((each) => hasType(value, each));
}

/** One walk through a definition. It throws at the first error. */
class Validation {
  readonly #path: JsonKey[] = [];

  constructor(
    readonly kind: string,
    readonly at: Place,
  ) {}

  /** The name of the key that holds the current value. */
  get #name(): string {
    return this.#path.findLast((key) => typeof key === "string") ?? this.kind;
  }

  #fail(message: string): never {
    throw loadError(this.at.below(this.#path).position(), message);
  }

  #failType(value: Json, type: string | string[]): never {
    const types = [type].flat().filter((each) => each !== "null");
    const wanted = types.map((each) => TYPE_NAMES[each] ?? `a ${each}`).join(" or ");
    const found = Array.isArray(value) ? "a list" : printJson(value)?.slice(0, 40);
    this.#fail(`${this.#path.length === 0 ? `A ${this.kind}` : `"${this.#name}"`} must be ${wanted}, not ${found}.`);
  }

  #failChoice(value: Json, choices: readonly unknown[]): never {
    const known = choices.filter((each) => typeof each === "string");
    this.#fail(`"${this.#name}" is one of ${known.join(", ")}.${didYouMean(String(value), known, 2)}`);
  }

  #failKey(key: string, allowed: string[]): never {
    const message = `Unknown key "${key}" in ${this.#path.length === 0 ? `a ${this.kind}` : `"${this.#name}"`}.`;
    throw loadError(
      this.at.below([...this.#path, key]).position("key"),
      message + unknownKeyHint(key, this.#name, allowed),
    );
  }

  #member(key: JsonKey, value: Json, schema: FormatSchema): void {
    this.#path.push(key);
    this.value(value, schema);
    this.#path.pop();
  }

  #object(object: JsonObject, { required, properties = {}, additionalProperties }: FormatSchema): void {
    const missing = required?.find((key) => object[key] === undefined);
    if (missing !== undefined) this.#fail(`"${this.#name}" needs the key "${missing}".`);
    for (const key of Object.keys(object)) {
      const schema = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
      const value = object[key];
      if (schema === false) this.#failKey(key, Object.keys(properties));
      if (schema && value !== undefined) this.#member(key, value, schema);
    }
  }

  value(value: Json, schema: FormatSchema | undefined): void {
    if (!schema) return;
    const { $ref, type, enum: choices, items } = schema;
    if ($ref) this.value(value, BY_REF.get($ref));
    if (type && !hasType(value, type)) this.#failType(value, type);
    if (choices && !choices.includes(value)) this.#failChoice(value, choices);
    if (schema.if) this.value(value, hasType(value, schema.if.type) ? schema.then : schema.else);
    if (items && Array.isArray(value)) for (const [index, item] of value.entries()) this.#member(index, item, items);
    if ((schema.properties ?? schema.additionalProperties) && isObject(value)) this.#object(value, schema);
  }
}

interface Definitions {
  contract: ContractDefinition;
  setting: SettingDefinition;
}

/** Returns the data as a typed definition, or throws a load error that points at the first mistake. */
export function validateDefinition<K extends keyof Definitions>(kind: K, data: unknown, at: Place): Definitions[K] {
  new Validation(kind, at).value(asJson(data), $defs[kind]);
  return data as Definitions[K];
}
