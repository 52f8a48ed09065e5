import { printJson } from "../json/print.js";
import { matchKey, routeName } from "../model/conditions.js";
import type { ProviderState } from "../model/contract.js";
import { outlineOf } from "../model/lazy-contract.js";
import { STATE_HEADER } from "../model/state-header.js";
import { groupBy } from "../util/collections.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";

/** The state name that selects the contract without a `given`. */
export const NO_STATE = "-";

/** A contract's provider states with their parameters, which tells apart states that have the same name. */
export const stateKey = (given: readonly ProviderState[]): string =>
  given
    .map(({ name, params }) => (Object.keys(params).length > 0 ? `${name} ${printJson(params)}` : name))
    .join("; ") || NO_STATE;

// A contract that was added in front of the loaded ones (its order is negative) and has no state answers in every
// state.
const mayHaveVariants = ({ contract, order }: Route): boolean =>
  (contract.role === "exchange" || contract.role === "fallback") && (order >= 0 || contract.verify.given.length > 0);

const methodAndPath = ({ contract, paths }: Route): string =>
  `${routeName(outlineOf(contract).request)} ${paths.map(({ start }) => start)}`;

const routeStateKey = ({ contract }: Route): string => stateKey(contract.verify.given);

/** Groups the routes that have the same request and differ in `given`. Each path is grouped on first use. */
export class StateVariants<R extends Route> {
  readonly #byMethodAndPath: Map<string, R[]>;
  readonly #known = new Map<R, R[] | undefined>();

  constructor(routes: readonly R[]) {
    const hasStates = routes.some(({ contract }) => outlineOf(contract).verify.given.length > 0);
    this.#byMethodAndPath = groupBy(hasStates ? routes.filter(mayHaveVariants) : [], methodAndPath);
  }

  /** All the variants of a route in order, including itself. Undefined if it has no other. */
  of(route: R): R[] | undefined {
    if (this.#byMethodAndPath.size === 0 || !mayHaveVariants(route)) return undefined;
    if (this.#known.has(route)) return this.#known.get(route);
    const candidates = this.#byMethodAndPath.get(methodAndPath(route)) ?? [];
    for (const group of groupBy(candidates, ({ contract }) => matchKey(contract)).values()) {
      const variants = new Set(group.map(routeStateKey)).size > 1 ? group : undefined;
      for (const each of group) this.#known.set(each, variants);
    }
    return this.#known.get(route);
  }

  /** Chooses the variant for the request's state header, or else for `state`, or else the first. */
  choose(route: R, request: MockRequest, state: string | undefined): R {
    const variants = this.of(route)?.filter(({ enabled }) => enabled);
    if (!variants) return route;
    const wanted = request.header(STATE_HEADER) ?? state;
    return (
      variants.find((variant) => routeStateKey(variant) === wanted) ??
      variants.find(({ contract }) => contract.verify.given.some(({ name }) => name === wanted)) ??
      variants[0] ??
      route
    );
  }
}
