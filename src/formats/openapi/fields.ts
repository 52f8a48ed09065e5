import type { Pair } from "../../http/text.js";
import type { Json } from "../../json/value.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import type { Parameter, ParameterStyle } from "../../openapi/operation.js";
import type { ConvertedSchemas } from "../../openapi/schema/converted-schemas.js";
import { exactMatcher } from "../literal.js";
import { textPatterns } from "./text-patterns.js";

export const FIELD_KEYS = { query: "queries", header: "headers", cookie: "cookies" } as const;

type FieldKey = (typeof FIELD_KEYS)[keyof typeof FIELD_KEYS] | "forms";
type FieldDeclaration = Pick<Parameter, "name" | "required" | "mayBeEmpty" | "style" | "explode">;

const field = (key: FieldKey, name: string, value: ValueDefinition): RequestDefinition => ({
  [key]: { [name]: value },
});

export const literalFields = (key: FieldKey, pairs: readonly Pair[]): RequestDefinition[] =>
  pairs.map(([name, value]) => field(key, name, exactMatcher(value)));

/** Whether an object's members are sent as separate pairs, so that no pair has the parameter's own name. */
export const isSpread = (schemas: ConvertedSchemas, schema: Json, { style, explode }: ParameterStyle): boolean =>
  style === "deepObject" || (style === "form" && explode && schemas.typesOf(schema).includes("object"));

/** The request conditions for a parameter or form field with this JSON Schema. */
export function fieldConditions(
  schemas: ConvertedSchemas,
  key: FieldKey,
  schema: Json,
  described: FieldDeclaration,
): RequestDefinition[] {
  const { name, required, mayBeEmpty } = described;
  if (isSpread(schemas, schema, described)) return [];
  const tests = textPatterns(schemas, schema, name, described).map((pattern) =>
    field(key, name, { match: mayBeEmpty ? `${pattern}|` : pattern }),
  );
  if (required) return tests.length > 0 ? tests : [field(key, name, { exist: "true" })];
  // `exist: false` would make the verifier leave the header out even when the user supplies it, so use `not`.
  const absent =
    key === "headers" ? { not: field(key, name, { exist: "true" }) } : field(key, name, { exist: "false" });
  return tests.map((test) => ({ any_of: [absent, test] }));
}
