import { decodePairs, percentDecode, toWire } from "../http/text.js";
import { entriesOf, type Json, type JsonObject, listAt, objectAt, textAt } from "../json/value.js";
import { groupBy } from "../util/collections.js";
import { type OpenApiDocument, UnreadableError } from "./document.js";
import type { Operation } from "./operation.js";
import { readOperationDetails } from "./operation-details.js";
import { upgradeSwaggerOperation } from "./swagger.js";

const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];
const MAX_BASE_PATHS = 16;

/** The path of a server's URL, once for each combination of values that its variables may have. */
function readBasePaths(server: Json): string[] {
  const { url, variables } = objectAt(server);
  let urls = [textAt(url) ?? ""];
  for (const [name, variable] of entriesOf(objectAt(variables))) {
    const values = [objectAt(variable).default ?? [], listAt(objectAt(variable).enum)].flat();
    urls = urls.flatMap((each) => values.map((value) => each.replaceAll(`{${name}}`, String(value))));
    urls = [...new Set(urls.map((each) => each.replace(/^([^/]*\/\/)[^/{]*(?=\/|$)/, "$1")))].slice(0, MAX_BASE_PATHS);
  }
  return urls
    .map((each) => each.replace(/^[^/]*\/\/[^/]*|^[^/]*[.:{][^/]*|[?#].*/g, "").replace(/^\/*|\/+$/g, ""))
    .filter((path) => path !== "")
    .map((path) => `/${percentDecode(toWire(path))}`);
}

/** A query in a key of `paths`, as in `/jobs?beta=true`, becomes a required parameter with one allowed value. */
const parametersInPathKey = (key: string): JsonObject[] =>
  decodePairs(/^[^#?]*\?([^#]*)/.exec(key)?.[1] ?? "")
    .filter(([, value]) => !value.includes("{"))
    .map(([name, value]) => ({ name, in: "query", required: true, enum: [value], schema: { enum: [value] } }));

function readPathItem(document: OpenApiDocument, key: string, item: JsonObject): Operation[] {
  const { root, version } = document;
  const standard = entriesOf(item).filter(([method]) => METHODS.includes(method));
  return [...standard, ...entriesOf(objectAt(item.additionalOperations))].map(([method, value]): Operation => {
    const own = objectAt(value);
    const servers = [own, item, root].map((each) => listAt(each.servers)).find((each) => each.length > 0);
    const read: Operation["read"] = () => {
      const written = document.follow(own);
      const all = [...listAt(item.parameters), ...listAt(written.parameters), ...parametersInPathKey(key)];
      const parameters = all.map((each) => document.follow(each));
      const operation = { ...written, parameters };
      return readOperationDetails(
        document,
        version === "2.0" ? upgradeSwaggerOperation(document, operation) : operation,
      );
    };
    return {
      method: method.toUpperCase(),
      key,
      path: percentDecode(toWire(key.replace(/\{[?&].*|[?#].*/, ""))),
      bases: [...new Set((servers ?? [{ url: root.basePath ?? "" }]).flatMap(readBasePaths))],
      title: textAt(own.operationId) || `${method.toUpperCase()} ${key}`,
      where: ["paths", key, method],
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
  const operations = entriesOf(objectAt(document.root.paths))
    .filter(([key]) => key.startsWith("/"))
    .flatMap(([key, item]) => {
      try {
        return readPathItem(document, key, { ...document.follow(item), ...objectAt(item) });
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
