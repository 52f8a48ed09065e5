import type { ResponsePart } from "../model/contract.js";
import type { Turn } from "./kind.js";
import { isSeveral } from "./parts/several.js";
import { partKindOf } from "./parts.js";

export const MOST_STEPS = 1000;

export const firstTurn = (): Turn => ({ counts: new WeakMap(), seen: new WeakMap() });

/** Replaces each `seq`, `cycle`, `one_of` and `limit` with the parts that it selects for this request. */
export function choose(parts: readonly ResponsePart[], turn: Turn): readonly ResponsePart[] {
  if (!parts.some((part) => partKindOf(part).choose)) return parts;
  return parts.flatMap((part) => {
    const chosen = partKindOf(part).choose?.(part, turn);
    return chosen ? choose(chosen, { ...turn, pinned: undefined }) : part;
  });
}

function countSteps(parts: readonly ResponsePart[]): number {
  const counts = parts.filter(isSeveral).map(({ kind, items }) => {
    if (kind === "cycle") return items.length * Math.max(...items.map(countSteps));
    return kind === "seq" ? items.length - 1 + countSteps(items.at(-1) ?? []) : countSteps(items[0] ?? []);
  });
  return Math.min(MOST_STEPS, Math.max(1, ...counts));
}

/** The responses to successive requests, until every item of a `seq` or `cycle` has been used. */
export function stepsOf(parts: readonly ResponsePart[]): (readonly ResponsePart[])[] {
  if (!parts.some(isSeveral)) return [parts];
  const turn = firstTurn();
  return Array.from({ length: countSteps(parts) }, () => choose(parts, turn));
}
