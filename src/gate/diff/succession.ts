import { hasSecondReading } from "../../formats/moco/meant-uri.js";
import { kinship } from "../../match/kinship.js";
import type { Taker } from "../../match/lineup.js";
import { type NearMiss, nearestRoutes } from "../../match/nearest.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { Contract } from "../../model/model.js";
import type { RequestSearch, Sought } from "../../requests/search.js";
import { findValue } from "../../solver/search.js";
import { all, any, EVERYTHING, not, type ValueSet, without } from "../../solver/sets.js";
import { type Finding, undecided } from "../finding.js";
import { declaredRequests, isOtherResponse, sameResponse } from "../openapi/declared.js";
import { Answers } from "./answers.js";
import type { Change } from "./aspect.js";
import type { Moment } from "./moment.js";
import { isCatchAll } from "./side.js";
import { changed, notCompared, refused } from "./wording.js";

/**
 * Compares one old contract with the new version, at one point of a flow: is every request that it matched still
 * matched, and is every response to those requests one that it allowed?
 */
export class Succession {
  /** The new routes that match some of the old contract's requests. */
  readonly successors = new Set<Route>();
  readonly #contract: Contract;
  readonly #search: RequestSearch;
  readonly #declared: ValueSet;
  readonly #reached: Sought;

  /** `coveringRoutes` maps a new route to the first old one that matched all of its requests. */
  constructor(
    readonly route: Route,
    readonly moment: Moment,
    readonly precursors: ReadonlyMap<Route, Route>,
  ) {
    const { side, values } = moment.old;
    this.#contract = route.contract;
    this.#search = side.searchFor(route.contract, values);
    this.#declared = declaredRequests(route, moment.now.side.lineup);
    this.#reached = this.#find(EVERYTHING, () => true);
  }

  get isReached(): boolean {
    return this.#reached.kind !== "none";
  }

  /** Finds a request in `set` that reached the old contract and passes `test`. */
  #find(set: ValueSet, test: (request: MockRequest) => boolean, beside = this.route): Sought {
    const { old } = this.moment;
    const { lineup } = old.side;
    const rivals = new Set([...lineup.near(this.route), ...lineup.near(beside)]);
    const taken = lineup.leftFor(this.route, [...rivals], old.urgency);
    return this.#search.find(
      all([taken, set, this.#declared]),
      (request) => old.answering(request).includes(this.route) && test(request),
    );
  }

  /**
   * The new route that was probably meant to match a request: the one with the old description, or else one with its
   * method and path.
   */
  #successorFor(request: MockRequest): Route | undefined {
    const { side } = this.moment.now;
    const isOnPath = ({ mismatches }: NearMiss): boolean =>
      mismatches.every(({ path }) => path !== "uri" && path !== "method");
    return side.namesakeOf(this.#contract) ?? nearestRoutes(side.router, request).find(isOnPath)?.route;
  }

  #refusal(request: MockRequest): Finding {
    const { now, history } = this.moment;
    const successor = this.#successorFor(request);
    if (!successor) return refused(this.#contract, { history, request });
    this.successors.add(successor);
    const mismatches = [...successor.check.explain(request), ...now.whyNotNow(successor, request)];
    return refused(this.#contract, { history, request }, successor.contract, mismatches);
  }

  /**
   * Puts new routes in the order in which the router tries them, and stops at one that matches all of the old
   * contract's requests.
   */
  #takers(routes: readonly Route[]): Taker[] {
    const { old, now } = this.moment;
    const own = old.side.lineup.setOf(this.route);
    const takers = now.side.lineup.takers(routes, now.urgency);
    const takesAll = ({ route, set }: Taker): boolean =>
      kinship(route, this.route) === "near" && findValue(without(own, set)).kind === "none";
    const last = takers.findIndex(takesAll);
    return last < 0 ? takers : takers.slice(0, last + 1);
  }

