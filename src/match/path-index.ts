import { getOrCreate } from "../util/collections.js";
import { type PathPrefix, WILDCARD } from "./path-prefix.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import { RouteBucket } from "./route-bucket.js";

/** A map whose keys are prefixes of a path segment. */
class ByPrefix<T> {
  readonly #entries = new Map<string, T>();
  readonly #lengths: number[] = [];

  ensure(prefix: string, make: () => T): T {
    if (!this.#lengths.includes(prefix.length)) this.#lengths.push(prefix.length);
    return getOrCreate(this.#entries, prefix, make);
  }

  collect(segment: string, into: T[]): T[] {
    for (const length of this.#lengths) {
      const entry = length <= segment.length ? this.#entries.get(segment.slice(0, length)) : undefined;
      if (entry) into.push(entry);
    }
    return into;
  }
}

class Segment<R extends Route> {
  literal: Map<string, Segment<R>> | undefined;
  wild: ByPrefix<Segment<R>> | undefined;
  /** The routes whose path ends here, and the routes that accept anything after a prefix of the next segment. */
  closed: RouteBucket<R> | undefined;
  open: ByPrefix<RouteBucket<R>> | undefined;

  child(text: string): Segment<R> {
    if (text.includes(WILDCARD)) {
      this.wild ??= new ByPrefix();
      return this.wild.ensure(text.slice(0, text.indexOf(WILDCARD)), () => new Segment());
    }
    this.literal ??= new Map();
    return getOrCreate(this.literal, text, () => new Segment<R>());
  }

  collect(path: string, from: number, into: RouteBucket<R>[]): void {
    if (from > path.length) {
      if (this.closed) into.push(this.closed);
      return;
    }
    const slash = path.indexOf("/", from);
    const end = slash < 0 ? path.length : slash;
    const text = path.slice(from, end);
    this.open?.collect(text, into);
    this.literal?.get(text)?.collect(path, end + 1, into);
    if (this.wild) for (const segment of this.wild.collect(text, [])) segment.collect(path, end + 1, into);
  }
}

/** Finds the few routes that a path could match. Literal paths are in a map, and patterns are in a tree of segments. */
export class PathIndex<R extends Route> {
  readonly #plain = new Map<string, RouteBucket<R>>();
  #patterns: Segment<R> | undefined;

  constructor(routes: readonly R[]) {
    for (const route of routes) for (const path of route.paths) this.#add(path, route);
  }

  #add({ start, open }: PathPrefix, route: R): void {
    if (!open && !start.includes(WILDCARD)) {
      getOrCreate(this.#plain, start, () => new RouteBucket<R>()).add(route);
      return;
    }
    const texts = start.split("/");
    const last = open ? (texts.pop()?.split(WILDCARD)[0] ?? "") : undefined;
    this.#patterns ??= new Segment();
    const segment = texts.reduce((parent, text) => parent.child(text), this.#patterns);
    if (last === undefined) segment.closed ??= new RouteBucket();
    else segment.open ??= new ByPrefix();
    (last === undefined ? segment.closed : segment.open?.ensure(last, () => new RouteBucket()))?.add(route);
  }

  #collect(path: string, into: RouteBucket<R>[]): RouteBucket<R>[] {
    const plain = this.#plain.get(path);
    if (plain) into.push(plain);
    this.#patterns?.collect(path, 0, into);
    return into;
  }

  buckets(request: MockRequest): RouteBucket<R>[] {
    const buckets = this.#collect(request.path, []);
    const hasEncodedSlash = request.rawPath !== request.path && request.segmentedPath !== request.path;
    return hasEncodedSlash ? this.#collect(request.segmentedPath, buckets) : buckets;
  }

  /** The first route that matches the request, in the order of the contracts. */
  first(request: MockRequest, matches: (route: R) => boolean): R | undefined {
    let best: R | undefined;
    for (const bucket of this.buckets(request)) best = bucket.first(request, best, matches);
    return best;
  }
}
