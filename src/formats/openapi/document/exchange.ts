import { isJsonType } from "../../../http/media-type.js";
import { entriesOf, type Json, type JsonObject } from "../../../json/value.js";
import { ContractLoadError } from "../../../util/errors.js";
import { listAt, type OpenApiDocument, objectAt, REMOTE, textAt, UnreadableError } from "./document.js";
import { type Described, type Exchange, LOCATIONS, type Media, type Parameter, type Response } from "./operation.js";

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

function readDescribed(document: OpenApiDocument, { schema, example, examples }: JsonObject): Described {
  const found = new Map<string, Json>(example === undefined ? [] : [["", example]]);
  for (const [name, each] of entriesOf(objectAt(examples))) {
    const named = document.follow(each);
    const { dataValue: written = externalValue(document, named), value = written } = named;
    if (value !== undefined) found.set(name, value);
  }
  return { schema, examples: found };
}

function readStyle({ style, explode }: JsonObject, usual: string): Pick<Parameter, "style" | "explode"> {
  const name = textAt(style) ?? usual;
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
    ...readDescribed(document, { ...written, ...objectAt(media) }),
  };
}

function rankOf({ type }: Media): number {
  if (type.includes("*")) return 2;
  return isJsonType(type) ? 0 : 1;
}

function readContent(document: OpenApiDocument, content: Json | undefined): Media[] {
  const all = entriesOf(objectAt(content)).map(([type, value]): Media => {
    const media = document.follow(value);
    const encoding = entriesOf(objectAt(media.encoding)).map(([name, each]) => {
      const contentType = textAt(objectAt(each).contentType);
      return [name, { ...readStyle(objectAt(each), "form"), contentType }] as const;
    });
    return { type: type.trim(), encoding: new Map(encoding), ...readDescribed(document, media) };
  });
  return all.sort((a, b) => rankOf(a) - rankOf(b));
}

function readResponse(document: OpenApiDocument, code: string, value: Json): Response {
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
export function readExchange(document: OpenApiDocument, operation: JsonObject): Exchange {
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
