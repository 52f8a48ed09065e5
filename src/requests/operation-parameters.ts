import { encodeParameter } from "../formats/openapi/parameters.js";
import { encodePath } from "../http/text.js";
import type { Json } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import { FIELD_KEYS, type Parameter } from "../openapi/operation.js";
import type { Operation } from "../openapi/operations.js";
import { PATH_PARAMETER } from "../openapi/path-template.js";
import { pathValuesOf } from "../openapi/validate.js";
import { enumeratedValues } from "../schema/conjunction.js";
import { hasName, replaceFields } from "./request-fields.js";
import { changeRequest } from "./request-parts.js";

export type ParameterValues = ReadonlyMap<Parameter, Json>;

/** Puts values into the parameters of a request for an operation. A string is sent as it is, whatever the schema says. */
export function withParameters(request: MockRequest, operation: Operation, values: ParameterValues): MockRequest {
  const inPath = new Map(pathValuesOf(operation, request.segmentedPath));
  let changed = request;
  for (const [parameter, value] of values) {
    const { name } = parameter;
    const pairs = encodeParameter(
      typeof value === "string" && parameter.style === "json" ? { ...parameter, style: "form" } : parameter,
      value,
    );
    if (parameter.in === "path") inPath.set(name, pairs[0]?.[1] ?? "");
    else changed = replaceFields(changed, FIELD_KEYS[parameter.in], hasName(FIELD_KEYS[parameter.in], name), pairs);
  }
  if (![...values.keys()].some((parameter) => parameter.in === "path")) return changed;
  // The pieces alternate between literal text and the name of a parameter.
  const pieces = operation.path
    .split(PATH_PARAMETER)
    .map((piece, index) =>
      index % 2 === 0 ? encodePath(piece) : encodePath(inPath.get(piece) ?? "1").replaceAll("/", "%2F"),
    );
  return changeRequest(changed, { target: pieces.join("") + changed.target.replace(/^[^?]*/, "") });
}

/** The names of the path parameters for which neither the document, the user nor an earlier response gave a value. */
export function madeUpPathParameters(operation: Operation, values: ParameterValues): string[] {
  const { request } = operation.schemas;
  const isKnown = (parameter: Parameter): boolean => {
    const parts = request.schemas.possibleParts(request.schemaOf(parameter));
    return (
      values.has(parameter) ||
      parameter.examples.size > 0 ||
      parts.some((part) => part.examples ?? enumeratedValues([part]))
    );
  };
  const known = operation.read().parameters.filter((each) => each.in === "path" && isKnown(each));
  const names = Array.from(operation.path.matchAll(PATH_PARAMETER), ([, name = ""]) => name);
  return names.filter((name) => !known.some((parameter) => parameter.name === name));
}
