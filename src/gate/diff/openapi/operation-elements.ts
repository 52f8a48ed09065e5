import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import type { JsonObject } from "../../../json/value.js";
import type { MessageSchemas } from "../../../openapi/message-schemas.js";
import type {
  Credential,
  MediaContent,
  OperationResponse,
  Parameter,
  SchemaWithExamples,
} from "../../../openapi/operation.js";
import type { Operation } from "../../../openapi/operations.js";
import { declaredKeysSchema } from "./consumer-schemas.js";

/** A piece of an operation that its contracts may model only in part, such as the schema of a body in XML. */
export interface OperationElement {
  /** As a sentence names it. Other versions of the operation use the same name. */
  name: string;
  side: "request" | "response";
  schema: JsonObject;
  isModelled: boolean;
  /** How its value is written, where that must not change. */
  style?: string;
  /** The elements that take its place if it is gone, the nearest first. */
  instead?: string[];
  /** Whether it matters that it is gone. */
  isNeeded?: boolean;
  /** For a request: a schema for the values that have no key but the declared ones. */
  keys?(): JsonObject;
}

const bareMediaType = ({ type }: MediaContent): string => parseMediaType(type).type;

function requestElement(values: MessageSchemas, name: string, described: SchemaWithExamples): OperationElement {
  const schema = values.schemaOf(described);
  return { name, side: "request", schema, isModelled: false, keys: () => declaredKeysSchema(values.schemas, [schema]) };
}

function parameterElement(values: MessageSchemas, parameter: Parameter, path: string): OperationElement {
  const { name, style, explode } = parameter;
  const position = path.split(`{${name}}`)[0]?.split("{").length;
  const label = parameter.in === "path" ? `path parameter ${position}` : `${parameter.in} parameter ${name}`;
  const isCompound = values.typesOf(parameter).some((type) => type === "array" || type === "object");
  const element = requestElement(values, `the ${label}`, parameter);
  // Every value is sent as text, so a plain string accepts whatever another type accepted.
  const isModelled =
    !isCompound && Object.entries(element.schema).every(([key, value]) => key === "examples" || value === "string");
  return {
    ...element,
    isModelled,
    style: isCompound || /label|matrix|json/.test(style) ? `${style} ${explode}` : undefined,
  };
}

function bodyElement(values: MessageSchemas, media: MediaContent): OperationElement {
  const type = bareMediaType(media);
  const nameOf = (each: string): string => `the request body in ${each}`;
  const instead = [type.replace(/\/.*/, "/*"), "*/*"].map(nameOf);
  return { ...requestElement(values, nameOf(type), media), isModelled: isJsonType(type), instead, isNeeded: true };
}

function responseElements(values: MessageSchemas, { code, content }: OperationResponse): OperationElement[] {
  return content.map((media, index) => {
    const nameOf = (each: string): string => `the ${each} response in ${bareMediaType(media)}`;
    const isModelled = isJsonType(media.type) && index === 0;
    const instead = [`${code[0]}XX`, "default"].map(nameOf);
    return { name: nameOf(code), side: "response", schema: values.schemaOf(media), isModelled, instead };
  });
}

/**
 * Describes security as an enum of its alternatives, each named by its schemes and scopes. Adding an alternative then
 * widens the enum, and is safe.
 */
function securityElement(security: readonly Credential[][]): OperationElement {
  const alternatives = security.map((requirement) =>
    requirement.map((each) => JSON.stringify([each.type, each.prefix, each.in, each.name, each.scopes.toSorted()])),
  );
  const isOpen = alternatives.some((requirement) => requirement.length === 0);
  const schema: OperationElement["schema"] = isOpen
    ? {}
    : { enum: alternatives.map((requirement) => requirement.sort().join()) };
  return { name: "its security", side: "request", schema, isModelled: false };
}

export function listElements({ schemas: { request, response }, path, read }: Operation): OperationElement[] {
  const { parameters, body, responses, security } = read();
  const successes = responses.map(({ code }) => code).filter((code) => /^[23]/.test(code));
  const classes = successes.map((code) => `^${code.replaceAll("X", ".")}$`);
  const statuses: OperationElement["schema"] =
    successes.length > 0 ? { type: "string", pattern: classes.join("|") } : {};
  return [
    ...parameters.map((parameter) => parameterElement(request, parameter, path)),
    ...(body?.content ?? []).map((media) => bodyElement(request, media)),
    securityElement(security),
    { name: "the list of its successes", side: "response", schema: statuses, isModelled: false },
    ...responses.flatMap((each) => responseElements(response, each)),
  ];
}
