import { ensure } from "../contract/collections.js";
import { type PathShape, WILD } from "./path-shape.js";
import type { Route } from "./route.js";

/** A segment that is known in full, or only by how it starts. */
interface Segment {
  start: string;
  isWhole: boolean;
}

function segmentsOf({ start, open }: PathShape): Segment[] {
  return start.split("/").map((text, index, texts) => ({
    start: text.split(WILD, 1)[0] ?? "",
    isWhole: !text.includes(WILD) && !(open && index === texts.length - 1),
  }));
}

class Branch<R> {
  readonly whole = new Map<string, Branch<R>>();
  readonly started = new Map<string, Branch<R>>();
  /** Routes whose path ends here, and routes whose path may go on. */
  readonly closed: R[] = [];
  readonly open: R[] = [];

  #fitting({ start, isWhole }: Segment): Branch<R>[] {
    const started = [...this.started].filter(([own]) => start.startsWith(own) || (!isWhole && own.startsWith(start)));
    const whole = isWhole
      ? [this.whole.get(start) ?? []].flat()
      : [...this.whole].filter(([own]) => own.startsWith(start)).map(([, branch]) => branch);
    return [...whole, ...started.map(([, branch]) => branch)];
  }

  collect(segments: readonly Segment[], isOpen: boolean, into: Set<R>): void {
    const [segment, ...rest] = segments;
    for (const route of segment ? this.open : [...this.open, ...this.closed]) into.add(route);
    if (!segment && !isOpen) return;
    for (const branch of this.#fitting(segment ?? { start: "", isWhole: false })) branch.collect(rest, isOpen, into);
  }
}

/** Finds the routes that may share a path with another, so that no route is held against all the rest. */
export class Overlaps<R extends Route = Route> {
  readonly #root = new Branch<R>();

  constructor(routes: Iterable<R>) {
    for (const route of routes)
      for (const path of route.paths) {
        let branch = this.#root;
        for (const { start, isWhole } of segmentsOf(path))
          branch = ensure(isWhole ? branch.whole : branch.started, start, () => new Branch<R>());
        (path.open ? branch.open : branch.closed).push(route);
      }
  }

  /** In the order in which they are written. */
  with(route: Route): R[] {
    const found = new Set<R>();
    for (const path of route.paths) this.#root.collect(segmentsOf(path), path.open, found);
    return [...found].sort((a, b) => a.order - b.order);
  }
}
