import { entriesOf, getMember, type JsonObject, listAt, objectAt, textAt, valueAt } from "../json/value.js";
import type { OpenApiDocument } from "./document.js";
import type { Credential } from "./operation.js";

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
  return { type, in: written.in === "query" || written.in === "cookie" ? written.in : "header", name: textAt(name) };
}

/** Reads the security requirements of an operation, or else those of its document. */
export function readSecurity(document: OpenApiDocument, operation: JsonObject): Credential[][] {
  const { root } = document;
  const schemes = root.securityDefinitions ?? valueAt(root, ["components", "securitySchemes"]);
  const alternatives = listAt(operation.security ?? root.security).map((requirement) =>
    entriesOf(objectAt(requirement)).map(([scheme, scopes]): Credential => {
      const written = document.follow(getMember(schemes, scheme));
      return { scheme, ...readPlacement(written), scopes: listAt(scopes).map(String), written };
    }),
  );
  return alternatives.length > 0 ? alternatives : [[]];
}
