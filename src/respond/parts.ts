import type { ResponsePart } from "../model/contract.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import type { PartKind } from "./kind.js";
import { body } from "./parts/body.js";
import { cookie } from "./parts/cookie.js";
import { cors } from "./parts/cors.js";
import { attachment, fault, header, latency, status, version } from "./parts/head.js";
import { limit } from "./parts/limit.js";
import { proxy } from "./parts/proxy.js";
import { record, replay } from "./parts/recording.js";
import { responseList } from "./parts/response-list.js";
import { sse } from "./parts/sse.js";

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
