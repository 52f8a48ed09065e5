import { ContractAssertion, ContractContainer } from "mocoz";
import { served } from "../../support/formats.js";
import { project } from "../../support/project.js";
import { failingPaths, provider } from "../../support/servers.js";

export const openapi = (paths, more = {}) => ({ openapi: "3.0.3", info: { title: "t", version: "1" }, paths, ...more });
export const swagger = (paths, more = {}) => ({ swagger: "2.0", info: { title: "t", version: "1" }, paths, ...more });

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const json = (schema, more) => ({ content: { "application/json": { schema, ...more } } });
export const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
export const [STRING, INTEGER] = ["string", "integer"].map((type) => ({ type }));
export const DONE = { responses: { 204: {} } };

/** A document whose GET /a answers with a schema. */
export const answering = (schema, schemas = {}, version = "3.0.3") =>
  openapi({ "/a": { get: { responses: { 200: json(schema) } } } }, { openapi: version, components: { schemas } });

export const mockOfDocument = (document, files) => served({ "api.json": document, ...files }, "api.json");

/** The requests that verifying a document sends, and the paths at which the answer fails. */
export async function verified(document, answer, options) {
  const { contracts } = new ContractContainer("api.json", { cwd: project({ "api.json": document }) });
  const { url, seen } = await provider({ headers: { "Content-Type": "application/json" }, ...answer });
  const sent = contracts.filter(({ definition }) => !definition.verify?.skip);
  return { seen, failing: await failingPaths(new ContractAssertion(sent, options).setBaseUrl(url).assertContract()) };
}
