import { printPath } from "../json/print.js";
import type { JsonKey } from "../json/value.js";

/** How a body is read: as a whole, as JSON, as server-sent events, or as one JSON value on each line. */
export type BodyRoot = "body" | "json" | "events" | "lines";
type NamedPart = "headers" | "cookies" | "queries" | "forms" | "files" | "segments" | "parts" | "scenario" | "variable";

/**
 * Where in a request or response a difference is: a part, and then the keys inside it. Examples are `["status"]`,
 * `["headers", "ETag"]` and `["json", "lines", 0, "sku"]`.
 */
export type MismatchPath =
  | readonly ["method" | "uri" | "target" | "version" | "status" | "connection" | "channel" | "credentials"]
  | readonly [BodyRoot, ...JsonKey[]]
  /** The first key is the name of a header, a field and so on. */
  | readonly [NamedPart, ...JsonKey[]]
  /** A GraphQL query, and the response keys of a field in it. */
  | readonly ["query", ...string[]]
  /** A JSONPath or an XPath, as it is written. */
  | readonly ["selector", string]
  /** A key of the contract that is about no single part of a message. */
  | readonly ["contract" | "conditional" | "any_of" | "not" | "after" | "on.complete"]
  /** A place inside a value that `within` reads as a body of its own. */
  | readonly ["within", outer: MismatchPath, inner: MismatchPath];

export function printMismatchPath(path: MismatchPath): string {
  if (path[0] === "within") return `${printMismatchPath(path[1])} → ${printMismatchPath(path[2])}`;
  const [part, ...keys] = path;
  if (part === "json") return printPath(keys);
  if (part === "body" || part === "query" || part === "events" || part === "lines")
    return part + printPath(keys).slice(1);
  const [name, ...inside] = keys;
  if (name === undefined) return part;
  if (part === "selector") return String(name);
  return (part === "variable" ? `{${name}}` : `${part}.${name}`) + printPath(inside).slice(1);
}

/** Whether a path is another one, or lies inside it. */
export const isAtOrBelow = (path: MismatchPath, parent: MismatchPath): boolean =>
  parent.every((key, index) => key === path[index]);
