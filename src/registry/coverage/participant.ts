import type { MockRequest } from "../../match/request.js";
import { isAddressVariable, VARIABLE_NAME } from "../../model/variables.js";
import { Simulator } from "../../simulate/simulator.js";
import { MocozError, unlessThrown } from "../../util/errors.js";
import { once } from "../../util/lazy.js";
import { type IdentifiedContract, identifyContracts } from "../content-ids.js";
import type { StoredResult } from "../records.js";
import type { SetWithIds } from "../unpack.js";

const VARIABLE_LIKE = new RegExp(`[{<](${VARIABLE_NAME})[}>]`, "g");

/** The names in a text that could be variables. A provider state or `--var` can make one of any such name. */
export const possibleVariables = (text: string): string[] =>
  Array.from(text.matchAll(VARIABLE_LIKE), ([, name = ""]) => name);

/** A contract in a proof: the one to be covered, or one for which the provider's version has a result. */
export interface Participant extends IdentifiedContract {
  simulator: Simulator;
  /** The id under which the registry knows it. */
  storedId: string;
  /** The request that `verify` sends, with the examples of its variables. Undefined if it sends none. */
  sent(): MockRequest | undefined;
}

/** A contract with the result that the provider's version had for it. */
export interface Evidence extends Participant {
  result: StoredResult;
}

export function toParticipants({ loaded, ids }: SetWithIds): Participant[] {
  const simulator = new Simulator(loaded.contracts);
  return identifyContracts(simulator).map((identified) => ({
    ...identified,
    simulator,
    storedId: ids.get(identified.contract) ?? "",
    sent: once(() => {
      const { step, contract } = identified;
      return step.skip === undefined ? unlessUndecided(() => simulator.exampleRequest(contract)) : undefined;
    }),
  }));
}

/** Whatever cannot be built, read or matched proves nothing. */
export function unlessUndecided<T>(decide: () => T): T | undefined {
  return unlessThrown(MocozError, decide);
}

/** Whether a name gets its value only during a run. `given` are the names that the provider's run gave a value. */
export function isRunTimeValue(
  name: string,
  { contract, step, leadUp, simulator }: Participant,
  given: readonly string[],
): boolean {
  if (isAddressVariable(name) || given.includes(name) || step.usage.captures.includes(name)) return true;
  if (contract.verify.given.length > 0 || leadUp.length > 0) return true;
  return simulator.variables.has(name) && simulator.variables.example(name, contract) === undefined;
}
