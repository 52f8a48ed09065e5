import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import { canonicalJson } from "../../../json/print.js";
import { entriesOf, type Json, listAt, objectAt, valueAt } from "../../../json/value.js";
import type { Term } from "../../../model/vocabulary.js";
import type { OpenApiDocument } from "../../../openapi/document.js";
import type { DocumentSchemas, MessageSchemas } from "../../../openapi/message-schemas.js";
import type {
  MediaContent,
  OperationDetails,
  OperationResponse,
  Parameter,
  SchemaWithExamples,
} from "../../../openapi/operation.js";
import { declaredKeysSchema } from "./declared-keys.js";

const bareMediaType = ({ type }: MediaContent): string => parseMediaType(type).type;

function requestElement(values: MessageSchemas, name: string, described: SchemaWithExamples): Term {
  const schema = values.schemaOf(described);
  return { name, side: "request", schema, isSaid: false, keys: () => declaredKeysSchema(values.schemas, [schema]) };
}

function parameterElement(values: MessageSchemas, parameter: Parameter, path: string): Term {
  const { name, style, explode } = parameter;
  const position = path.split(`{${name}}`)[0]?.split("{").length;
  const label = parameter.in === "path" ? `path parameter ${position}` : `${parameter.in} parameter ${name}`;
  const isCompound = values.typesOf(parameter).some((type) => type === "array" || type === "object");
  const element = requestElement(values, `the ${label}`, parameter);
  // Every value is sent as text, so a plain string accepts whatever another type accepted.
  const isSaid =
    !isCompound && Object.entries(element.schema).every(([key, value]) => key === "examples" || value === "string");
  return {
    ...element,
    isSaid,
    style: isCompound || /label|matrix|json/.test(style) ? `${style} ${explode}` : undefined,
  };
}

function bodyElement(values: MessageSchemas, media: MediaContent): Term {
  const type = bareMediaType(media);
  const nameOf = (each: string): string => `the request body in ${each}`;
  const instead = [type.replace(/\/.*/, "/*"), "*/*"].map(nameOf);
  return { ...requestElement(values, nameOf(type), media), isSaid: isJsonType(type), instead, isNeeded: true };
}

function responseElements(values: MessageSchemas, { code, content }: OperationResponse): Term[] {
  return content.map((media, index) => {
    const nameOf = (each: string): string => `the ${each} response in ${bareMediaType(media)}`;
    const isSaid = isJsonType(media.type) && index === 0;
    const instead = [`${code[0]}XX`, "default"].map(nameOf);
    return { name: nameOf(code), side: "response", schema: values.schemaOf(media), isSaid, instead };
  });
}

/**
 * Describes security as an enum of its alternatives, each named by its schemes and scopes. Adding an alternative then
 * widens the enum, and is safe.
 */
function securityElement(document: OpenApiDocument, security: readonly Json[]): Term {
  const { root } = document;
  const schemes = objectAt(root.securityDefinitions ?? valueAt(root, ["components", "securitySchemes"]));
  const alternatives = security.map((requirement) =>
    entriesOf(objectAt(requirement)).map(([name, scopes]) => {
      const scheme = document.follow(schemes[name]);
      return canonicalJson([
        ...["type", "scheme", "in", "name"].map((key) => scheme[key] ?? null),
        listAt(scopes).toSorted(),
      ]);
    }),
  );
  const isOpen = alternatives.length === 0 || alternatives.some((requirement) => requirement.length === 0);
  const schema: Term["schema"] = isOpen ? {} : { enum: alternatives.map((requirement) => requirement.sort().join()) };
  return { name: "its security", side: "request", schema, isSaid: false };
}

export function listElements(
  { request, response }: DocumentSchemas,
  path: string,
  { parameters, body, responses, security }: OperationDetails,
): Term[] {
  const successes = responses.map(({ code }) => code).filter((code) => /^[23]/.test(code));
  const classes = successes.map((code) => `^${code.replaceAll("X", ".")}$`);
  const statuses: Term["schema"] = successes.length > 0 ? { type: "string", pattern: classes.join("|") } : {};
  return [
    ...parameters.map((parameter) => parameterElement(request, parameter, path)),
    ...(body?.content ?? []).map((media) => bodyElement(request, media)),
    securityElement(request.schemas.document, security),
    { name: "the list of its successes", side: "response", schema: statuses, isSaid: false },
    ...responses.flatMap((each) => responseElements(response, each)),
  ];
}
