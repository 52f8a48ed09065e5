import type { Contract } from "../model/model.js";
import { allParts, holdsFunction } from "../model/walk.js";
import { partKindOf } from "../respond/parts.js";

/** A skip that the contract's author asked for. */
export function whyExempt({ description, verify }: Contract): string | undefined {
  return verify.skip ?? (description.startsWith("#") ? "its description starts with #" : undefined);
}

/** Why a contract is served but not verified, as far as that is known without building its request. */
export function whyUnverifiable(contract: Contract): string | undefined {
  const exempt = whyExempt(contract);
  if (exempt !== undefined) return exempt;
  if (contract.websocket) return "a websocket is not verified";
  if (!contract.enabled) return "it is switched off";
  if (!contract.hasResponse) return "it has no response";
  if (contract.events.length > 0) return "the events in on.complete cannot be seen from outside";
  if (contract.request.some(({ kind }) => kind === "mount")) return "a mount serves whatever files its folder holds";
  if (holdsFunction(contract)) return "it holds a function";
  return allParts(contract.response)
    .map((part) => partKindOf(part).unverifiable)
    .find(Boolean);
}
