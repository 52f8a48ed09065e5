import { isUserWritten } from "../../load/container.js";
import { linkVariable } from "../../load/resolve-references.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import { routeOverlap } from "../../match/route-overlap.js";
import { hasUrlMeaning } from "../../model/conditions.js";
import { isInFlow } from "../../model/flow.js";
import { skipReason } from "../../run/step.js";
import { findValue } from "../../solver/search.js";
import { without } from "../../solver/sets.js";
import { getOrCreate, toArray } from "../../util/collections.js";
import { MocozError } from "../../util/errors.js";
import { isMockOnlyPair } from "../check/shadowing.js";
import { type Finding, findingAt } from "../finding.js";
import { alignRoutes } from "./align.js";
import { changeIdentity } from "./change-identity.js";
import { ContractDiff } from "./contract-diff.js";
import { type ContractVersion, isCatchAll } from "./contract-version.js";
import { changedResponseFinding, notComparedFinding } from "./findings.js";
import { FlowComparison, hasSameTransition } from "./flow-comparison.js";
import { FlowStatePair, MockState } from "./mock-state.js";
import { ResponseDiff } from "./response-diff.js";

const isServed = ({ contract }: Route): boolean =>
  isUserWritten(contract) && contract.enabled && contract.role !== "blank";

/**
 * Compares two versions of a set of contracts. It finds the old contracts that the changes can affect, and runs a
 * `ContractDiff` for each.
 */
export class VersionDiff {
  /** The new routes that answer requests of an old route, and so are not reported as new. */
  readonly #successors = new Set<Route>();
  readonly #pairs: Map<Route, Route>;
  readonly #oldByNew: Map<Route, Route>;
  /**
   * For a new route, the first old route that matched all of its requests. Old routes after that one never received
   * those requests, so they cannot lose them.
   */
  readonly #coveringRoutes: Map<Route, Route>;
  readonly #unchanged: Set<Route>;
  readonly #start: FlowStatePair;
  readonly #findings = new Map<Route, Finding>();
  /** The old routes for which a request was found that reaches them. */
  readonly #reached = new Set<Route>();
  readonly #examples = new Map<Route, ResponseDiff | undefined>();

  constructor(
    readonly old: ContractVersion,
    readonly now: ContractVersion,
  ) {
    const { pairs, unchanged } = alignRoutes(old, now);
    this.#pairs = pairs;
    this.#oldByNew = new Map(Array.from(pairs, ([before, after]) => [after, before]));
    this.#coveringRoutes = new Map(this.#oldByNew);
    this.#unchanged = unchanged;
    this.#start = new FlowStatePair(new MockState(old), new MockState(now));
  }

