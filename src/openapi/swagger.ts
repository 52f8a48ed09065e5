import { isJsonType } from "../http/media-type.js";
import {
  entriesOf,
  getMember,
  type Json,
  type JsonObject,
  listAt,
  mapValues,
  objectAt,
  objectFrom,
} from "../json/value.js";
import type { OpenApiDocument } from "./document.js";

const URLENCODED = "application/x-www-form-urlencoded";
const MULTIPART = "multipart/form-data";
const STYLES = new Map<Json | undefined, string>([
  ["ssv", "spaceDelimited"],
  ["tsv", "tabDelimited"],
  ["pipes", "pipeDelimited"],
]);

function convertStyle({ collectionFormat }: JsonObject): JsonObject {
  return { style: STYLES.get(collectionFormat) ?? null, explode: collectionFormat === "multi" };
}

const convertExample = (written: JsonObject): JsonObject =>
  written["x-example"] === undefined ? {} : { example: written["x-example"] };

const PARAMETER_KEYS = ["name", "in", "required", "description", "allowEmptyValue", "schema"];
const COLLECTION_FORMATS: Json[] = ["csv", "ssv", "tsv", "pipes", "multi"];

/** Except for the body, Swagger writes a schema's keywords in the parameter itself. */
function schemaIn(document: OpenApiDocument, written: JsonObject): Json {
  if (written.type === undefined && written.schema !== undefined) return written.schema;
  const isKeyword = ([key, value]: [string, Json]): boolean =>
    key === "collectionFormat" ? !COLLECTION_FORMATS.includes(value) : !PARAMETER_KEYS.includes(key);
  return document.derive(written, objectFrom(entriesOf(written).filter(isKeyword)));
}

function convertParameter(document: OpenApiDocument, written: JsonObject): JsonObject {
  const schema = schemaIn(document, written);
  const own = entriesOf(written).filter(([key]) => schema === written.schema || PARAMETER_KEYS.includes(key));
  return document.derive(written, { ...objectFrom(own), ...convertStyle(written), ...convertExample(written), schema });
}

const buildContent = (types: string[], media: (type: string) => JsonObject): JsonObject =>
  objectFrom(types.map((type) => [type, media(type)]));

function convertForm(document: OpenApiDocument, fields: JsonObject[], consumes: string[]): JsonObject {
  const byName = (read: (field: JsonObject) => Json): JsonObject =>
    objectFrom(fields.map((field) => [String(field.name), read(field)]));
  const required = fields.filter((field) => field.required === true).map(({ name }) => String(name));
  const schema = { type: "object", required, properties: byName((field) => schemaIn(document, field)) };
  const encoding = byName((field) => ({ ...convertStyle(field), allowEmptyValue: field.allowEmptyValue === true }));
  const possible = fields.some(({ type }) => type === "file") ? [MULTIPART] : [URLENCODED, MULTIPART];
  const named = consumes.filter((type) => possible.some((each) => type.startsWith(each)));
  const content = buildContent(named.length > 0 ? named : possible, () => ({ schema, encoding }));
  return { required: required.length > 0, content };
}

function convertBody(document: OpenApiDocument, parameters: JsonObject[], consumes: string[]): Json {
  const fields = parameters.filter((each) => each.in === "formData");
  if (fields.length > 0) return convertForm(document, fields, consumes);
  const body = parameters.findLast((each) => each.in === "body");
  if (!body) return null;
  const { name: _name, in: _in, schema = {}, ...rest } = body;
  const media = (): JsonObject => document.derive(body, { schema, ...convertExample(body) });
  return document.derive(body, { ...rest, content: buildContent(consumes, media) });
}

function convertResponse(document: OpenApiDocument, response: JsonObject, produces: string[]): JsonObject {
  const { schema, examples, headers, ...rest } = response;
  const written = objectAt(examples);
  const typesWithExamples = Object.keys(written).filter((type) => type.includes("/"));
  const media = (type: string): JsonObject => {
    const example = written[type] ?? written[type.replace(/\s*;.*/, "")];
    return document.derive(response, {
      ...(schema !== undefined && { schema }),
      ...(example !== undefined && { example }),
    });
  };
  // A file is not JSON, even if the document says that it produces only JSON.
  const types = getMember(schema, "type") === "file" && produces.every(isJsonType) ? ["*/*"] : produces;
  return document.derive(response, {
    ...rest,
    headers: mapValues(objectAt(headers), (header) => convertParameter(document, objectAt(header))),
    content: buildContent(schema === undefined ? typesWithExamples : types, media),
  });
}

/** Rewrites a Swagger 2.0 operation in OpenAPI 3 form. Its schemas are not changed. */
export function upgradeSwaggerOperation(document: OpenApiDocument, operation: JsonObject): JsonObject {
  const typesOf = (key: string): string[] => {
    const types = listAt(operation[key] ?? document.root[key]).map(String);
    return types.length > 0 ? types : ["application/json"];
  };
  const parameters = listAt(operation.parameters).map(objectAt);
  const responses = entriesOf(document.follow(operation.responses))
    .filter(([code]) => !code.startsWith("x-"))
    .map(
      ([code, response]) => [code, convertResponse(document, document.follow(response), typesOf("produces"))] as const,
    );
  return {
    ...operation,
    produces: typesOf("produces"),
    parameters: parameters
      .filter((each) => each.in !== "body" && each.in !== "formData")
      .map((each) => convertParameter(document, each)),
    requestBody: convertBody(document, parameters, typesOf("consumes")),
    responses: objectFrom(responses),
  };
}
