import type { Part } from "../model/model.js";
import type { Filler, Variables } from "../model/variables.js";
import type { PartKind } from "./kind.js";
import { body } from "./parts/body.js";
import { cookie } from "./parts/cookie.js";
import { cors } from "./parts/cors.js";
import { attachment, fault, header, latency, status, version } from "./parts/head.js";
import { limit } from "./parts/limit.js";
import { proxy } from "./parts/proxy.js";
import { record, replay } from "./parts/recording.js";
import { several } from "./parts/several.js";
import { sse } from "./parts/sse.js";

const KINDS: Record<Part["kind"], PartKind<Part>> = {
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
  seq: several,
  cycle: several,
  oneOf: several,
  limit,
  record,
  replay,
};

export const partKindOf = (part: Part): PartKind<Part> => KINDS[part.kind];

export const fillParts = (parts: readonly Part[], filler: Filler): Part[] =>
  parts.map((part) => partKindOf(part).fill?.(part, filler, (inner) => fillParts(inner, filler)) ?? part);

export const namesInParts = (parts: readonly Part[], variables: Variables): string[] =>
  variables.namesMetBy((filler) => fillParts(parts, filler));

/** Whether the parts give the same bytes to every request. */
export const areConstant = (parts: readonly Part[], variables: Variables): boolean =>
  parts.every((part) => partKindOf(part).isConstant?.(part)) && namesInParts(parts, variables).length === 0;
