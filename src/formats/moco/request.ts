import type { Place } from "../../json/place.js";
import type { Condition } from "../../model/condition.js";
import type { RequestDefinition } from "../../model/definition.js";
import type { ReceivedRequest } from "../../model/received-request.js";
import { type FileNamer, KeyTable, type RequestKeys } from "./key-table.js";
import { DSL_ONLY, type ReadSettings } from "./read-values.js";
import { bodyKeys, sampleKeys } from "./request/body.js";
import { fieldKeys, lineKeys, pathKeys } from "./request/fields.js";
import { graphqlKeys } from "./request/graphql.js";
import { logicKeys, withinKeys } from "./request/nested.js";
import { uploadKeys } from "./request/uploads.js";

export type DslRequestDefinition = RequestDefinition & { [DSL_ONLY]?: (request: ReceivedRequest) => boolean };

/** Conditions are tested in this order, so the cheap ones come first. */
const KEYS: RequestKeys = {
  ...lineKeys,
  ...fieldKeys,
  ...uploadKeys,
  ...bodyKeys,
  ...sampleKeys,
  ...graphqlKeys,
  ...pathKeys,
  ...withinKeys,
  ...logicKeys,
};

export const REQUEST = new KeyTable<DslRequestDefinition, Condition>(KEYS, ({ [DSL_ONLY]: test }, at) =>
  test ? [{ kind: "function", test, at }] : [],
);

export const readRequest = (request: DslRequestDefinition, at: Place, settings: ReadSettings): Condition[] =>
  REQUEST.read(request, at, settings);

/** The keys whose entries are independent conditions, so that two requests can be merged entry by entry. */
const MAP_KEYS = new Set(["queries", "headers", "cookies", "forms", "files", "json_paths", "xpaths"]);

/** Merges requests into one that requires all of them. A request whose keys clash goes into `all_of`. */
export function mergeRequests(requests: readonly RequestDefinition[]): RequestDefinition {
  const merged: Record<string, unknown> = {};
  const rest: RequestDefinition[] = [];
  for (const request of requests) {
    const clashes = Object.entries(request).some(([key, value]) =>
      MAP_KEYS.has(key) ? Object.keys(value).some((name) => Object.hasOwn(merged[key] ?? {}, name)) : key in merged,
    );
    if (clashes || request.all_of || Object.getOwnPropertySymbols(request).length > 0) rest.push(request);
    else
      for (const [key, value] of Object.entries(request))
        merged[key] = MAP_KEYS.has(key) ? { ...(merged[key] as object), ...value } : value;
  }
  return rest.length > 0 ? { ...merged, all_of: rest } : merged;
}

const writeCondition = (condition: Condition, nameFile: FileNamer): RequestDefinition =>
  REQUEST.write(condition, { nameFile, nested: (conditions) => writeRequest(conditions, nameFile) });

export function writeRequest(conditions: readonly Condition[], nameFile: FileNamer): RequestDefinition {
  const plain = conditions.flatMap((each) => (each.kind === "decoded" ? each.decoded.approximation() : each));
  return mergeRequests(plain.map((condition) => writeCondition(condition, nameFile)));
}

/** Moco has no `any_of`, so each option becomes a contract of its own. */
export function expandAnyOf({ any_of, all_of = [], ...own }: RequestDefinition): RequestDefinition[] {
  const factors = [...(any_of ? [any_of.flatMap(expandAnyOf)] : []), ...all_of.map(expandAnyOf)];
  return factors.reduce(
    (combined, options) => combined.flatMap((first) => options.map((option) => mergeRequests([first, option]))),
    [own],
  );
}
