import { ensure } from "../contract/collections.js";
import { ParseError } from "../contract/errors.js";
import { printPath, sortedJson } from "../contract/json/print.js";
import { entriesOf, isObject, type Json, type Key, stringsIn, valueAt } from "../contract/json/value.js";
import type { Condition } from "../contract/model.js";
import type { Variables } from "../contract/variables.js";
import { FIELDS } from "./fields.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";

/** A value that a request must have for a route to match. */
interface RouteKey {
  id: string;
  value: string;
  read(request: MockRequest): readonly (string | null)[];
}

const SCANNED = 8;
const MOST_LEAVES = 32;
// Numbers count as doubles here, so that all the values which may be equal share a key.
const leafKey = (value: Json): string =>
  typeof value === "string" ? `"${value}` : sortedJson(value, (number) => String(Number(String(number))));

function jsonKeys(value: Json, path: Key[], variables: Variables, keys: RouteKey[]): RouteKey[] {
  if (Array.isArray(value) || isObject(value)) {
    for (const [key, item] of Array.isArray(value) ? value.entries() : entriesOf(value))
      if (keys.length < MOST_LEAVES) jsonKeys(item, [...path, key], variables, keys);
  } else if (stringsIn(value).every((text) => variables.namesIn(text).length === 0)) {
    const read = (request: MockRequest): string[] => {
      const found = valueAt(request.json, path);
      return found === undefined ? [] : [leafKey(found)];
    };
    keys.push({ id: `json ${printPath(path)}`, value: leafKey(value), read });
  }
  return keys;
}

function keysOf(condition: Condition, variables: Variables): RouteKey[] {
  if (condition.kind === "json") {
    const isLiteral = condition.mode !== "struct" && condition.rules.length === 0;
    return isLiteral && "value" in condition.sample ? jsonKeys(condition.sample.value, [], variables, []) : [];
  }
  if (condition.kind === "exactQueries") {
    return [...condition.queries].flatMap(([name, tests]) =>
      tests.flatMap((test) => keysOf({ kind: "value", field: "query", name, ...test }, variables)),
    );
  }
  if (condition.kind !== "value" || condition.operator !== "eq" || condition.field === "uri") return [];
  const { field, name, operand } = condition;
  if (typeof operand !== "string" || variables.namesIn(operand).length > 0) return [];
  return [{ id: `${field} ${name}`, value: operand, read: (request) => FIELDS[field].read(request, name) }];
}

interface Split<R extends Route> {
  read: RouteKey["read"];
  byValue: Map<string, Bucket<R>>;
  rest: Bucket<R>;
}

/** The routes for one path, in order. A long list is split by the field in which its routes differ most. */
export class Bucket<R extends Route> {
  readonly routes: R[] = [];
  #split: Split<R> | null | undefined;

  #divide(): Split<R> | null {
    const keyed = this.routes.map((route) => route.contract.request.flatMap((each) => keysOf(each, route.variables)));
    const values = new Map<string, Set<string>>();
    let best: RouteKey | undefined;
    for (const key of keyed.flat()) {
      const { size } = ensure(values, key.id, () => new Set<string>()).add(key.value);
      if (size > (best ? (values.get(best.id)?.size ?? 0) : 1)) best = key;
    }
    if (!best) return null;
    const split: Split<R> = { read: best.read, byValue: new Map(), rest: new Bucket() };
    for (const [index, route] of this.routes.entries()) {
      const value = keyed[index]?.find(({ id }) => id === best.id)?.value;
      (value === undefined ? split.rest : ensure(split.byValue, value, () => new Bucket<R>())).routes.push(route);
    }
    return [split.rest, ...split.byValue.values()].some(({ routes }) => routes.length === this.routes.length)
      ? null
      : split;
  }

  /** The buckets that may hold a match, or undefined if this one is not split. */
  narrowed(request: MockRequest): Bucket<R>[] | undefined {
    if (this.routes.length <= SCANNED) return undefined;
    if (this.#split === undefined) this.#split = this.#divide();
    if (this.#split === null) return undefined;
    const buckets = [this.#split.rest];
    try {
      for (const value of this.#split.read(request)) {
        const bucket = value === null ? undefined : this.#split.byValue.get(value);
        if (bucket) buckets.push(bucket);
      }
    } catch (error) {
      // A bad path matches nothing.
      if (!(error instanceof ParseError)) throw error;
    }
    return buckets;
  }

  /** The first route that matches, unless `best` comes before it. */
  first(request: MockRequest, best: R | undefined): R | undefined {
    const narrowed = this.narrowed(request);
    if (narrowed) return narrowed.reduce((found, bucket) => bucket.first(request, found), best);
    for (const route of this.routes) {
      if (best && route.order >= best.order) break;
      if (route.enabled && route.check.test(request)) return route;
    }
    return best;
  }
}
