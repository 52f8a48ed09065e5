import type { ResponsePart } from "../model/contract.js";
import type { ChoiceState } from "./kind.js";
import { isResponseList } from "./parts/response-list.js";
import { partKindOf } from "./parts.js";

export const MAX_STEPS = 1000;

export const newChoiceState = (): ChoiceState => ({ counts: new WeakMap(), seen: new WeakMap() });

/** Replaces each `seq`, `cycle`, `one_of` and `limit` with the parts that it selects for this request. */
export function chooseParts(parts: readonly ResponsePart[], state: ChoiceState): readonly ResponsePart[] {
  if (!parts.some((part) => partKindOf(part).choose)) return parts;
  return parts.flatMap((part) => {
    const chosen = partKindOf(part).choose?.(part, state);
    return chosen ? chooseParts(chosen, { ...state, pinned: undefined }) : part;
  });
}

function countSteps(parts: readonly ResponsePart[]): number {
  const counts = parts.filter(isResponseList).map(({ kind, items }) => {
    if (kind === "cycle") return items.length * Math.max(...items.map(countSteps));
    return kind === "seq" ? items.length - 1 + countSteps(items.at(-1) ?? []) : countSteps(items[0] ?? []);
  });
  return Math.min(MAX_STEPS, Math.max(1, ...counts));
}

/** The responses to successive requests, until every item of a `seq` or `cycle` has been used. */
export function responseSequence(parts: readonly ResponsePart[]): (readonly ResponsePart[])[] {
  if (!parts.some(isResponseList)) return [parts];
  const state = newChoiceState();
  return Array.from({ length: countSteps(parts) }, () => chooseParts(parts, state));
}
