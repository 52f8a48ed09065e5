import { headerValues, valuesNamed } from "../http/text.js";
import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonObject,
  listAt,
  objectAt,
  textAt,
  valueAt,
} from "../json/value.js";
import type { RequestTexts } from "../model/decoded-field.js";
import type { OpenApiDocument } from "./document.js";
import type { Credential, OperationDetails } from "./operation.js";

const inAuthorization = (prefix: string): Pick<Credential, "in" | "name" | "prefix"> => ({
  in: "header",
  name: "Authorization",
  prefix: prefix.toLowerCase(),
});

function readPlacement(written: JsonObject): Omit<Credential, "scheme" | "scopes" | "written"> {
  const { type, name, scheme } = written;
  if (type === "basic" || type === "http") return { type: "http", ...inAuthorization(textAt(scheme) ?? "basic") };
  if (type === "oauth2" || type === "openIdConnect") return { type, ...inAuthorization("bearer") };
  if (type !== "apiKey") return { type: type === "mutualTLS" ? type : "undefined" };
  return { type, in: (["query", "header", "cookie"] as const).find((each) => each === written.in), name: textAt(name) };
}

/** Swagger 2 has no scheme for a bearer token, so its documents ask for one with a parameter. */
const demandsAuthorization = (parameter: Json): boolean =>
  isObject(parameter) &&
  parameter.in === "header" &&
  parameter.required === true &&
  /^authorization$/i.test(String(parameter.name));

export const securitySchemesOf = ({ root }: OpenApiDocument): JsonObject =>
  objectAt(root.securityDefinitions ?? valueAt(root, ["components", "securitySchemes"]));

/** Reads the security requirements of an operation, or else those of its document. */
export function readSecurity(document: OpenApiDocument, operation: JsonObject): Credential[][] {
  const { root } = document;
  const schemes = securitySchemesOf(document);
  const alternatives = listAt(operation.security ?? root.security).map((requirement) =>
    entriesOf(objectAt(requirement)).map(([scheme, scopes]): Credential => {
      const written = document.follow(getMember(schemes, scheme));
      return { scheme, ...readPlacement(written), scopes: listAt(scopes).map(String), written };
    }),
  );
  const declared = alternatives.length > 0 ? alternatives : [[]];
  if (document.version !== "2.0" || !listAt(operation.parameters).some(demandsAuthorization)) return declared;
  const key: Credential = {
    scheme: "Authorization",
    type: "apiKey",
    in: "header",
    name: "Authorization",
    scopes: [],
    written: {},
  };
  return declared.map((credentials) =>
    credentials.some(({ name }) => /^authorization$/i.test(name ?? "")) ? credentials : [...credentials, key],
  );
}

function describeCredential({ scheme, type, in: location, name, prefix, scopes }: Credential): string {
  const scoped = scopes.length > 0 ? ` with the ${scopes.length > 1 ? "scopes" : "scope"} ${scopes.join(", ")}` : "";
  if (prefix !== undefined) return `${prefix} credentials${scoped} in the header ${name}`;
  if (location !== undefined)
    return `a key${scoped} in the ${location === "query" ? "query parameter" : location} ${name}`;
  return type === "mutualTLS" ? "a client certificate" : `the credentials "${scheme}"${scoped}`;
}

export const describeSecurity = (security: readonly Credential[][]): string =>
  security.map((credentials) => credentials.map(describeCredential).join(" and ")).join(", or ");

function hasCredential(
  { in: location, name, prefix }: Credential,
  request: RequestTexts,
  mayLackPrefix: boolean,
): boolean {
  if (location === undefined || name === undefined) return true;
  const values =
    location === "header"
      ? headerValues(request.headers, name)
      : valuesNamed(location === "query" ? request.standardQueries : request.cookies, name);
  const prefixOf = (value: string): string | undefined =>
    /^(\S+) +\S/.exec(value)?.[1]?.toLowerCase() ?? (mayLackPrefix ? prefix : undefined);
  return values.some((value) => value !== "" && (!prefix || prefixOf(value) === prefix));
}

/**
 * Names the credentials that an operation demands, if a request has none that would do. With `mayLackPrefix`, a value
 * of one word, such as a variable's, may stand for any scheme.
 */
export function missingCredentials(
  { security }: OperationDetails,
  request: RequestTexts,
  mayLackPrefix = false,
): string | undefined {
  const isMet = security.some((credentials) =>
    credentials.every((each) => hasCredential(each, request, mayLackPrefix)),
  );
  return isMet ? undefined : describeSecurity(security);
}
