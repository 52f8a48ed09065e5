import type { Contract } from "../../contract/model.js";
import { hasSecondReading } from "../../formats/moco/meant-uri.js";
import { kinship, type Taker } from "../../match/lineup.js";
import { type NearMiss, nearestRoutes } from "../../match/nearest.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import { findValue } from "../../shape/inclusion/search.js";
import { all, any, type ValueSet, without } from "../../shape/inclusion/sets.js";
import type { RequestSearch, Sought } from "../../verify/request/search.js";
import { type Finding, undecided } from "../finding.js";
import { Answers } from "./answers.js";
import type { Change } from "./aspect.js";
import type { Moment } from "./moment.js";
import { isCatchAll } from "./side.js";
import { changed, notCompared, refused } from "./wording.js";

/** What becomes of the requests of one old contract, at one moment. */
export class Succession {
  /** The new routes that take some of them. */
  readonly successors = new Set<Route>();
  readonly #contract: Contract;
  readonly #search: RequestSearch;
  readonly #rivals: Route[];

  constructor(
    readonly route: Route,
    readonly moment: Moment,
  ) {
    const { side, values } = moment.old;
    this.#contract = route.contract;
    this.#search = side.searchFor(route.contract, values);
    this.#rivals = side.lineup.around(route);
  }

  /** A request that the contract took, and that passes a test. */
  #find(set: (taken: ValueSet) => ValueSet, test: (request: MockRequest) => boolean, beside = this.route): Sought {
    const { old } = this.moment;
    const rivals = this.#rivals.filter((each) => this.#isNear(each, beside));
    const taken = old.side.lineup.leftFor(this.route, rivals, old.urgency);
    return this.#search.find(set(taken), (request) => old.answering(request).includes(this.route) && test(request));
  }

  #isNear(route: Route, beside: Route): boolean {
    return kinship(route, this.route) === "near" || kinship(route, beside) === "near";
  }

  /** The new contract that was meant to take a request: the one of the same name, or one that fits its method and path. */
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

  /** The new takers that are asked before one that takes all its requests. */
  #takers(): Taker[] {
    const { old, now } = this.moment;
    const own = old.side.lineup.setOf(this.route);
    const takers = now.side.lineup.takers(now.side.lineup.around(this.route), now.urgency);
    const takesAll = ({ route, set }: Taker): boolean =>
      kinship(route, this.route) === "near" && findValue(without(own, set)).kind === "none";
    const last = takers.findIndex(takesAll);
    return last < 0 ? takers : takers.slice(0, last + 1);
  }

  #changes(request: MockRequest, [first, ...others]: readonly Route[]): Change[] {
    const { old, now } = this.moment;
    const [own = this.route, ...beside] = this.#contract.role === "fallback" ? old.answering(request) : [];
    if (!first) return [];
    const before = new Answers(old.side, [own, ...beside], request, true);
    return new Answers(now.side, [first, ...others], request, false).changesFrom(before);
  }

  /** Whether a taker gets some of the requests, and answers them in a way that the old contract did not allow. */
  #takeover(taker: Taker, earlier: readonly Taker[], sample: MockRequest): Finding | undefined {
    const { now, history } = this.moment;
    const { route, set } = taker;
    const twin = now.side.router.twins.choose(route, sample, undefined);
    const { role } = route.contract;
    const answerers = role === "fallback" ? now.fallbacks(sample) : [twin];
    const likely = role === "guard" ? undefined : this.#changes(sample, answerers);
    if (likely?.length === 0) return undefined;
    const ahead = any(earlier.filter((each) => this.#isNear(each.route, route)).map((each) => each.set));
    const answers = (request: MockRequest): boolean => now.answering(request).includes(twin);
    const sought = this.#find((taken) => without(all([taken, set]), ahead), answers, route);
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
    return mustRepeat && twin.contract.description !== this.#contract.description ? onlyByRepeating(finding) : finding;
  }

  /** Undefined for a contract that no request reached. */
  findings(): Finding[] | undefined {
    const { old, now } = this.moment;
    const reached = this.#find(
      (taken) => taken,
      () => true,
    );
    if (reached.kind === "none") return undefined;
    if (reached.kind === "unknown") return [notCompared(this.#contract, undecided(reached.reason))];
    const takers = this.#takers();
    const near = takers.filter(({ route }) => this.#isNear(route, this.route));
    const own = old.side.lineup.setOf(this.route);
    for (const { route, set } of near) if (findValue(all([own, set])).kind !== "none") this.successors.add(route);
    const lost = this.#find(
      (taken) => without(taken, any(near.map(({ set }) => set))),
      (request) => now.answering(request).length === 0,
    );
    if (lost.kind === "found") return [this.#refusal(lost.request)];
    const found =
      lost.kind === "unknown"
        ? [notCompared(this.#contract, `its requests have changed, and ${undecided(lost.reason)}`)]
        : [];
    // What an old rival took, it never had.
    const neverHad = new Set(old.side.lineup.ahead(this.route, this.#rivals, old.urgency).map(({ set }) => set));
    const isMeant = hasSecondReading(this.#contract.request);
    for (const [index, taker] of takers.entries()) {
      if ((neverHad.has(taker.set) && !isMeant) || (isCatchAll(this.route) && !isCatchAll(taker.route))) continue;
      const finding = this.#takeover(taker, takers.slice(0, index), reached.request);
      if (finding?.severity === "error") return [finding];
      if (finding) found.push(finding);
    }
    return found.slice(0, 1);
  }
}

/** Few consumers send a name twice, so this does not close the gate by itself. */
const onlyByRepeating = (finding: Finding): Finding =>
  finding.severity === "error"
    ? {
        ...finding,
        severity: "warning",
        message: `${finding.message} Only a request that has a name twice shows this.`,
      }
    : finding;
