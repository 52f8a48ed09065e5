import { isJsonType } from "../http/media-type.js";
import type { Place } from "../json/place.js";
import { entriesOf, type Json, type JsonObject, listAt, objectAt, textAt } from "../json/value.js";
import { ContractLoadError } from "../util/errors.js";
import { type OpenApiDocument, REMOTE, UnreadableError } from "./document.js";
import {
  LOCATIONS,
  type MediaContent,
  type OperationDetails,
  type OperationPart,
  type OperationResponse,
  type Parameter,
  type ParameterStyle,
  type SchemaWithExamples,
} from "./operation.js";
import { readSecurity } from "./security.js";

/** OpenAPI 3 describes these headers by other means, and says to ignore a parameter with such a name. */
export const RESERVED_HEADER = /^(accept|content-type|authorization)$/i;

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

function readExamples(document: OpenApiDocument, { example, examples }: JsonObject): Map<string, Json> {
  const found = new Map<string, Json>(example === undefined ? [] : [["", example]]);
  for (const [name, each] of entriesOf(objectAt(examples))) {
    const named = document.follow(each);
    const { dataValue: written = externalValue(document, named), value = written } = named;
    if (value !== undefined) found.set(name, value);
  }
  return found;
}

function readStyle({ style, explode }: JsonObject, defaultStyle: string): ParameterStyle {
  const name = textAt(style) ?? defaultStyle;
  return { style: name, explode: typeof explode === "boolean" ? explode : name === "form" };
}

function preferenceRank({ type }: MediaContent): number {
  if (type.includes("*")) return 2;
  return isJsonType(type) ? 0 : 1;
}

/** Reads the parameters, body, responses and security of an operation in OpenAPI 3 form. */
export class OperationReader {
  /** `at` is the operation's place, which also serves for any part that has none of its own. */
  constructor(
    readonly document: OpenApiDocument,
    readonly at: Place,
  ) {}

  #part(written: JsonObject): OperationPart {
    return { written, at: this.document.at(written, this.at) };
  }

  /** `holder` is the object that has the schema and the examples. */
  #described(written: JsonObject, holder = written): SchemaWithExamples {
    const { schema } = holder;
    return { ...this.#part(written), schema, examples: readExamples(this.document, holder) };
  }

  #parameter(written: JsonObject, name = written.name, place = written.in): Parameter {
    const location = LOCATIONS.find((each) => each === place);
    if (!location || name === undefined)
      throw new UnreadableError(`a parameter needs a "name", and "in" must be one of ${LOCATIONS.join(", ")}`);
    const [[type, media] = []] = entriesOf(objectAt(written.content));
    const style = readStyle(written, location === "query" || location === "cookie" ? "form" : "simple");
    return {
      name: String(name),
      in: location,
      required: written.required === true || location === "path",
      mayBeEmpty: written.allowEmptyValue === true,
      ...(isJsonType(type) ? { style: "json", explode: false } : style),
      ...this.#described(written, { ...written, ...this.document.follow(media) }),
      at: this.document.at(written, this.at, ...("name" in written ? ["name"] : [])),
    };
  }

  #content(content: Json | undefined): MediaContent[] {
    const all = entriesOf(objectAt(content)).map(([type, value]): MediaContent => {
      const media = this.document.follow(value);
      const encoding = entriesOf(objectAt(media.encoding)).map(([name, each]) => {
        const contentType = textAt(objectAt(each).contentType);
        return [name, { ...readStyle(objectAt(each), "form"), contentType }] as const;
      });
      return { type: type.trim(), encoding: new Map(encoding), ...this.#described(media) };
    });
    return all.sort((a, b) => preferenceRank(a) - preferenceRank(b));
  }

  #response(code: string, written: JsonObject): OperationResponse {
    if (!/^([1-9](\d\d|XX)|default)$/i.test(code)) throw new UnreadableError(`"${code}" is not a status`);
    // Swagger 2 puts `schema` directly in the response. Many OpenAPI 3 documents still do, and mean JSON.
    const { headers, schema, content = schema && { "application/json": { schema } } } = written;
    return {
      ...this.#part(written),
      code: code.replace(/x/g, "X"),
      headers: entriesOf(objectAt(headers))
        .filter(([name]) => !/^content-type$/i.test(name))
        .map(([name, header]) => this.#parameter(this.document.follow(header), name, "header")),
      content: this.#content(content),
    };
  }

  details(written: JsonObject): OperationDetails {
    const { document, at } = this;
    // The operation's parameters come after those of its path, and replace any with the same name and location.
    const parameters = new Map<string, Parameter>();
    for (const each of listAt(written.parameters)) {
      const parameter = this.#parameter(objectAt(each));
      const name = parameter.in === "header" ? parameter.name.toLowerCase() : parameter.name;
      if (parameter.in !== "header" || !RESERVED_HEADER.test(name))
        parameters.set(`${parameter.in} ${name}`, parameter);
    }
    const body = document.follow(written.requestBody);
    const content = this.#content(body.content);
    return {
      written,
      at,
      parameters: [...parameters.values()],
      security: readSecurity(document, written),
      body: content.length > 0 ? { ...this.#part(body), required: body.required === true, content } : undefined,
      responses: entriesOf(document.follow(written.responses))
        .filter(([code]) => !code.startsWith("x-"))
        .map(([code, response]) => this.#response(code, document.follow(response))),
    };
  }
}
