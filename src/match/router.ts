import { hasSecondReading } from "../formats/moco/meant-uri.js";
import type { Mismatch } from "../model/mismatch.js";
import { outlineOf } from "../model/walk.js";
import type { Bucket } from "./bucket.js";
import { PathIndex } from "./path-index.js";
import { Cues, Progress } from "./progress.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import { Twins } from "./states.js";

const isIndexed = ({ contract: { role } }: Route): boolean => role === "exchange" || role === "guard";
const isFollower = ({ contract }: Route): boolean => contract.after.length > 0;
const isOpen = ({ enabled, contract }: Route, progress: Progress): boolean => enabled && progress.isInState(contract);

/** The state of a mock that has served nothing. */
const NO_PROGRESS = new Progress();

/**
 * Chooses the contract for a request. The result is that of trying each contract in order, as Moco does, but indexes
 * keep it fast.
 */
export class Router<R extends Route = Route> {
  readonly #index: PathIndex<R>;
  readonly #followers: PathIndex<R> | undefined;
  /**
   * The routes whose uri has a `?` or `%2F`. If no route matches as Moco reads those, these are tried with the usual
   * meaning.
   */
  readonly #meant: PathIndex<R> | undefined;
  readonly #fallbacks: R[];
  readonly twins: Twins<R>;
  readonly cues: Cues;

  constructor(readonly routes: readonly R[]) {
    const indexOf = (some: readonly R[]): PathIndex<R> | undefined =>
      some.length > 0 ? new PathIndex(some) : undefined;
    const indexed = routes.filter(isIndexed);
    const plain = indexed.filter((route) => !isFollower(route));
    this.#index = new PathIndex(plain);
    this.#followers = indexOf(indexed.filter(isFollower));
    this.#meant = indexOf(plain.filter(({ contract }) => hasSecondReading(outlineOf(contract).request)));
    this.#fallbacks = routes.filter(({ contract }) => contract.role === "fallback");
    this.twins = new Twins(routes);
    this.cues = new Cues(routes);
  }

  buckets(request: MockRequest): Bucket<R>[] {
    return [...(this.#followers?.buckets(request) ?? []), ...this.#index.buckets(request)];
  }

  #dueLast(routes: readonly R[], request: MockRequest, progress: Progress): R | undefined {
    let best: { route: R; since: number } | undefined;
    for (const route of routes) {
      const since =
        isOpen(route, progress) && route.check.test(request) ? progress.dueSince(route, request, this.cues) : 0;
      if (since > (best?.since ?? 0) || (best?.since === since && route.order < best.route.order))
        best = { route, since };
    }
    return best?.route;
  }

  /**
   * Finds the matching route with `after` that was triggered last, or else the first other route that matches. Among
   * routes that differ only in `given`, the request's state header chooses, or else `state`.
   */
  find(request: MockRequest, state?: string, progress = NO_PROGRESS): R | undefined {
    const followers = this.#followers?.buckets(request).flatMap((bucket) => bucket.candidates(request));
    const best =
      (followers && this.#dueLast(followers, request, progress)) ??
      this.#index.first(request, (route) => isOpen(route, progress) && route.firstCheck.test(request)) ??
      this.#meant?.first(request, (route) => isOpen(route, progress) && route.check.test(request));
    return best && this.twins.choose(best, request, state);
  }

  /**
   * The contracts without a request. They all contribute to one response, unless one of them was triggered by `after`.
   */
  fallbacks(request: MockRequest, state?: string, progress = NO_PROGRESS): R[] {
    const due = this.#dueLast(this.#fallbacks, request, progress);
    const holds = (route: R): boolean => !isFollower(route) && isOpen(route, progress) && route.check.test(request);
    const holding = due ? [due] : this.#fallbacks.filter(holds);
    return [...new Set(holding.map((route) => this.twins.choose(route, request, state)))];
  }

  /** The contracts that answer a request: the one that matches, or else the fallbacks. */
  answering(request: MockRequest, state?: string, progress?: Progress): R[] {
    const found = this.find(request, state, progress);
    return found ? [found] : this.fallbacks(request, state, progress);
  }

  /** Explains why a route that matches a request would not answer it in the current state of the flows. */
  whyNotNow(route: R, request: MockRequest, progress = NO_PROGRESS): Mismatch[] {
    const { after, scenario, at } = route.contract;
    if (scenario && !progress.isInState(route.contract))
      return [
        {
          path: `scenario.${scenario.name}`,
          expected: scenario.state,
          actual: progress.stateOf(scenario.name),
          at: at.child("scenario"),
        },
      ];
    if (after.length === 0 || progress.dueSince(route, request, this.cues) > 0) return [];
    const shared = new Set(this.cues.awaited.get(route)?.flatMap((cue) => cue.shared.map((name) => `{${name}}`)));
    const leaders = after.map(({ description }) => description).join(" or ");
    const wanted = `an earlier request to ${leaders}${shared.size > 0 ? ` with the same ${[...shared].join(" and ")}` : ""}`;
    return [{ path: "after", expected: undefined, wanted, actual: undefined, at: at.child("after") }];
  }
}