  #report(route: Route, finding: Finding | undefined): void {
    const known = this.#findings.get(route);
    if (finding && (!known || (known.severity !== "error" && finding.severity === "error")))
      this.#findings.set(route, finding);
  }

  #compareRoute(route: Route, states: FlowStatePair): void {
    const partner = linkVariable(route.contract) === undefined ? undefined : this.#pairs.get(route);
    // A contract that follows a link may change its path, since consumers follow the link wherever it leads.
    const hasMoved =
      partner !== undefined && this.old.precedence.requestsFor(route) !== this.now.precedence.requestsFor(partner);
    if (!isServed(route) || route.contract.websocket || hasMoved || states.old.priority(route) === undefined) return;
    if (this.#findings.get(route)?.severity === "error") return;
    try {
      const contractDiff = new ContractDiff(route, states, this.#coveringRoutes);
      if (contractDiff.isReached) this.#reached.add(route);
      this.#report(route, contractDiff.finding(this.#pairs.get(route)));
      if (this.#pairs.has(route)) return;
      for (const successor of contractDiff.successors) this.#successors.add(successor);
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      this.#report(route, notComparedFinding(route.contract, error.message));
    }
  }

  /** A contract's responses to its own example request. */
  #exampleResponses(route: Route, version: ContractVersion): ResponseDiff | undefined {
    return getOrCreate(this.#examples, route, () => {
      const { example } = version.searchFor(route.contract);
      return example && new ResponseDiff(version, [route], example, version === this.old);
    });
  }

  /**
   * Whether a route still matches the same requests in the same place, and its response is the same or has changed
   * safely. In whatever state it answers, it then breaks no consumer, so there is no need to find such a state.
   */
  #isSafelyKept(route: Route): boolean {
    const partner = this.#pairs.get(route);
    if (!partner || this.#unchanged.has(route)) return partner !== undefined;
    if (route.contract.role !== "exchange" || !hasSameTransition(route, partner)) return false;
    const isSafeAt = (request: MockRequest | undefined): boolean =>
      request !== undefined &&
      new ResponseDiff(this.now, [partner], request, false).changesFrom(
        new ResponseDiff(this.old, [route], request, true),
      ).length === 0;
    try {
      // A variable has the type of its example, which may show only in the response to the new example request.
      return (
        isSafeAt(this.old.searchFor(route.contract).example) &&
        (partner.variableNames.length === 0 || isSafeAt(this.now.searchFor(partner.contract).example))
      );
    } catch (error) {
      if (error instanceof MocozError) return false;
      throw error;
    }
  }

  #mayIntercept(added: Route, route: Route): boolean {
    const partner = this.#pairs.get(route);
    if (!partner) return false;
    if (isCatchAll(route)) return isCatchAll(added);
    // The router does not try these in file order: a uri with a query or an escape comes last, and state variants are
    // tried together at the place of the first.
    if (hasUrlMeaning(route.contract.request)) return true;
    if (this.old.router.stateVariants.of(route)) return added.order < partner.order;
    return added.order < partner.order && route.order <= (this.#coveringRoutes.get(added)?.order ?? Infinity);
  }

  #findCoveringRoute(added: Route): void {
    const { precedence } = this.old;
    const coversAdded = (route: Route): boolean =>
      route.contract.role === "exchange" &&
      !isInFlow(route.contract) &&
      !hasUrlMeaning(route.contract.request) &&
      !precedence.router.stateVariants.of(route) &&
      findValue(without(this.now.precedence.requestsFor(added), precedence.requestsFor(route))).kind === "none";
    const covering = isInFlow(added.contract)
      ? undefined
      : precedence.overlappingWithoutRepeats(added).find(coversAdded);
    if (covering) this.#coveringRoutes.set(added, covering);
  }

  /**
   * Compares the old routes that differ from an added one only in a parameter's value, and so overlap with it only when
   * a request repeats that parameter. There may be thousands, so this stops at the first finding.
   */
  #compareRepeatedParameters(added: Route): void {
    const harmless = new Set<string | undefined>();
    const own = this.now.responseSignature(added);
    const mayChange = (route: Route): boolean =>
      this.#mayIntercept(added, route) && (own === undefined || own !== this.old.responseSignature(route));
    for (const route of this.old.precedence.overlapping(added, mayChange)) {
      if (routeOverlap(route, added) === "near") continue;
      const signature = this.old.responseSignature(route);
      if (signature !== undefined && harmless.has(signature)) continue;
      const before = this.#exampleResponses(route, this.old);
      if (before && this.#exampleResponses(added, this.now)?.changesFrom(before).length === 0) {
        harmless.add(signature);
        continue;
      }
      this.#compareRoute(route, this.#start);
      if (this.#findings.has(route)) return;
    }
  }

  /**
   * Whether a contract that no request reaches still mattered, as part of a flow or for verification, and was not
   * simply shadowed.
   */
  #wasInUse(route: Route): boolean {
    const { contract } = route;
    const hasMockOnlyCopy = this.old.precedence
      .overlappingWithoutRepeats(route)
      .some((each) => each !== route && isMockOnlyPair(contract, each.contract));
    return (
      isInFlow(contract) ||
      linkVariable(contract) !== undefined ||
      (hasMockOnlyCopy && skipReason(contract) === undefined)
    );
  }

  /**
   * Compares a changed contract that no request reaches with the new contract of the same description. One example is a
   * verified contract behind its mock-only `#` copy.
   */
  #compareByName(route: Route): void {
    const { contract } = route;
    const sameName = this.#pairs.get(route) ?? this.now.findByDescription(contract);
    if (sameName) this.#successors.add(sameName);
    if (contract.websocket) {
      const isSame = sameName && this.old.fingerprint(route).response.equals(this.now.fingerprint(sameName).response);
      if (!sameName) this.#report(route, findingAt(contract, "error", "This websocket is gone."));
      else if (!isSame)
        this.#report(route, notComparedFinding(contract, "its websocket has changed", sameName.contract));
    } else if (!this.#wasInUse(route)) return;
    else if (!sameName) this.#report(route, notComparedFinding(contract, "it is gone, and so no longer verified"));
    else {
      const before = this.#exampleResponses(route, this.old);
      const changes = (before && this.#exampleResponses(sameName, this.now)?.changesFrom(before)) ?? [];
      if (before && changes.length > 0)
        this.#report(
          route,
          changedResponseFinding(contract, { history: [], request: before.request }, sameName.contract, changes),
        );
    }
  }

  #compareFlows(changed: ReadonlySet<Route>, added: readonly Route[]): void {
    const comparison = new FlowComparison(this.#start, this.#pairs, added);
    for (const route of comparison.run(changed, this.#reached, (each, states) => this.#compareRoute(each, states)))
      this.#report(route, notComparedFinding(route.contract, "its flow has too many states"));
  }

  #identified(route: Route, finding: Finding): Finding {
    const isChanged = (each: Route): boolean => {
      const former = this.#oldByNew.get(each);
      return former === undefined || (former === route && !this.#unchanged.has(former));
    };
    const related = new Set([
      ...toArray(this.#pairs.get(route) ?? this.now.findByDescription(route.contract)),
      ...this.now.precedence.overlappingWithoutRepeats(route).filter(isChanged),
    ]);
    const contracts = Array.from(related, ({ contract }) => contract);
    // An unchanged contract breaks through a change to another one, which only its message names.
    const message = this.#unchanged.has(route) ? finding.message : null;
    return { ...finding, identity: [changeIdentity(route.contract, contracts), message] };
  }

  /** The new routes that neither correspond to an old one nor answer its requests. Call this after `run`. */
  addedRoutes(): Route[] {
    const moved = this.old.router.routes.filter((route) => !this.#pairs.has(route));
    const known = new Set(moved.map((route) => this.old.fingerprint(route).request));
    const isNew = (route: Route): boolean =>
      !this.#oldByNew.has(route) && !this.#successors.has(route) && !known.has(this.now.fingerprint(route).request);
    return this.now.router.routes.filter((route) => isUserWritten(route.contract) && isNew(route));
  }

  run(): Finding[] {
    const { routes } = this.old.router;
    const edited = routes.filter((route) => !this.#isSafelyKept(route));
    const added = this.now.router.routes.filter((route) => !this.#oldByNew.has(route) && route.enabled);
    const changed = new Set(edited.flatMap((route) => this.old.router.stateVariants.of(route) ?? route));
    const affected = new Set(changed);
    for (const route of added) this.#findCoveringRoute(route);
    for (const addedRoute of added)
      for (const route of this.old.precedence.overlappingWithoutRepeats(addedRoute))
        if (this.#mayIntercept(addedRoute, route)) affected.add(route);
    for (const route of affected) this.#compareRoute(route, this.#start);
    for (const route of added) this.#compareRepeatedParameters(route);
    this.#compareFlows(changed, added);
    for (const route of edited) if (isServed(route) && !this.#reached.has(route)) this.#compareByName(route);
    return routes.flatMap((route) =>
      toArray(this.#findings.get(route)).map((finding) => this.#identified(route, finding)),
    );
  }
}
