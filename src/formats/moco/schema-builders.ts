// Builders for the JSON Schema of contract files. They avoid `anyOf`, so that one mistake gives one error.

/** The part of JSON Schema that describes a contract. validate.ts reads these keywords, and no others. */
export interface FormatSchema {
  description?: string;
  examples?: readonly unknown[];
  $ref?: string;
  type?: string | string[];
  enum?: readonly unknown[];
  if?: { type: string };
  then?: FormatSchema;
  else?: FormatSchema;
  items?: FormatSchema;
  required?: string[];
  properties?: Record<string, FormatSchema>;
  additionalProperties?: FormatSchema | false;
}

export const ref = (name: string, description?: string): FormatSchema => ({ $ref: `#/$defs/${name}`, description });
export const ofTypes = (types: string, description?: string, more: FormatSchema = {}): FormatSchema => ({
  // Moco reads a null field as an absent one.
  type: [...types.split(" "), "null"],
  description,
  ...more,
});
export const fields = (properties: Record<string, FormatSchema>, required?: string[]): FormatSchema => ({
  properties,
  required,
  additionalProperties: false,
});
export const object = (
  description: string,
  properties: Record<string, FormatSchema>,
  required?: string[],
): FormatSchema => ofTypes("object", description, fields(properties, required));
export const map = (values: FormatSchema, description: string): FormatSchema =>
  ofTypes("object", description, { additionalProperties: values });
export const list = (items: FormatSchema, description: string): FormatSchema =>
  ofTypes("array", description, { items });
export const oneOrList = (name: string, description: string): FormatSchema => ({
  description,
  if: { type: "array" },
  // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
  then: { type: "array", items: ref(name) },
  else: ref(name),
});

export const SCALAR = "string number boolean";
export const string = (description: string): FormatSchema => ofTypes("string", description);
export const scalar = (description: string): FormatSchema => ofTypes(SCALAR, description);
export const flag = (description: string): FormatSchema => ofTypes("boolean string", description);
export const anyJson = (description: string): FormatSchema => ({ description });
export const stringOrList = (description: string): FormatSchema =>
  ofTypes("array string", description, { items: { type: "string" } });

export const forEachName = (names: string, schema: (name: string) => FormatSchema): Record<string, FormatSchema> =>
  Object.fromEntries(names.split(" ").map((name) => [name, schema(name.toUpperCase())]));

export const choice = (values: readonly string[], description: string): FormatSchema => ({
  enum: [...values, null],
  description,
});
