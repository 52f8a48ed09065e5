import { hasSecondReading } from "../../formats/moco/meant-uri.js";
import { linkOf } from "../../load/connect.js";
import { isWritten } from "../../load/container.js";
import { kinship } from "../../match/kinship.js";
import type { Route } from "../../match/route.js";
import { isInFlow } from "../../model/flow.js";
import { findValue } from "../../solver/search.js";
import { without } from "../../solver/sets.js";
import { ensure } from "../../util/collections.js";
import { MocozError } from "../../util/errors.js";
import { whyUnverifiable } from "../../verify/unverifiable.js";
import { areTwins } from "../check/shadowing.js";
import { type Finding, findingAt } from "../finding.js";
import { align } from "./align.js";
import { Answers } from "./answers.js";
import { FlowWalk } from "./flows.js";
import { Moment } from "./moment.js";
import { isCatchAll, type Side } from "./side.js";
import { Succession } from "./succession.js";
import { changed, notCompared } from "./wording.js";

const isServed = ({ contract }: Route): boolean => isWritten(contract) && contract.enabled && contract.role !== "blank";

/**
 * Compares two versions of a set of contracts. It finds the old contracts that the changes can affect, and runs a
 * `ContractDiff` for each.
 */
export class Comparison {
  /** The new routes that answer requests of an old route, and so are not reported as new. */
  readonly #successors = new Set<Route>();
  readonly #pairs: Map<Route, Route>;
  readonly #formers: Map<Route, Route>;
  /**
   * For a new route, the first old route that matched all of its requests. Old routes after that one never received
   * those requests, so they cannot lose them.
   */
  readonly #precursors: Map<Route, Route>;
  readonly #unchanged: Set<Route>;
  readonly #start: Moment;
  readonly #findings = new Map<Route, Finding>();
  /** The old routes for which a request was found that reaches them. */
  readonly #reached = new Set<Route>();
  readonly #examples = new Map<Route, Answers | undefined>();

  constructor(
    readonly old: Side,
    readonly now: Side,
  ) {
    const { pairs, unchanged } = align(old, now);
    this.#pairs = pairs;
    this.#formers = new Map(Array.from(pairs, ([before, after]) => [after, before]));
    this.#precursors = new Map(this.#formers);
    this.#unchanged = unchanged;
    this.#start = new Moment(old, now);
  }

