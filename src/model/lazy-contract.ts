import { once } from "../util/lazy.js";
import type { Contract } from "./contract.js";

const outlines = new WeakMap<Contract, Contract>();

/**
 * A contract whose request, response and `verify` are made on first use. `outline` is what is known without them: its
 * name, its states, and a request that matches no less. It has no variables and no files.
 */
export function lazyContract(outline: Contract, make: () => Contract): Contract {
  const whole = once(make);
  const contract: Contract = {
    ...outline,
    get request() {
      return whole().request;
    },
    get response() {
      return whole().response;
    },
    get verify() {
      return whole().verify;
    },
  };
  outlines.set(contract, outline);
  return contract;
}

/** What a mock may read of a contract while it starts, without making a lazy one. */
export const outlineOf = (contract: Contract): Contract => outlines.get(contract) ?? contract;
