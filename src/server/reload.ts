import { stateKey } from "../match/state-variants.js";
import { matchKey } from "../model/conditions.js";
import type { Contract } from "../model/contract.js";
import { groupBy } from "../util/collections.js";
import { type MockRoute, responseKey } from "./mock-route.js";

// Finds which contract is which after a reload, so that each keeps its id, hits, switch, pin and fault.

type KeyOf = (contract: Contract) => unknown;

const file: KeyOf = ({ at }) => at.source.name;
const name: KeyOf = ({ description }) => description;
const request: KeyOf = (contract) => `${matchKey(contract)} ${stateKey(contract.verify.given)}`;
const response: KeyOf = (contract) => responseKey(contract.response);

const joined =
  (...keys: KeyOf[]): KeyOf =>
  (contract) =>
    keys.map((key) => key(contract)).join("\n");

/**
 * The ways to recognise a contract, each tried on those that the earlier ones left over. With `isAlone`, a key counts
 * only if one old and one new contract have it. The first two settle nearly all contracts without reading their content.
 */
const PASSES: { keyOf: KeyOf; isAlone?: boolean }[] = [
  { keyOf: (contract) => contract },
  { keyOf: joined(file, name), isAlone: true },
  { keyOf: joined(file, name, request, response) },
  { keyOf: joined(file, name, request) },
  // Its file was renamed, or its description or request was edited.
  { keyOf: joined(name, request) },
  { keyOf: joined(file, request), isAlone: true },
  { keyOf: joined(file, name, response), isAlone: true },
  { keyOf: joined(file, name), isAlone: true },
];

/** Maps each new contract to its route from before the reload, if it had one. */
export function findEarlierRoutes(before: readonly MockRoute[], now: readonly Contract[]): Map<Contract, MockRoute> {
  const found = new Map<Contract, MockRoute>();
  const unpaired = new Set(before);
  for (const { keyOf, isAlone } of PASSES) {
    if (unpaired.size === 0 || found.size === now.length) break;
    const earlier = groupBy(unpaired, ({ contract }) => keyOf(contract));
    const open = now.filter((contract) => !found.has(contract));
    for (const [key, contracts] of groupBy(open, keyOf)) {
      const routes = earlier.get(key) ?? [];
      if (isAlone && (routes.length > 1 || contracts.length > 1)) continue;
      for (const [index, contract] of contracts.entries()) {
        const route = routes[index];
        if (route && unpaired.delete(route)) found.set(contract, route);
      }
    }
  }
  return found;
}
