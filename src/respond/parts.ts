import type { ResponsePart } from "../model/response-part.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import type { ChoiceState, PartKind } from "./kind.js";
import { body, sse } from "./parts/body.js";
import { isResponseList, limit, responseList } from "./parts/choices.js";
import { cors } from "./parts/cors.js";
import { attachment, cookie, fault, header, latency, status, version } from "./parts/head.js";
import { proxy, record, replay } from "./parts/mock-only.js";

const KINDS: Record<ResponsePart["kind"], PartKind<ResponsePart>> = {
  body,
  status,
  version,
  header,
  cookie,
  latency,
  fault,
  attachment,
  cors,
  sse,
  proxy,
  seq: responseList,
  cycle: responseList,
  oneOf: responseList,
  limit,
  record,
  replay,
};

export const partKindOf = (part: ResponsePart): PartKind<ResponsePart> => KINDS[part.kind];

export const fillParts = (parts: readonly ResponsePart[], filler: VariableFiller): ResponsePart[] =>
  parts.map((part) => partKindOf(part).fill?.(part, filler, (inner) => fillParts(inner, filler)) ?? part);

export const variablesInParts = (parts: readonly ResponsePart[], variables: Variables): string[] =>
  variables.namesUsedBy((filler) => fillParts(parts, filler));

/** Whether the parts give the same bytes to every request. */
export const areConstant = (parts: readonly ResponsePart[], variables: Variables): boolean =>
  parts.every((part) => partKindOf(part).isConstant?.(part)) && variablesInParts(parts, variables).length === 0;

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
