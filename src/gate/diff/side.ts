import { printJson } from "../../json/print.js";
import { type Json, mapLeaves, typeOf } from "../../json/value.js";
import type { Route } from "../../match/route.js";
import { stateKey } from "../../match/states.js";
import type { Contract, Part } from "../../model/model.js";
import { ensure, groupBy } from "../../util/collections.js";
import { Rehearsal } from "../../verify/rehearsal.js";
import { whyUnverifiable } from "../../verify/unverifiable.js";
import { hasPlainAnswer } from "../plain-answer.js";
import { Fingerprint } from "./fingerprint.js";

/** It stands for "no such request", so a new contract may take requests from it. */
export function isCatchAll(route: Route): boolean {
  const { role, response } = route.contract;
  const isNotFound = response.some((part) => part.kind === "status" && part.status === 404);
  return role === "fallback" || (isNotFound && route.paths.some(({ start, open }) => open && start.length <= 1));
}

/** The old contracts or the new, with what has been worked out about them. */
export class Side extends Rehearsal {
  readonly #prints = new Map<Route, Fingerprint>();
  readonly #outlines = new Map<Route, string | undefined>();
  #named: Map<string, Route[]> | undefined;

  /** Of several with the description, the one in the same states. */
  namesakeOf({ description, verify }: Contract): Route | undefined {
    this.#named ??= groupBy(this.router.routes, ({ contract }) => contract.description);
    const namesakes = this.#named.get(description) ?? [];
    return namesakes.find(({ contract }) => stateKey(contract.verify.given) === stateKey(verify.given)) ?? namesakes[0];
  }

  /** A text that answers share when they can differ only in their values. Undefined for one that is not plain. */
  outlineOf(route: Route): string | undefined {
    const { contract } = route;
    const blank = (part: Part): Json => {
      if (part.kind === "status") return part.status;
      if (part.kind === "body" && part.content.kind === "json") return [mapLeaves(part.content.value, typeOf)];
      return this.printOf(route).ofParts([part]).text;
    };
    if (!this.#outlines.has(route)) {
      const isPlain = hasPlainAnswer(contract, this.variables) && whyUnverifiable(contract) === undefined;
      this.#outlines.set(route, isPlain ? printJson(contract.response.map(blank)) : undefined);
    }
    return this.#outlines.get(route);
  }

  printOf(route: Route): Fingerprint {
    return ensure(this.#prints, route, () => new Fingerprint(route.contract, this));
  }
}
