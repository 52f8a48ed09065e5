import { printJson } from "../../json/print.js";
import { type Json, jsonType, mapLeaves } from "../../json/value.js";
import type { Route } from "../../match/route.js";
import { stateKey } from "../../match/state-variants.js";
import type { Contract } from "../../model/contract.js";
import type { ResponsePart } from "../../model/response-part.js";
import { skipReason } from "../../run/step.js";
import { Simulator } from "../../simulate/simulator.js";
import { getOrCreate, groupBy } from "../../util/collections.js";
import { hasStaticResponse } from "../static-response.js";
import { Fingerprint } from "./fingerprint.js";

/**
 * Whether a route is a fallback or a 404 for every path. It means "no such request", so a new contract may safely take
 * over its requests.
 */
export function isCatchAll(route: Route): boolean {
  const { role, response } = route.contract;
  const isNotFound = response.some((part) => part.kind === "status" && part.status === 404);
  return role === "fallback" || (isNotFound && route.paths.some(({ start, open }) => open && start.length <= 1));
}

/**
 * One version of the contracts in a diff, the old or the new, with caches of what has been computed about its routes.
 */
export class ContractVersion extends Simulator {
  readonly #fingerprints = new Map<Route, Fingerprint>();
  readonly #signatures = new Map<Route, string | undefined>();
  #byDescription: Map<string, Route[]> | undefined;

  /** The route with a contract's description. Of several, it prefers the one with the same provider states. */
  findByDescription({ description, verify }: Contract): Route | undefined {
    this.#byDescription ??= groupBy(this.router.routes, ({ contract }) => contract.description);
    const candidates = this.#byDescription.get(description) ?? [];
    return (
      candidates.find(({ contract }) => stateKey(contract.verify.given) === stateKey(verify.given)) ?? candidates[0]
    );
  }

  /**
   * A key that two responses share when they differ at most in the values of their JSON bodies, and not in the types.
   * Undefined unless the response is static and verified.
   */
  responseSignature(route: Route): string | undefined {
    const { contract } = route;
    const withoutValues = (part: ResponsePart): Json => {
      if (part.kind === "status") return part.status;
      if (part.kind === "body" && part.content.kind === "json") return [mapLeaves(part.content.value, jsonType)];
      return this.fingerprint(route).ofParts([part]).text;
    };
    if (!this.#signatures.has(route)) {
      const isStatic = hasStaticResponse(contract, this.variables) && skipReason(contract) === undefined;
      this.#signatures.set(route, isStatic ? printJson(contract.response.map(withoutValues)) : undefined);
    }
    return this.#signatures.get(route);
  }

  fingerprint(route: Route): Fingerprint {
    return getOrCreate(this.#fingerprints, route, () => new Fingerprint(route.contract, this));
  }
}
