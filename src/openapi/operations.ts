import { decodePairs, percentDecode, toWire } from "../http/text.js";
import { FixedPlace, Place } from "../json/place.js";
import { entriesOf, type Json, type JsonObject, listAt, objectAt, objectFrom, textAt } from "../json/value.js";
import { groupBy } from "../util/collections.js";
import { once } from "../util/lazy.js";
import { type OpenApiDocument, UnreadableError } from "./document.js";
import { createDocumentSchemas, type DocumentSchemas } from "./message-schemas.js";
import type { OperationHeader } from "./operation.js";
import { OperationReader } from "./operation-details.js";
import { PATH_PARAMETER } from "./path-template.js";
import { upgradeSwaggerOperation } from "./swagger.js";

/** An operation, with the converted schemas of its document. */
export interface Operation extends OperationHeader {
  schemas: DocumentSchemas;
}

export const describeOperation = ({ method, key }: Operation): string => `${method} ${key}`;

/** The method and path of an operation, whatever its parameters are called. */
export const routeOf = (operation: Operation): string => describeOperation(operation).replace(PATH_PARAMETER, "{}");

const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];
const MAX_BASE_PATHS = 16;
const MAX_SERVER_URLS = 4096;
/** The keys of a path item that are not passed on to its operations. */
const PATH_ITEM_KEYS = [...METHODS, "additionalOperations", "$ref"];

/** Splits a server's URL, once for each combination of values that the variables in its path may have. */
function readServer(server: Json): Operation["servers"] {
  const { url, variables } = objectAt(server);
  const written = textAt(url) ?? "";
  // The variables in a host's name make no difference to the paths, so each gets only its default.
  const [, host = ""] = /^[^/]*\/\/([^/]*)\//.exec(written) ?? [];
  let urls = [written];
  for (const [name, variable] of entriesOf(objectAt(variables))) {
    const all = [objectAt(variable).default ?? [], listAt(objectAt(variable).enum)].flat();
    const values = written.replace(host, "").includes(`{${name}}`) ? all : all.slice(0, 1);
    const filled = urls.flatMap((each) => values.map((value) => each.replaceAll(`{${name}}`, String(value))));
    if (values.length > 0) urls = [...new Set(filled)].slice(0, MAX_SERVER_URLS);
  }
  return urls.map((each) => {
    const [origin = ""] = /^[^/]*\/\/[^/]*|^[^/]*[.:{][^/]*/.exec(each) ?? [];
    const path = each
      .slice(origin.length)
      .replace(/[?#].*/, "")
      .replace(/^\/*|\/+$/g, "");
    return { origin, base: path && `/${percentDecode(toWire(path))}` };
  });
}

/** Swagger 2 gives the parts of its server's URL separately. */
function swaggerServers({ root }: OpenApiDocument, operation: JsonObject): Json[] {
  const path = `/${textAt(root.basePath) ?? ""}`;
  const schemes = listAt(operation.schemes ?? root.schemes);
  return (schemes.length > 0 ? schemes.map((scheme) => `${scheme}:`) : [""]).map((scheme) => ({
    url: `${scheme}//${root.host ?? ""}${path}`,
  }));
}

/** A query in a key of `paths`, as in `/jobs?beta=true`, becomes a required parameter with one allowed value. */
const parametersInPathKey = (key: string): JsonObject[] =>
  decodePairs(/^[^#?]*\?([^#]*)/.exec(key)?.[1] ?? "")
    .filter(([, value]) => !value.includes("{"))
    .map(([name, value]) => ({ name, in: "query", required: true, schema: { enum: [value] } }));

/** The operations of a path item, each with its method. */
export const operationsIn = (item: JsonObject): [method: string, operation: Json][] => [
  ...entriesOf(item).filter(([method]) => METHODS.includes(method)),
  ...entriesOf(objectAt(item.additionalOperations)),
];

function readPathItem(document: OpenApiDocument, schemas: DocumentSchemas, key: string, item: JsonObject): Operation[] {
  const { root, version, file } = document;
  const shared = objectFrom(entriesOf(item).filter(([name]) => !PATH_ITEM_KEYS.includes(name)));
  return operationsIn(item).map(([method, value]): Operation => {
    const own = objectAt(value);
    const declared = [own, item, root].map((each) => listAt(each.servers)).find((each) => each.length > 0);
    const servers = (declared ?? swaggerServers(document, own)).flatMap(readServer);
    const written = ["paths", key, method];
    const at = new FixedPlace(file.source, () => new Place(file.source).below(written).position(), written);
    const read = once(() => {
      const written = document.follow(own);
      const all = [...listAt(item.parameters), ...listAt(written.parameters), ...parametersInPathKey(key)];
      const operation = { ...shared, ...written, parameters: all.map((each) => document.follow(each)) };
      const upgraded = version === "2.0" ? upgradeSwaggerOperation(document, operation) : operation;
      return new OperationReader(document, at).details(upgraded);
    });
    return {
      document,
      schemas,
      method: method.toUpperCase(),
      key,
      path: percentDecode(toWire(key.replace(/\{[?&].*|[?#].*/, ""))),
      bases: [...new Set(servers.map(({ base }) => base))].filter(Boolean).slice(0, MAX_BASE_PATHS),
      servers,
      source: { ...shared, ...own, parameters: [...listAt(item.parameters), ...listAt(own.parameters)] },
      title: textAt(own.operationId) || `${method.toUpperCase()} ${key}`,
      at,
      read,
    };
  });
}

/**
 * A sort key that puts a literal segment before a partly templated one, and that before a wholly templated one, as
 * OpenAPI requires.
 */
const specificity = (path: string): string =>
  path
    .split("/")
    .map((segment) => Number(segment.includes("{")) + Number(/^\{[^}]*\}$/.test(segment)))
    .join("")
    .padEnd(20, "0");

/** Lists a document's operations in the order in which a request is matched against them. */
export function listOperations(document: OpenApiDocument): Operation[] {
  const schemas = createDocumentSchemas(document);
  const operations = entriesOf(objectAt(document.root.paths))
    .filter(([key]) => key.startsWith("/"))
    .flatMap(([key, item]) => {
      try {
        return readPathItem(document, schemas, key, { ...document.follow(item), ...objectAt(item) });
      } catch (error) {
        if (!(error instanceof UnreadableError)) throw error;
        // Without the path item, it is not even known which operations are missing, so the loading fails.
        document.file.refuse(`This path cannot be read: ${error.message}.`, ["paths", key]);
        return [];
      }
    });
  // At the same path, an operation whose key has a query is more specific, and comes first.
  const sortKey = ({ path, key }: Operation): string => specificity(path) + Number(!key.includes("?"));
  return [...groupBy(operations, sortKey)].sort(([a], [b]) => (a < b ? -1 : 1)).flatMap(([, alike]) => alike);
}
