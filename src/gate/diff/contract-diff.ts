import { type NearMiss, nearestRoutes } from "../../match/near-misses.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import { routeOverlap } from "../../match/route-overlap.js";
import type { RankedRoute } from "../../match/route-precedence.js";
import { hasUrlMeaning } from "../../model/conditions.js";
import type { Contract } from "../../model/contract.js";
import type { RequestSearch, RequestSearchResult } from "../../requests/search.js";
import { findValue } from "../../solver/search.js";
import { all, any, EVERYTHING, not, type ValueSet, without } from "../../solver/sets.js";
import { describeUndecided, type Finding } from "../finding.js";
import { isCatchAll } from "./contract-version.js";
import { changedResponseFinding, notComparedFinding, rejectedRequestFinding } from "./findings.js";
import type { FlowStatePair } from "./mock-state.js";
import { declaredRequests, findSameResponse, isAlternateState } from "./openapi/declared-requests.js";
import type { ResponseChange } from "./part-diff.js";
import { ResponseDiff } from "./response-diff.js";

/**
 * Compares one old contract with the new version, at one point of a flow: is every request that it matched still
 * matched, and is every response to those requests one that it allowed?
 */
export class ContractDiff {
  /** The new routes that match some of the old contract's requests. */
  readonly successors = new Set<Route>();
  readonly #contract: Contract;
  readonly #search: RequestSearch;
  readonly #declared: ValueSet;
  readonly #reached: RequestSearchResult;

  /** `coveringRoutes` maps a new route to the first old one that matched all of its requests. */
  constructor(
    readonly route: Route,
    readonly states: FlowStatePair,
    readonly coveringRoutes: ReadonlyMap<Route, Route>,
  ) {
    const { version, values } = states.old;
    this.#contract = route.contract;
    this.#search = version.searchFor(route.contract, values);
    this.#declared = declaredRequests(route, states.now.version.precedence);
    this.#reached = this.#find(EVERYTHING, () => true);
  }

  get isReached(): boolean {
    return this.#reached.kind !== "none";
  }

  /** Finds a request in `set` that reached the old contract and passes `test`. */
  #find(set: ValueSet, test: (request: MockRequest) => boolean, beside = this.route): RequestSearchResult {
    const { old } = this.states;
    const { precedence } = old.version;
    const reaching = (): ValueSet => {
      const rivals = new Set([this.route, beside].flatMap((route) => precedence.overlappingWithoutRepeats(route)));
      return precedence.requestsReaching(this.route, [...rivals], old.priority);
    };
    return this.#search.find(
      () => all([reaching(), set, this.#declared]),
      (request) => old.answering(request).includes(this.route) && test(request),
    );
  }

  /**
   * The new route that was probably meant to match a request: the one with the old description, or else one with its
   * method and path.
   */
  #findIntendedRoute(request: MockRequest): Route | undefined {
    const { version } = this.states.now;
    const isOnPath = ({ mismatches }: NearMiss): boolean =>
      mismatches.every(({ path }) => path[0] !== "uri" && path[0] !== "method");
    return version.findByDescription(this.#contract) ?? nearestRoutes(version.router, request).find(isOnPath)?.route;
  }

  #rejectionFinding(request: MockRequest): Finding {
    const { now, history } = this.states;
    const successor = this.#findIntendedRoute(request);
    if (!successor) return rejectedRequestFinding(this.#contract, { history, request });
    this.successors.add(successor);
    const mismatches = [...successor.matcher.explain(request), ...now.whyInactive(successor, request)];
    return rejectedRequestFinding(this.#contract, { history, request }, successor.contract, mismatches);
  }

  /**
   * Puts new routes in the order in which the router tries them, and stops at one that matches all of the old
   * contract's requests.
   */
  #rankRoutes(routes: readonly Route[]): RankedRoute[] {
    const { old, now } = this.states;
    const own = old.version.precedence.requestsFor(this.route);
    const ranked = now.version.precedence.ranking(routes, now.priority);
    const matchesAll = ({ route, set }: RankedRoute): boolean =>
      routeOverlap(route, this.route) === "near" && findValue(without(own, set)).kind === "none";
    const last = ranked.findIndex(matchesAll);
    return last < 0 ? ranked : ranked.slice(0, last + 1);
  }

