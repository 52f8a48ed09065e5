import type { Contract, Part } from "../contract/model.js";
import { allParts, holdsFunction } from "../contract/walk.js";

const PART_REASONS: Partial<Record<Part["kind"], string>> = {
  proxy: "a proxy answers with whatever its target does",
  record: "record and replay depend on earlier requests to the mock",
  replay: "record and replay depend on earlier requests to the mock",
  limit: "a rate limit depends on timing",
};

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
    .map(({ kind }) => PART_REASONS[kind])
    .find(Boolean);
}
