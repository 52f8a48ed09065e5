import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import { printJson } from "../json/print.js";
import type { Json, JsonObject } from "../json/value.js";
import { ValueGenerator } from "../schema/generate/generator.js";
import { getOrCreate } from "../util/collections.js";
import { tryParse } from "../util/errors.js";
import type { OpenApiDocument } from "./document.js";
import type { SchemaWithExamples } from "./operation.js";
import { ConvertedSchemas } from "./schema/converted-schemas.js";
import { SchemaPlace } from "./schema-place.js";

/** A contract's `json` key reads a string as JSON text and null as absent, so those two values must be serialised. */
export const asJsonBody = (value: Json): Json =>
  typeof value === "string" || value === null ? printJson(value) : value;

/**
 * Gives the JSON Schema and a sample value for the parameters and bodies of a document. There is one for requests and
 * one for responses, because `readOnly` and `writeOnly` make them differ.
 */
export class MessageSchemas {
  readonly #sampler: ValueGenerator;
  readonly #converted = new Map<SchemaWithExamples, JsonObject>();

  constructor(readonly schemas: ConvertedSchemas) {
    this.#sampler = new ValueGenerator(schemas);
  }

  schemaOf(described: SchemaWithExamples): JsonObject {
    return getOrCreate(this.#converted, described, () => this.schemas.convert(described.schema));
  }

  placeOf(described: SchemaWithExamples): Place {
    return new SchemaPlace(this.schemas.document, described);
  }

  typesOf(described: SchemaWithExamples): string[] {
    return this.schemas.typesOf(this.schemaOf(described));
  }

  /**
   * Generates a valid value. If none is found, it returns the closest attempt, and `check` reports what is wrong with
   * it.
   */
  sample(described: SchemaWithExamples): Json {
    const sample = this.#sampler.sample(this.schemaOf(described));
    return sample === undefined
      ? (new ValueGenerator(this.schemas, { isLenient: true }).sample(this.schemaOf(described)) ?? {})
      : sample;
  }

  /** Many documents write a JSON example as a string. This parses it, unless the schema really describes a string. */
  parseJsonExample(described: SchemaWithExamples, example: Json): Json {
    if (typeof example !== "string") return example;
    const types = this.typesOf(described);
    const isText = types.length > 0 ? types.includes("string") : !/^\s*[[{]/.test(example);
    const parsed = isText ? undefined : tryParse(() => parseJson(example, { lenient: true }));
    return parsed === undefined ? example : parsed;
  }
}

export interface DocumentSchemas {
  request: MessageSchemas;
  response: MessageSchemas;
}

export const createDocumentSchemas = (document: OpenApiDocument): DocumentSchemas => ({
  request: new MessageSchemas(new ConvertedSchemas(document, "request")),
  response: new MessageSchemas(new ConvertedSchemas(document, "response")),
});
