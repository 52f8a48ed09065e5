import { groupBy } from "../contract/collections.js";
import { printJson } from "../contract/json/print.js";
import type { ProviderState } from "../contract/model.js";
import { requestKey } from "../formats/moco/request.js";
import type { Route } from "./route.js";

export const STATE_HEADER = "X-Mocoz-State";
/** Selects the contract that has no `given`. */
export const NO_STATE = "-";

/** Names a contract's states in full, for those that share a name and differ in the rest. */
export const stateKey = (given: readonly ProviderState[]): string =>
  given
    .map(({ name, params }) => (Object.keys(params).length > 0 ? `${name} ${printJson(params)}` : name))
    .join("; ") || NO_STATE;

/** For each route that differs from another only in `given`: all of its kind, in order. */
export function findTwins<R extends Route>(routes: readonly R[]): Map<R, R[]> {
  if (routes.every(({ contract }) => contract.verify.given.length === 0)) return new Map();
  const groups = [...groupBy(routes, ({ contract }) => requestKey(contract.request)).values()];
  const twins = groups.filter(
    (group) => new Set(group.map(({ contract }) => stateKey(contract.verify.given))).size > 1,
  );
  return new Map(twins.flatMap((group) => group.map((route): [R, R[]] => [route, group])));
}

export function inState<R extends Route>(twins: readonly R[], state: string): R | undefined {
  const enabled = twins.filter((route) => route.enabled);
  return (
    enabled.find(({ contract }) => stateKey(contract.verify.given) === state) ??
    enabled.find(({ contract }) => contract.verify.given.some(({ name }) => name === state))
  );
}