  /** The new routes that may receive a request that used to reach the old contract. */
  #findCandidates(near: readonly RankedRoute[]): RankedRoute[] {
    const { old, now } = this.states;
    const { precedence } = old.version;
    const routes = new Set(near.map(({ route }) => route));
    const last = near.reduce((order, { route }) => Math.max(order, route.order), 0);
    const isNewlyAhead = (route: Route): boolean =>
      route.order < last && (this.coveringRoutes.get(route)?.order ?? Infinity) > this.route.order;
    const ranked = this.#rankRoutes(
      now.version.precedence.overlapping(this.route, (route) => isNewlyAhead(route) || routes.has(route)),
    );
    const rivals = hasUrlMeaning(this.#contract.request) ? [] : precedence.overlappingWithoutRepeats(this.route);
    const shadowingSets = new Set(precedence.rankedBefore(this.route, rivals, old.priority).map(({ set }) => set));
    return ranked.filter(({ set }) => !shadowingSets.has(set));
  }

  #diffResponses(request: MockRequest, [first, ...others]: readonly Route[]): ResponseChange[] {
    const { old, now } = this.states;
    const [own = this.route, ...beside] = this.#contract.role === "fallback" ? old.answering(request) : [];
    if (!first) return [];
    const signature = others.length + beside.length === 0 ? old.version.responseSignature(own) : undefined;
    if (signature !== undefined && signature === now.version.responseSignature(first)) return [];
    const before = new ResponseDiff(old.version, [own, ...beside], request, true);
    return new ResponseDiff(now.version, [first, ...others], request, false).changesFrom(before);
  }

  /**
   * Compares at the new contract's own example request. A variable has the type of its example, which may show only in
   * the response to that request.
   */
  #compareAtOwnExample(candidate: Route): Finding | undefined {
    const { old, now, history } = this.states;
    const request =
      candidate.variableNames.length > 0 ? now.version.searchFor(candidate.contract, now.values).example : undefined;
    if (!request || !old.answering(request).includes(this.route) || !now.answering(request).includes(candidate))
      return undefined;
    const changes = this.#diffResponses(request, [candidate]);
    return changes.length > 0
      ? changedResponseFinding(this.#contract, { history, request }, candidate.contract, changes)
      : undefined;
  }

  /**
   * Reports a new route that receives some of the old requests and responds in a way that the old contract did not
   * allow.
   */
  #compareCandidate(candidate: RankedRoute, earlier: readonly RankedRoute[], sample: MockRequest): Finding | undefined {
    const { now, history } = this.states;
    const { route, set } = candidate;
    const variant = now.version.router.stateVariants.choose(route, sample, undefined);
    const { role } = route.contract;
    const answerers = role === "fallback" ? now.fallbacks(sample) : [variant];
    const likely = role === "guard" ? undefined : this.#diffResponses(sample, answerers);
    if (likely?.length === 0) return this.#compareAtOwnExample(variant);
    const ahead = any(earlier.map((each) => each.set));
    const answers = (request: MockRequest): boolean => now.answering(request).includes(variant);
    const result = this.#find(without(set, ahead), answers, route);
    if (result.kind === "none") return undefined;
    if (result.kind === "unknown") {
      const reason = `${variant.contract.description} may answer it in another way, but ${describeUndecided(result.reason)}`;
      return notComparedFinding(this.#contract, reason, variant.contract);
    }
    const { request, mustRepeat } = result;
    const changes = role === "guard" ? undefined : this.#diffResponses(request, now.answering(request));
    if (changes?.length === 0) return undefined;
    const isRefusal = role !== "exchange" && this.#contract.role !== "fallback";
    const finding =
      changes && !isRefusal
        ? changedResponseFinding(this.#contract, { history, request }, variant.contract, changes)
        : this.#rejectionFinding(request);
    return mustRepeat && role === "exchange" ? downgradeRepeatedName(finding) : finding;
  }

  #findRejectedRequest(near: readonly RankedRoute[]): Finding | undefined {
    const isRefused = (request: MockRequest): boolean => this.states.now.answering(request).length === 0;
    const lost = this.#find(not(any(near.map(({ set }) => set))), isRefused);
    if (lost.kind === "found") return this.#rejectionFinding(lost.request);
    if (lost.kind === "none") return undefined;
    return notComparedFinding(this.#contract, `its requests have changed, and ${describeUndecided(lost.reason)}`);
  }

  /**
   * Compares an OpenAPI response other than the main one. The operation's main contract covers the requests, and
   * removing such a response breaks no consumer.
   */
  #compareAlternateResponse(request: MockRequest): Finding | undefined {
    const { now, history } = this.states;
    const variants = now.answering(request).flatMap((route) => now.version.router.stateVariants.of(route) ?? route);
    const variant = findSameResponse(this.route, variants);
    if (!variant) return undefined;
    this.successors.add(variant);
    const changes = this.#diffResponses(request, [variant]);
    return changes.length > 0
      ? changedResponseFinding(this.#contract, { history, request }, variant.contract, changes)
      : undefined;
  }

  /** A breaking change in the response of the route's unmoved successor. It shows without a search. */
  #findBreakIn(partner: Route, request: MockRequest): Finding | undefined {
    const { now, history } = this.states;
    if (partner.contract.role !== "exchange" || !now.answering(request).includes(partner)) return undefined;
    const changes = this.#diffResponses(request, [partner]);
    return changes.some(({ kind }) => kind === "breaking")
      ? changedResponseFinding(this.#contract, { history, request }, partner.contract, changes)
      : undefined;
  }

  /** The first breaking change, or else the first that could not be compared. `partner` has the same request. */
  finding(partner?: Route): Finding | undefined {
    const { old, now } = this.states;
    const reached = this.#reached;
    if (reached.kind === "none") return undefined;
    if (reached.kind === "unknown") return notComparedFinding(this.#contract, describeUndecided(reached.reason));
    if (isAlternateState(this.route)) return this.#compareAlternateResponse(reached.request);
    const broken = partner && this.#findBreakIn(partner, reached.request);
    if (broken) return broken;
    const near = this.#rankRoutes(now.version.precedence.overlappingWithoutRepeats(this.route));
    const own = old.version.precedence.requestsFor(this.route);
    const isOldCatchAll = isCatchAll(this.route);
    for (const { route, set } of isOldCatchAll ? [] : near)
      if (findValue(all([own, set])).kind !== "none") this.successors.add(route);
    let warning = this.#findRejectedRequest(near);
    if (warning?.severity === "error") return warning;
    const candidates = this.#findCandidates(near);
    for (const [index, candidate] of candidates.entries()) {
      if (
        (isOldCatchAll && !isCatchAll(candidate.route)) ||
        (warning && routeOverlap(candidate.route, this.route) !== "near")
      )
        continue;
      const finding = this.#compareCandidate(candidate, candidates.slice(0, index), reached.request);
      if (finding?.severity === "error") return finding;
      warning ??= finding;
    }
    return warning;
  }
}

/** Few consumers send a parameter or header twice, so a break that needs such a request is only a warning. */
const downgradeRepeatedName = (finding: Finding): Finding =>
  finding.severity === "error"
    ? {
        ...finding,
        severity: "warning",
        message: `${finding.message} Only a request that has a name twice shows this.`,
      }
    : finding;
