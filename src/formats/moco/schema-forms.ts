// Builders for the JSON Schema of contract files. They avoid `anyOf`, so that one mistake gives one error.

/** The part of JSON Schema that describes a contract. validate.ts reads these keywords, and no others. */
export interface Schema {
  description?: string;
  examples?: readonly unknown[];
  $ref?: string;
  type?: string | string[];
  enum?: readonly unknown[];
  if?: { type: string };
  then?: Schema;
  else?: Schema;
  items?: Schema;
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
}

export const ref = (name: string, description?: string): Schema => ({ $ref: `#/$defs/${name}`, description });
export const of = (types: string, description?: string, more: Schema = {}): Schema => ({
  // Moco reads a null field as an absent one.
  type: [...types.split(" "), "null"],
  description,
  ...more,
});
export const fields = (properties: Record<string, Schema>, required?: string[]): Schema => ({
  properties,
  required,
  additionalProperties: false,
});
export const object = (description: string, properties: Record<string, Schema>, required?: string[]): Schema =>
  of("object", description, fields(properties, required));
export const map = (values: Schema, description: string): Schema =>
  of("object", description, { additionalProperties: values });
export const list = (items: Schema, description: string): Schema => of("array", description, { items });
export const oneOrList = (name: string, description: string): Schema => ({
  description,
  if: { type: "array" },
  // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
  then: { type: "array", items: ref(name) },
  else: ref(name),
});

export const SCALAR = "string number boolean";
export const string = (description: string): Schema => of("string", description);
export const scalar = (description: string): Schema => of(SCALAR, description);
export const flag = (description: string): Schema => of("boolean string", description);
export const anyJson = (description: string): Schema => ({ description });
export const words = (description: string): Schema => of("array string", description, { items: { type: "string" } });

export const each = (names: string, schema: (name: string) => Schema): Record<string, Schema> =>
  Object.fromEntries(names.split(" ").map((name) => [name, schema(name.toUpperCase())]));

export const choice = (values: readonly string[], description: string): Schema => ({
  enum: [...values, null],
  description,
});
