import { encodeComponent, type Pair } from "../../http/text.js";
import type { Json } from "../../json/value.js";
import type { Condition } from "../../model/condition.js";
import type { RequestDefinition } from "../../model/definition.js";
import { isSpread, type TextField } from "../../openapi/decode.js";
import { encodeField, encodeText } from "../../openapi/encode.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import { FIELD_KEYS, type Parameter } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import type { ConvertedSchemas } from "../../openapi/schema/converted-schemas.js";
import { fieldMismatches, parameterMismatches } from "../../openapi/validate.js";
import { type ConditionBuilder, literalFields, namedField } from "./conditions.js";
import { scalarPatterns, textPatterns } from "./text-patterns.js";

type NamedParameter = Parameter & { in: keyof typeof FIELD_KEYS };

export const isNamedParameter = (parameter: Parameter): parameter is NamedParameter => parameter.in !== "path";

/** All that decides which texts a parameter accepts. */
export const parameterIdentity = (values: MessageSchemas, parameter: Parameter): Json => {
  const { name, required, mayBeEmpty, style, explode } = parameter;
  return [name, required, mayBeEmpty, style, explode, values.schemaOf(parameter)];
};

/** Whether a parameter accepts every text, so that there is nothing to decode. */
export function acceptsAnyText(values: MessageSchemas, parameter: Parameter): boolean {
  const { type = "string", examples: _, ...rest } = values.schemaOf(parameter);
  return type === "string" && Object.keys(rest).length === 0 && /^(form|simple)$/.test(parameter.style);
}

/** The pairs that carry a parameter's value. */
export function encodeParameter(parameter: Parameter, value: Json): Pair[] {
  const { name, in: location } = parameter;
  if (location === "header" || location === "path") return [[name, encodeText(name, value, parameter)]];
  const pairs = encodeField(name, value, parameter);
  return location === "cookie"
    ? pairs.map(([key, text]) => [key, text.replace(/[^!-~]|[%";\\]/gu, encodeComponent)])
    : pairs;
}

/** The keys of a contract file that come nearest to a parameter or a form field. They are used only for exporting. */
export function approximateField(
  schemas: ConvertedSchemas,
  key: Parameters<typeof namedField>[0],
  field: TextField & { required: boolean; mayBeEmpty?: boolean },
): RequestDefinition[] {
  const { name, schema, required, mayBeEmpty } = field;
  if (isSpread(schemas, schema, field)) return [];
  const tests = textPatterns(schemas, schema, name, field).map((pattern) =>
    namedField(key, name, { match: mayBeEmpty ? `${pattern}|` : pattern }),
  );
  const present = namedField(key, name, { exist: "true" });
  if (required) return tests.length > 0 ? tests : [present];
  // `exist: false` would make the verifier leave the header out even when the user supplies it, so use `not`.
  const absent = key === "headers" ? { not: present } : namedField(key, name, { exist: "false" });
  return tests.map((test) => ({ any_of: [absent, test] }));
}

/** The conditions for a parameter in the query, a header or a cookie. `example` gives a valid value. */
export function parameterConditions(
  build: ConditionBuilder,
  operation: Operation,
  parameter: NamedParameter,
  example: () => Json,
): Condition[] {
  const values = operation.schemas.request;
  const { name, required, in: field } = parameter;
  const key = FIELD_KEYS[field];
  if (acceptsAnyText(values, parameter))
    return required ? build.plain([namedField(key, name, { exist: "true" })], parameter.at) : [];
  const schema = values.schemaOf(parameter);
  const isSpreadObject = isSpread(values.schemas, schema, parameter);
  const otherNames = (): Json => operation.read().parameters.map((each) => each.name);
  return build.decoded({
    field,
    name,
    isRequired: required && !isSpreadObject,
    mismatches: (request) => parameterMismatches(operation, parameter, request),
    identity: () => [parameterIdentity(values, parameter), isSpreadObject && otherNames()],
    example: () => (required ? literalFields(key, encodeParameter(parameter, example())) : []),
    approximation: () => approximateField(values.schemas, key, { ...parameter, schema }),
    texts() {
      const patterns = field === "cookie" ? undefined : scalarPatterns(values.schemas, schema, parameter);
      return (
        patterns && { ...patterns, test: (text) => fieldMismatches(values, parameter, [[name, text]]).length === 0 }
      );
    },
  });
}
