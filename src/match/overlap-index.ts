import { getOrCreate, partitionPoint, toArray } from "../util/collections.js";
import { type PathPrefix, WILDCARD } from "./path-prefix.js";
import type { Route } from "./route.js";
import { type RouteOverlap, routeOverlap, SamePathRoutes } from "./route-overlap.js";

/** A path segment that is known in full, or only by its prefix. */
interface Segment {
  start: string;
  isWhole: boolean;
}

function segmentsOf({ start, open }: PathPrefix): Segment[] {
  return start.split("/").map((text, index, texts) => ({
    start: text.split(WILDCARD, 1)[0] ?? "",
    isWhole: !text.includes(WILDCARD) && !(open && index === texts.length - 1),
  }));
}

/** The children of a node of the tree, by the text of their segment. */
class Children {
  readonly byText = new Map<string, Branch>();
  #sorted: string[] | undefined;

  startingWith(start: string): Branch[] {
    this.#sorted ??= [...this.byText.keys()].sort();
    const from = partitionPoint(this.#sorted, (text) => text >= start);
    const to = partitionPoint(this.#sorted, (text) => text >= start && !text.startsWith(start));
    return this.#sorted.slice(from, to).flatMap((text) => this.byText.get(text) ?? []);
  }

  /** The children whose text is a proper prefix of `text`. */
  shorterThan(text: string): Branch[] {
    const found: Branch[] = [];
    for (let length = 0; length < text.length; length++) found.push(...toArray(this.byText.get(text.slice(0, length))));
    return found;
  }
}

class Branch {
  whole: Children | undefined;
  byPrefix: Children | undefined;
  /** The routes whose path ends here, and the routes whose path may continue. */
  closed: SamePathRoutes | undefined;
  open: SamePathRoutes | undefined;

  #compatible({ start, isWhole }: Segment): Branch[] {
    const same = (children: Children | undefined): readonly Branch[] =>
      isWhole ? toArray(children?.byText.get(start)) : (children?.startingWith(start) ?? []);
    return [...same(this.whole), ...same(this.byPrefix), ...(this.byPrefix?.shorterThan(start) ?? [])];
  }

  collect(segments: readonly Segment[], isOpen: boolean, into: SamePathRoutes[]): void {
    const [segment, ...rest] = segments;
    if (this.open) into.push(this.open);
    if (this.closed && !segment) into.push(this.closed);
    if (!segment && !isOpen) return;
    for (const branch of this.#compatible(segment ?? { start: "", isWhole: false })) branch.collect(rest, isOpen, into);
  }
}

/** A tree of path segments that finds the routes which may overlap, without comparing every pair. */
export class OverlapIndex {
  readonly #root = new Branch();

  constructor(routes: Iterable<Route>) {
    for (const route of routes)
      for (const path of route.paths) {
        let branch = this.#root;
        for (const { start, isWhole } of segmentsOf(path)) {
          const sort = isWhole ? "whole" : "byPrefix";
          branch[sort] ??= new Children();
          branch = getOrCreate(branch[sort].byText, start, () => new Branch());
        }
        const end = path.open ? "open" : "closed";
        branch[end] ??= new SamePathRoutes();
        branch[end].routes.push(route);
      }
  }

  /** The routes that have at least this overlap with a route, in the order of their contracts. */
  find(route: Route, overlap: Exclude<RouteOverlap, "apart">, isWanted?: (other: Route) => boolean): Route[] {
    const groups: SamePathRoutes[] = [];
    for (const path of route.paths) this.#root.collect(segmentsOf(path), path.open, groups);
    const isClose = (other: Route): boolean => {
      if (isWanted && !isWanted(other)) return false;
      const found = other === route ? "near" : routeOverlap(route, other);
      return found === "near" || found === overlap;
    };
    const found = groups.flatMap((group) => group.candidates(route, overlap).filter(isClose));
    return found.sort((a, b) => a.order - b.order).filter((each, index) => each !== found[index - 1]);
  }
}