  #note(route: Route, finding: Finding | undefined): void {
    const known = this.#findings.get(route);
    if (finding && (!known || (known.severity !== "error" && finding.severity === "error")))
      this.#findings.set(route, finding);
  }

  #follow(route: Route, moment: Moment): void {
    const partner = linkOf(route.contract) === undefined ? undefined : this.#pairs.get(route);
    // A contract that follows a link may change its path, since consumers follow the link wherever it leads.
    const hasMoved = partner !== undefined && this.old.lineup.setOf(route) !== this.now.lineup.setOf(partner);
    if (!isServed(route) || route.contract.websocket || hasMoved || moment.old.urgency(route) === undefined) return;
    if (this.#findings.get(route)?.severity === "error") return;
    try {
      const succession = new Succession(route, moment, this.#precursors);
      if (succession.isReached) this.#reached.add(route);
      this.#note(route, succession.finding());
      if (this.#pairs.has(route)) return;
      for (const successor of succession.successors) this.#successors.add(successor);
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      this.#note(route, notCompared(route.contract, error.message));
    }
  }

  /** A contract's responses to its own example request. */
  #answersOf(route: Route, side: Side): Answers | undefined {
    return ensure(this.#examples, route, () => {
      const { example } = side.searchFor(route.contract);
      return example && new Answers(side, [route], example, side === this.old);
    });
  }

  #mayTake(added: Route, route: Route): boolean {
    const partner = this.#pairs.get(route);
    if (!partner) return false;
    if (isCatchAll(route)) return isCatchAll(added);
    // The router does not try these in file order: a uri with a query or an escape comes last, and state variants are
    // tried together at the place of the first.
    if (hasSecondReading(route.contract.request)) return true;
    if (this.old.router.twins.of(route)) return added.order < partner.order;
    return added.order < partner.order && route.order <= (this.#precursors.get(added)?.order ?? Infinity);
  }

  #findPrecursor(added: Route): void {
    const { lineup } = this.old;
    const tookAll = (route: Route): boolean =>
      route.contract.role === "exchange" &&
      !isInFlow(route.contract) &&
      !hasSecondReading(route.contract.request) &&
      !lineup.router.twins.of(route) &&
      findValue(without(this.now.lineup.setOf(added), lineup.setOf(route))).kind === "none";
    const precursor = isInFlow(added.contract) ? undefined : lineup.near(added).find(tookAll);
    if (precursor) this.#precursors.set(added, precursor);
  }

  /**
   * Compares the old routes that differ from an added one only in a parameter's value, and so overlap with it only when
   * a request repeats that parameter. There may be thousands, so this stops at the first finding.
   */
  #followRepeats(added: Route): void {
    const harmless = new Set<string | undefined>();
    const own = this.now.outlineOf(added);
    const mayChange = (route: Route): boolean =>
      this.#mayTake(added, route) && (own === undefined || own !== this.old.outlineOf(route));
    for (const route of this.old.lineup.around(added, mayChange)) {
      if (kinship(route, added) === "near") continue;
      const outline = this.old.outlineOf(route);
      if (outline !== undefined && harmless.has(outline)) continue;
      const before = this.#answersOf(route, this.old);
      if (before && this.#answersOf(added, this.now)?.changesFrom(before).length === 0) {
        harmless.add(outline);
        continue;
      }
      this.#follow(route, this.#start);
      if (this.#findings.has(route)) return;
    }
  }

  /**
   * Whether a contract that no request reaches still mattered, as part of a flow or for verification, and was not
   * simply shadowed.
   */
  #wasInUse(route: Route): boolean {
    const { contract } = route;
    const hasTwin = this.old.lineup.near(route).some((each) => each !== route && areTwins(contract, each.contract));
    return isInFlow(contract) || linkOf(contract) !== undefined || (hasTwin && whyUnverifiable(contract) === undefined);
  }

  /**
   * Compares a changed contract that no request reaches with the new contract of the same description. One example is a
   * verified contract behind its mock-only `#` copy.
   */
  #compareByName(route: Route): void {
    const { contract } = route;
    const namesake = this.#pairs.get(route) ?? this.now.namesakeOf(contract);
    if (namesake) this.#successors.add(namesake);
    if (contract.websocket) {
      const isSame = namesake && this.old.printOf(route).answer.equals(this.now.printOf(namesake).answer);
      if (!namesake) this.#note(route, findingAt(contract, "error", "This websocket is gone."));
      else if (!isSame) this.#note(route, notCompared(contract, "its websocket has changed", namesake.contract));
    } else if (!this.#wasInUse(route)) return;
    else if (!namesake) this.#note(route, notCompared(contract, "it is gone, and so no longer verified"));
    else {
      const before = this.#answersOf(route, this.old);
      const changes = (before && this.#answersOf(namesake, this.now)?.changesFrom(before)) ?? [];
      if (before && changes.length > 0)
        this.#note(route, changed(contract, { history: [], request: before.request }, namesake.contract, changes));
    }
  }

  #followFlows(suspects: ReadonlySet<Route>, added: readonly Route[]): void {
    const walk = new FlowWalk(this.#start);
    const members = walk.members();
    if (members.size === 0) return;
    const touched = [...suspects, ...added.flatMap((route) => this.old.lineup.near(route))];
    // "after" refers to a contract by its description, so renaming one can change a flow.
    const isRenamed = (route: Route): boolean =>
      this.#pairs.get(route)?.contract.description !== route.contract.description;
    if (!touched.some((route) => members.has(route)) && ![...members].some(isRenamed)) return;
    for (const first of members)
      for (const { moment, routes } of walk.from(first)) for (const route of routes) this.#follow(route, moment);
    for (const route of walk.unfinished) this.#note(route, notCompared(route.contract, "its flow has too many states"));
  }

  /** The new routes that neither correspond to an old one nor answer its requests. Call this after `run`. */
  newcomers(): Route[] {
    const moved = this.old.router.routes.filter((route) => !this.#pairs.has(route));
    const known = new Set(moved.map((route) => this.old.printOf(route).request));
    const isNew = (route: Route): boolean =>
      !this.#formers.has(route) && !this.#successors.has(route) && !known.has(this.now.printOf(route).request);
    return this.now.router.routes.filter((route) => isWritten(route.contract) && isNew(route));
  }

  run(): Finding[] {
    const { routes } = this.old.router;
    const edited = routes.filter((route) => !this.#pairs.has(route) || !this.#unchanged.has(route));
    const added = this.now.router.routes.filter((route) => !this.#formers.has(route) && route.enabled);
    if (edited.length + added.length === 0) return [];
    const suspects = new Set(edited.flatMap((route) => this.old.router.twins.of(route) ?? route));
    for (const route of added) this.#findPrecursor(route);
    for (const taker of added)
      for (const route of this.old.lineup.near(taker)) if (this.#mayTake(taker, route)) suspects.add(route);
    for (const route of suspects) this.#follow(route, this.#start);
    for (const route of added) this.#followRepeats(route);
    this.#followFlows(suspects, added);
    for (const route of edited) if (isServed(route) && !this.#reached.has(route)) this.#compareByName(route);
    return routes.flatMap((route) => this.#findings.get(route) ?? []);
  }
}
