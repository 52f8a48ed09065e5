import { isJsonType } from "../http/media-type.js";
import { entriesOf, type Json, type JsonObject, listAt, objectAt, textAt } from "../json/value.js";
import { ContractLoadError } from "../util/errors.js";
import { type OpenApiDocument, REMOTE, UnreadableError } from "./document.js";
import {
  LOCATIONS,
  type MediaContent,
  type OperationDetails,
  type OperationResponse,
  type Parameter,
  type SchemaWithExamples,
} from "./operation.js";

/** OpenAPI 3 describes these headers by other means, and says to ignore a parameter with such a name. */
const RESERVED_HEADER = /^(accept|content-type|authorization)$/i;

function externalValue(document: OpenApiDocument, example: JsonObject): Json | undefined {
  const location = textAt(example.externalValue);
  if (location === undefined || REMOTE.test(location)) return undefined;
  try {
    return document.fileFrom(example, location).text;
  } catch (error) {
    if (!(error instanceof ContractLoadError)) throw error;
    document.warn(example, "externalValue", `The example ${location} cannot be read, so it is not used.`);
    return undefined;
  }
}

function readSchemaAndExamples(
  document: OpenApiDocument,
  { schema, example, examples }: JsonObject,
): SchemaWithExamples {
  const found = new Map<string, Json>(example === undefined ? [] : [["", example]]);
  for (const [name, each] of entriesOf(objectAt(examples))) {
    const named = document.follow(each);
    const { dataValue: written = externalValue(document, named), value = written } = named;
    if (value !== undefined) found.set(name, value);
  }
  return { schema, examples: found };
}

function readStyle({ style, explode }: JsonObject, defaultStyle: string): Pick<Parameter, "style" | "explode"> {
  const name = textAt(style) ?? defaultStyle;
  return { style: name, explode: typeof explode === "boolean" ? explode : name === "form" };
}

function readParameter(document: OpenApiDocument, written: JsonObject): Parameter {
  const location = LOCATIONS.find((each) => each === written.in);
  if (!location || written.name === undefined)
    throw new UnreadableError(`a parameter needs a "name", and "in" must be one of ${LOCATIONS.join(", ")}`);
  const [[type, media] = []] = entriesOf(objectAt(written.content));
  const style = readStyle(written, location === "query" || location === "cookie" ? "form" : "simple");
  return {
    name: String(written.name),
    in: location,
    required: written.required === true || location === "path",
    mayBeEmpty: written.allowEmptyValue === true,
    ...(isJsonType(type) ? { style: "json", explode: false } : style),
    ...readSchemaAndExamples(document, { ...written, ...objectAt(media) }),
  };
}

function preferenceRank({ type }: MediaContent): number {
  if (type.includes("*")) return 2;
  return isJsonType(type) ? 0 : 1;
}

function readContent(document: OpenApiDocument, content: Json | undefined): MediaContent[] {
  const all = entriesOf(objectAt(content)).map(([type, value]): MediaContent => {
    const media = document.follow(value);
    const encoding = entriesOf(objectAt(media.encoding)).map(([name, each]) => {
      const contentType = textAt(objectAt(each).contentType);
      return [name, { ...readStyle(objectAt(each), "form"), contentType }] as const;
    });
    return { type: type.trim(), encoding: new Map(encoding), ...readSchemaAndExamples(document, media) };
  });
  return all.sort((a, b) => preferenceRank(a) - preferenceRank(b));
}

function readResponse(document: OpenApiDocument, code: string, value: Json): OperationResponse {
  if (!/^([1-9](\d\d|XX)|default)$/i.test(code)) throw new UnreadableError(`"${code}" is not a status`);
  // Swagger 2 puts `schema` directly in the response. Many OpenAPI 3 documents still do, and mean JSON.
  const { headers, schema, content = schema && { "application/json": { schema } } } = document.follow(value);
  return {
    code: code.replace(/x/g, "X"),
    headers: entriesOf(objectAt(headers))
      .filter(([name]) => !/^content-type$/i.test(name))
      .map(([name, header]) => readParameter(document, { ...document.follow(header), name, in: "header" })),
    content: readContent(document, content),
  };
}

/** Reads the parameters, body, responses and security of an operation in OpenAPI 3 form. */
export function readOperationDetails(document: OpenApiDocument, operation: JsonObject): OperationDetails {
  // The operation's parameters come after those of its path, and replace any with the same name and location.
  const parameters = new Map<string, Parameter>();
  for (const each of listAt(operation.parameters)) {
    const parameter = readParameter(document, objectAt(each));
    const name = parameter.in === "header" ? parameter.name.toLowerCase() : parameter.name;
    if (parameter.in !== "header" || !RESERVED_HEADER.test(name)) parameters.set(`${parameter.in} ${name}`, parameter);
  }
  const body = document.follow(operation.requestBody);
  const content = readContent(document, body.content);
  return {
    parameters: [...parameters.values()],
    security: listAt(operation.security ?? document.root.security),
    body: content.length > 0 ? { required: body.required === true, content } : undefined,
    responses: entriesOf(document.follow(operation.responses))
      .filter(([code]) => !code.startsWith("x-"))
      .map(([code, response]) => readResponse(document, code, response)),
  };
}
