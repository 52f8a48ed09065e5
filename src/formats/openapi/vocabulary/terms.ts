import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import { sortedJson } from "../../../json/print.js";
import { entriesOf, type Json, valueAt } from "../../../json/value.js";
import type { Term } from "../../../model/vocabulary.js";
import type { Sides, Values } from "../contracts/values.js";
import { listAt, type OpenApiDocument, objectAt } from "../document/document.js";
import type { Described, Exchange, Media, Parameter, Response } from "../document/operation.js";
import { declaredKeys } from "./keys.js";

const typeOf = ({ type }: Media): string => parseMediaType(type).type;

function requestTerm(values: Values, name: string, described: Described): Term {
  const schema = values.schemaOf(described);
  return { name, side: "request", schema, isSaid: false, keys: () => declaredKeys(values.schemas, [schema]) };
}

function ofParameter(values: Values, parameter: Parameter, path: string): Term {
  const { name, style, explode } = parameter;
  const position = path.split(`{${name}}`)[0]?.split("{").length;
  const label = parameter.in === "path" ? `path parameter ${position}` : `${parameter.in} parameter ${name}`;
  const isCompound = values.typesOf(parameter).some((type) => type === "array" || type === "object");
  const term = requestTerm(values, `the ${label}`, parameter);
  // Every value is sent as text, so a plain string accepts whatever another type accepted.
  const isSaid =
    !isCompound && Object.entries(term.schema).every(([key, value]) => key === "examples" || value === "string");
  return { ...term, isSaid, style: isCompound || /label|matrix|json/.test(style) ? `${style} ${explode}` : undefined };
}

function ofBody(values: Values, media: Media): Term {
  const type = typeOf(media);
  const nameOf = (each: string): string => `the request body in ${each}`;
  const instead = [type.replace(/\/.*/, "/*"), "*/*"].map(nameOf);
  return { ...requestTerm(values, nameOf(type), media), isSaid: isJsonType(type), instead, isNeeded: true };
}

function ofResponse(values: Values, { code, content }: Response): Term[] {
  return content.map((media, index) => {
    const nameOf = (each: string): string => `the ${each} response in ${typeOf(media)}`;
    const isSaid = isJsonType(media.type) && index === 0;
    const instead = [`${code[0]}XX`, "default"].map(nameOf);
    return { name: nameOf(code), side: "response", schema: values.schemaOf(media), isSaid, instead };
  });
}

/**
 * Describes security as an enum of its alternatives, each named by its schemes and scopes. Adding an alternative then
 * widens the enum, and is safe.
 */
function ofSecurity(document: OpenApiDocument, security: readonly Json[]): Term {
  const { root } = document;
  const schemes = objectAt(root.securityDefinitions ?? valueAt(root, ["components", "securitySchemes"]));
  const ways = security.map((way) =>
    entriesOf(objectAt(way)).map(([name, scopes]) => {
      const scheme = document.follow(schemes[name]);
      return sortedJson([
        ...["type", "scheme", "in", "name"].map((key) => scheme[key] ?? null),
        listAt(scopes).toSorted(),
      ]);
    }),
  );
  const isOpen = ways.length === 0 || ways.some((way) => way.length === 0);
  const schema: Term["schema"] = isOpen ? {} : { enum: ways.map((way) => way.sort().join()) };
  return { name: "its security", side: "request", schema, isSaid: false };
}

export function termsOf(
  { request, response }: Sides,
  path: string,
  { parameters, body, responses, security }: Exchange,
): Term[] {
  const successes = responses.map(({ code }) => code).filter((code) => /^[23]/.test(code));
  const classes = successes.map((code) => `^${code.replaceAll("X", ".")}$`);
  const statuses: Term["schema"] = successes.length > 0 ? { type: "string", pattern: classes.join("|") } : {};
  return [
    ...parameters.map((parameter) => ofParameter(request, parameter, path)),
    ...(body?.content ?? []).map((media) => ofBody(request, media)),
    ofSecurity(request.schemas.document, security),
    { name: "the list of its successes", side: "response", schema: statuses, isSaid: false },
    ...responses.flatMap((each) => ofResponse(response, each)),
  ];
}