  /** The new routes that may receive a request that used to reach the old contract. */
  #heirs(near: readonly Taker[]): Taker[] {
    const { old, now } = this.moment;
    const { lineup } = old.side;
    const routes = new Set(near.map(({ route }) => route));
    const last = near.reduce((order, { route }) => Math.max(order, route.order), 0);
    const isNewlyAhead = (route: Route): boolean =>
      route.order < last && (this.precursors.get(route)?.order ?? Infinity) > this.route.order;
    const takers = this.#takers(
      now.side.lineup.around(this.route, (route) => isNewlyAhead(route) || routes.has(route)),
    );
    const rivals = hasSecondReading(this.#contract.request) ? [] : lineup.near(this.route);
    const neverHad = new Set(lineup.ahead(this.route, rivals, old.urgency).map(({ set }) => set));
    return takers.filter(({ set }) => !neverHad.has(set));
  }

  #changes(request: MockRequest, [first, ...others]: readonly Route[]): Change[] {
    const { old, now } = this.moment;
    const [own = this.route, ...beside] = this.#contract.role === "fallback" ? old.answering(request) : [];
    if (!first) return [];
    const outline = others.length + beside.length === 0 ? old.side.outlineOf(own) : undefined;
    if (outline !== undefined && outline === now.side.outlineOf(first)) return [];
    const before = new Answers(old.side, [own, ...beside], request, true);
    return new Answers(now.side, [first, ...others], request, false).changesFrom(before);
  }

  /**
   * Compares at the new contract's own example request. A variable has the type of its example, which may show only in
   * the response to that request.
   */
  #atOwnExample(heir: Route): Finding | undefined {
    const { old, now, history } = this.moment;
    const request = heir.names.length > 0 ? now.side.searchFor(heir.contract, now.values).example : undefined;
    if (!request || !old.answering(request).includes(this.route) || !now.answering(request).includes(heir))
      return undefined;
    const changes = this.#changes(request, [heir]);
    return changes.length > 0 ? changed(this.#contract, { history, request }, heir.contract, changes) : undefined;
  }

  /**
   * Reports a new route that receives some of the old requests and responds in a way that the old contract did not
   * allow.
   */
  #takeover(taker: Taker, earlier: readonly Taker[], sample: MockRequest): Finding | undefined {
    const { now, history } = this.moment;
    const { route, set } = taker;
    const twin = now.side.router.twins.choose(route, sample, undefined);
    const { role } = route.contract;
    const answerers = role === "fallback" ? now.fallbacks(sample) : [twin];
    const likely = role === "guard" ? undefined : this.#changes(sample, answerers);
    if (likely?.length === 0) return this.#atOwnExample(twin);
    const ahead = any(earlier.map((each) => each.set));
    const answers = (request: MockRequest): boolean => now.answering(request).includes(twin);
    const sought = this.#find(without(set, ahead), answers, route);
    if (sought.kind === "none") return undefined;
    if (sought.kind === "unknown") {
      const reason = `${twin.contract.description} may answer it in another way, but ${undecided(sought.reason)}`;
      return notCompared(this.#contract, reason, twin.contract);
    }
    const { request, mustRepeat } = sought;
    const changes = role === "guard" ? undefined : this.#changes(request, now.answering(request));
    if (changes?.length === 0) return undefined;
    const isRefusal = role !== "exchange" && this.#contract.role !== "fallback";
    const finding =
      changes && !isRefusal
        ? changed(this.#contract, { history, request }, twin.contract, changes)
        : this.#refusal(request);
    return mustRepeat && role === "exchange" ? onlyByRepeating(finding) : finding;
  }

  #lost(near: readonly Taker[]): Finding | undefined {
    const isRefused = (request: MockRequest): boolean => this.moment.now.answering(request).length === 0;
    const lost = this.#find(not(any(near.map(({ set }) => set))), isRefused);
    if (lost.kind === "found") return this.#refusal(lost.request);
    if (lost.kind === "none") return undefined;
    return notCompared(this.#contract, `its requests have changed, and ${undecided(lost.reason)}`);
  }

  /**
   * Compares an OpenAPI response other than the main one. The operation's main contract covers the requests, and
   * removing such a response breaks no consumer.
   */
  #asOtherResponse(request: MockRequest): Finding | undefined {
    const { now, history } = this.moment;
    const twins = now.answering(request).flatMap((route) => now.side.router.twins.of(route) ?? route);
    const twin = sameResponse(this.route, twins);
    if (!twin) return undefined;
    this.successors.add(twin);
    const changes = this.#changes(request, [twin]);
    return changes.length > 0 ? changed(this.#contract, { history, request }, twin.contract, changes) : undefined;
  }

  /** The first breaking change, or else the first change that could not be compared. */
  finding(): Finding | undefined {
    const { old, now } = this.moment;
    const reached = this.#reached;
    if (reached.kind === "none") return undefined;
    if (reached.kind === "unknown") return notCompared(this.#contract, undecided(reached.reason));
    if (isOtherResponse(this.route)) return this.#asOtherResponse(reached.request);
    const near = this.#takers(now.side.lineup.near(this.route));
    const own = old.side.lineup.setOf(this.route);
    const isAnything = isCatchAll(this.route);
    for (const { route, set } of isAnything ? [] : near)
      if (findValue(all([own, set])).kind !== "none") this.successors.add(route);
    let doubt = this.#lost(near);
    if (doubt?.severity === "error") return doubt;
    const heirs = this.#heirs(near);
    for (const [index, heir] of heirs.entries()) {
      if ((isAnything && !isCatchAll(heir.route)) || (doubt && kinship(heir.route, this.route) !== "near")) continue;
      const finding = this.#takeover(heir, heirs.slice(0, index), reached.request);
      if (finding?.severity === "error") return finding;
      doubt ??= finding;
    }
    return doubt;
  }
}

/** Few consumers send a parameter or header twice, so a break that needs such a request is only a warning. */
const onlyByRepeating = (finding: Finding): Finding =>
  finding.severity === "error"
    ? {
        ...finding,
        severity: "warning",
        message: `${finding.message} Only a request that has a name twice shows this.`,
      }
    : finding;
