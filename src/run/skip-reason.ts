import type { Contract } from "../model/contract.js";
import { allParts, containsFunction } from "../model/walk.js";
import { partKindOf } from "../respond/parts.js";

/** Returns the reason if the contract's author asked for it not to be verified. */
export function requestedSkipReason({ description, verify }: Contract): string | undefined {
  return verify.skip ?? (description.startsWith("#") ? "its description starts with #" : undefined);
}

/** Returns why a contract cannot be verified, as far as that is known before its request is built. */
export function skipReason(contract: Contract): string | undefined {
  const requested = requestedSkipReason(contract);
  if (requested !== undefined) return requested;
  if (contract.websocket) return "a websocket is not verified";
  if (!contract.enabled) return "it is switched off";
  if (!contract.hasResponse) return "it has no response";
  if (contract.events.length > 0) return "the events in on.complete cannot be seen from outside";
  if (contract.request.some(({ kind }) => kind === "mount")) return "a mount serves whatever files its folder holds";
  if (containsFunction(contract)) return "it holds a function";
  return allParts(contract.response)
    .map((part) => partKindOf(part).unverifiable)
    .find(Boolean);
}
