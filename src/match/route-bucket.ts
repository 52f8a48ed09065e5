import { getOrCreate } from "../util/collections.js";
import { ParseError } from "../util/errors.js";
import type { RouteKey } from "./condition-kind.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";

const MAX_UNSPLIT_ROUTES = 8;

interface Split<R extends Route> {
  read: RouteKey["read"];
  byValue: Map<string, RouteBucket<R>>;
  rest: RouteBucket<R>;
}

/** The routes for one path, in order. A long list is indexed by the request field in which its routes differ most. */
export class RouteBucket<R extends Route> {
  readonly routes: R[] = [];
  #split: Split<R> | null | undefined;

  /** A route with several paths may be added twice in a row, and is kept once. */
  add(route: R): void {
    if (this.routes.at(-1) !== route) this.routes.push(route);
  }

  #buildSplit(): Split<R> | null {
    const keyed = this.routes.map(({ keys }) => keys);
    const values = new Map<string, Set<string>>();
    let best: RouteKey | undefined;
    for (const key of keyed.flat()) {
      const { size } = getOrCreate(values, key.id, () => new Set<string>()).add(key.value);
      if (size > (best ? (values.get(best.id)?.size ?? 0) : 1)) best = key;
    }
    if (!best) return null;
    const split: Split<R> = { read: best.read, byValue: new Map(), rest: new RouteBucket() };
    for (const [index, route] of this.routes.entries()) {
      const value = keyed[index]?.find(({ id }) => id === best.id)?.value;
      (value === undefined ? split.rest : getOrCreate(split.byValue, value, () => new RouteBucket<R>())).routes.push(
        route,
      );
    }
    return [split.rest, ...split.byValue.values()].some(({ routes }) => routes.length === this.routes.length)
      ? null
      : split;
  }

  /** The sub-buckets that may hold a match for the request, or undefined if this bucket is not split. */
  subBuckets(request: MockRequest): RouteBucket<R>[] | undefined {
    if (this.routes.length <= MAX_UNSPLIT_ROUTES) return undefined;
    if (this.#split === undefined) this.#split = this.#buildSplit();
    if (this.#split === null) return undefined;
    const buckets = [this.#split.rest];
    try {
      for (const value of this.#split.read(request)) {
        const bucket = value === null ? undefined : this.#split.byValue.get(value);
        if (bucket) buckets.push(bucket);
      }
    } catch (error) {
      // A key with an invalid JSONPath or XPath matches nothing.
      if (!(error instanceof ParseError)) throw error;
    }
    return buckets;
  }

  /** The first route that matches, or `best` if that comes earlier. */
  first(request: MockRequest, best: R | undefined, matches: (route: R) => boolean): R | undefined {
    const subBuckets = this.subBuckets(request);
    if (subBuckets) return subBuckets.reduce((found, bucket) => bucket.first(request, found, matches), best);
    for (const route of this.routes) {
      if (best && route.order >= best.order) break;
      if (matches(route)) return route;
    }
    return best;
  }

  /** The routes that may match, as several lists so that none has to be copied. */
  candidates(request: MockRequest): (readonly R[])[] {
    return this.subBuckets(request)?.flatMap((bucket) => bucket.candidates(request)) ?? [this.routes];
  }
}
