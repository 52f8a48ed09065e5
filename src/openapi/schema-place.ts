import { FixedPlace, type Place } from "../json/place.js";
import { getMember, isObject, type Json, type JsonKey, type JsonObject } from "../json/value.js";
import { itemSchemas } from "../schema/conjunction.js";
import { branchesOf } from "../schema/resolver.js";
import type { OpenApiDocument } from "./document.js";
import type { SchemaWithExamples } from "./operation.js";
import { sourceSubschemas } from "./schema/discriminator.js";
import { subtypeChoiceAt } from "./schema/subtypes.js";

/** The schemas that may apply to a value, as they are written: those that a schema includes, its branches and its subtypes. */
function applicableParts(document: OpenApiDocument, schema: Json | undefined): JsonObject[] {
  const parts = new Set(sourceSubschemas(document, schema));
  for (const part of parts) {
    const subtypes = subtypeChoiceAt(document, part)?.subtypes.map((each) => each.schema) ?? [];
    for (const branch of [...branchesOf(part), ...subtypes])
      for (const inner of sourceSubschemas(document, branch)) parts.add(inner);
  }
  return [...parts];
}

/** The schema of the value at a path, or else of its nearest described ancestor. */
function findSubschema(document: OpenApiDocument, schema: JsonObject, [key, ...rest]: readonly JsonKey[]): JsonObject {
  const parts = key === undefined ? [] : applicableParts(document, schema);
  const candidates =
    typeof key === "number"
      ? parts.flatMap((part) => itemSchemas(part, key))
      : [
          ...parts.map(({ properties }) => getMember(properties, String(key))),
          ...parts.map((part) => part.additionalProperties),
        ];
  const inner = candidates.find(isObject);
  return inner ? findSubschema(document, inner, rest) : document.follow(schema);
}

/** The place of a parameter's or a media type's schema. It can also tell where each value inside is described. */
export class SchemaPlace extends FixedPlace {
  constructor(
    readonly document: OpenApiDocument,
    readonly described: SchemaWithExamples,
    readonly valuePath: readonly JsonKey[] = [],
  ) {
    super(document.file.source, () => {
      const { schema, at } = described;
      return document.positionOf(isObject(schema) ? findSubschema(document, schema, valuePath) : undefined, at);
    });
  }

  override ofValue(path: readonly JsonKey[]): Place {
    return new SchemaPlace(this.document, this.described, [...this.valuePath, ...path]);
  }
}
