import { ensure, listOf } from "../contract/collections.js";
import { Kin, type Kinship, kinship } from "./kinship.js";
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

class Branch {
  readonly whole = new Map<string, Branch>();
  readonly started = new Map<string, Branch>();
  /** Routes whose path ends here, and routes whose path may go on. */
  closed: Kin | undefined;
  open: Kin | undefined;

  #fitting({ start, isWhole }: Segment): Branch[] {
    const started = [...this.started].filter(([own]) => start.startsWith(own) || (!isWhole && own.startsWith(start)));
    const whole = isWhole
      ? listOf(this.whole.get(start))
      : [...this.whole].filter(([own]) => own.startsWith(start)).map(([, branch]) => branch);
    return [...whole, ...started.map(([, branch]) => branch)];
  }

  collect(segments: readonly Segment[], isOpen: boolean, into: Kin[]): void {
    const [segment, ...rest] = segments;
    if (this.open) into.push(this.open);
    if (this.closed && !segment) into.push(this.closed);
    if (!segment && !isOpen) return;
    for (const branch of this.#fitting(segment ?? { start: "", isWhole: false })) branch.collect(rest, isOpen, into);
  }
}

/** Finds the routes that may share a request with another, so that no route is held against all the rest. */
export class Overlaps {
  readonly #root = new Branch();

  constructor(routes: Iterable<Route>) {
    for (const route of routes)
      for (const path of route.paths) {
        let branch = this.#root;
        for (const { start, isWhole } of segmentsOf(path))
          branch = ensure(isWhole ? branch.whole : branch.started, start, () => new Branch());
        const end = path.open ? "open" : "closed";
        branch[end] ??= new Kin();
        branch[end].routes.push(route);
      }
  }

  /** Those that are at least so close to a route, in the order in which they are written. */
  with(route: Route, closeness: Exclude<Kinship, "apart">): Route[] {
    const kins: Kin[] = [];
    for (const path of route.paths) this.#root.collect(segmentsOf(path), path.open, kins);
    const isClose = (other: Route): boolean => ["near", closeness].includes(kinship(route, other));
    const found = kins.flatMap((kin) => kin.candidates(route, closeness).filter(isClose));
    return found.sort((a, b) => a.order - b.order).filter((each, index) => each !== found[index - 1]);
  }
}
