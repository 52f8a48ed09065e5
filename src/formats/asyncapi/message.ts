import { isJsonType } from "../../http/media-type.js";
import type { Place } from "../../json/place.js";
import { entriesOf, getMember, type Json, type JsonObject, listAt, objectAt, textAt } from "../../json/value.js";
import { type MessageDetails, otherKeysOf } from "../../openapi/declared-message.js";
import { type OpenApiDocument, REMOTE, UnreadableError } from "../../openapi/document.js";
import type { Parameter } from "../../openapi/operation.js";
import { sourceSubschemas } from "../../openapi/schema/discriminator.js";
import { ContractLoadError } from "../../util/errors.js";

const JSON_SCHEMA_FORMAT = /^application\/(vnd\.aai\.asyncapi|vnd\.oai\.openapi|schema\+(json|yaml))/i;
const SCHEMA_LANGUAGE = /avro|protobuf|raml/i;

/** An operation or a message with its traits. In AsyncAPI 2 a trait's key wins, and in 3 the object's own. */
export function withTraits(document: OpenApiDocument, written: JsonObject): JsonObject[] {
  const traits = listAt(written.traits).map((trait) => document.follow(trait));
  return isVersion2(document) ? [written, ...traits] : [...traits, written];
}

export const isVersion2 = ({ root }: OpenApiDocument): boolean => String(root.asyncapi).startsWith("2");

/** Unwraps a schema that names its format, and throws unless that is a kind of JSON Schema. */
function jsonSchemaOf(document: OpenApiDocument, written: Json | undefined, outerFormat?: Json): Json | undefined {
  const check = (format: Json | undefined): void => {
    if (typeof format !== "string" || JSON_SCHEMA_FORMAT.test(format)) return;
    const language = SCHEMA_LANGUAGE.exec(format)?.[0].replace(/^./, (letter) => letter.toUpperCase()) ?? format;
    throw new UnreadableError(`its schema is in ${language}, and mocoz reads only JSON Schema`);
  };
  if (written === undefined) return undefined;
  check(outerFormat);
  const { schemaFormat, schema } = document.follow(written);
  check(schemaFormat);
  return schema ?? written;
}

function readHeaders(document: OpenApiDocument, parts: JsonObject[], example: JsonObject, at: Place): Parameter[] {
  const required = parts.flatMap((part) => listAt(part.required));
  const declared = new Map<string, Json>([
    ...required.map((name): [string, Json] => [String(name), {}]),
    ...parts.flatMap((part) => entriesOf(objectAt(part.properties))),
  ]);
  return Array.from(declared, ([name, schema]) => {
    const value = getMember(example, name);
    return {
      name,
      in: "header",
      required: required.includes(name),
      mayBeEmpty: true,
      style: "simple",
      explode: false,
      schema,
      examples: new Map(value === undefined ? [] : [["", value]]),
      written: { schema },
      at: document.at(schema, at),
    };
  });
}

function contentTypeOf(document: OpenApiDocument, message: JsonObject, schema: Json | undefined): string {
  const isText = sourceSubschemas(document, schema).some(({ type }) => type === "string");
  const type =
    textAt(message.contentType ?? document.root.defaultContentType) ?? (isText ? "text/plain" : "application/json");
  if (schema === undefined || isJsonType(type) || isText || type.startsWith("text/plain")) return type;
  throw new UnreadableError(`its payload is sent as ${type}, which mocoz cannot decode`);
}

/** Reads one message of AsyncAPI 2 or 3. `outerKeys` are the keys of its operation and channel that no contract holds. */
export function readMessage(
  document: OpenApiDocument,
  written: JsonObject,
  outerKeys: [string, Json][],
  at: Place,
): MessageDetails {
  const layers = withTraits(document, written);
  const message: JsonObject = Object.assign({}, ...layers);
  const schema = jsonSchemaOf(document, message.payload, message.schemaFormat);
  const example = document.follow(listAt(message.examples)[0]);
  const type = contentTypeOf(document, message, schema);
  const examples = new Map(example.payload === undefined ? [] : [["", example.payload]]);
  const headerParts = layers.flatMap(({ headers }) => sourceSubschemas(document, jsonSchemaOf(document, headers)));
  const handled = ["payload", "headers", "name", "messageId", "traits", "schemaFormat", "contentType"];
  return {
    media: schema === undefined ? undefined : { type, schema, examples, encoding: new Map(), written, at },
    headers: readHeaders(document, headerParts, objectAt(example.headers), at),
    otherKeys: new Map([
      ...outerKeys,
      ...otherKeysOf("the message", message, handled),
      ...headerParts.flatMap((part) =>
        otherKeysOf("its headers", part, ["type", "properties", "required", "allOf", "$ref"]),
      ),
      ["its content type", type],
    ]),
  };
}

/** The text of the file that a payload's schema is in. It may be in a language that has no digest, such as Protobuf. */
export function schemaFileText(document: OpenApiDocument, { payload }: JsonObject): string {
  const holder = objectAt(getMember(payload, "schema") ?? payload);
  const [location = ""] = (textAt(holder.$ref) ?? "").split("#");
  if (location === "" || REMOTE.test(location)) return "";
  try {
    return document.fileFrom(holder, location).text;
  } catch (error) {
    if (error instanceof ContractLoadError) return "";
    throw error;
  }
}
