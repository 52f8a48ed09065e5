import { writeResponse } from "../formats/moco/response.js";
import { printJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { MockRequest, NO_BYTES } from "../match/request.js";
import { Route } from "../match/route.js";
import type { Contract } from "../model/contract.js";
import type { ConnectionFault } from "../model/definition.js";
import type { ResponsePart } from "../model/response-part.js";
import { isResponseList } from "../respond/parts/choices.js";
import { areConstant } from "../respond/parts.js";
import type { Reply } from "../respond/reply.js";
import type { VariableExamples } from "../respond/scope.js";
import { UsageError } from "../util/errors.js";

/** A response that is the same for every request, serialised once. */
export interface CachedReply {
  reply: Reply;
  headers: string[];
  /** The body as a Latin-1 string, which lets Node send the head and the body in one write. */
  body: string;
}

const findStatus = (parts: readonly ResponsePart[]): number | undefined =>
  parts.findLast((part) => part.kind === "status")?.status;

/** A string that is equal for responses that are written alike. */
export const responseKey = (parts: readonly ResponsePart[]): string =>
  printJson(fromPlain(writeResponse(parts, (each) => each.name)));

const responseKeys = ({ response }: Contract): string[] =>
  (response.find(isResponseList)?.items ?? [response]).map(responseKey);

/** A pinned response's index after a reload. It follows a response that moved, and is dropped with one that is gone. */
function movePin(index: number, before: string[], now: string[]): { index: number } | undefined {
  const key = before[index] ?? "";
  const moved = now[index] === key ? index : now.indexOf(key);
  if (moved >= 0) return { index: moved };
  const wasEdited = before.length === now.length && !before.includes(now[index] ?? "");
  return wasEdited ? { index } : undefined;
}

/** A contract on a running mock, with its hit count and the overrides from the admin API or console. */
export class MockRoute extends Route {
  hits = 0;
  /** An override that always sends one response of a `seq`, `cycle` or `one_of`, or a status with no body. */
  pin: { index: number } | { status: number } | undefined;
  /** A fault that was set on the running mock. */
  fault: ConnectionFault | undefined;
  /** Undefined until the first request, and null if the response cannot be cached. */
  cached: CachedReply | null | undefined;

  constructor(
    contract: Contract,
    order: number,
    readonly id: number,
    readonly examples: VariableExamples,
  ) {
    super(contract, order, examples.variables);
  }

  get hasNoOverride(): boolean {
    return !this.pin && !this.fault;
  }

  reset(): void {
    this.hits = 0;
    this.pin = undefined;
    this.fault = undefined;
    this.enabled = this.contract.enabled;
  }

  /** Takes over the hits and overrides that the same contract had before a reload. */
  inheritState(old: MockRoute): void {
    this.hits = old.hits;
    const { pin } = old;
    this.pin =
      pin && "index" in pin ? movePin(pin.index, responseKeys(old.contract), responseKeys(this.contract)) : pin;
    this.fault = old.fault;
    if (old.enabled !== old.contract.enabled) this.enabled = old.enabled;
  }

  /** The status of each response that can be pinned. */
  get statuses(): number[] {
    const { response } = this.contract;
    const own = findStatus(response) ?? 200;
    return response.find(isResponseList)?.items.map((item) => findStatus(item) ?? own) ?? [own];
  }

  pinIndex(index: number): void {
    const last = this.statuses.length - 1;
    if (!Number.isInteger(index) || index < 0 || index > last)
      throw new UsageError(`Contract ${this.id} has the responses 0 to ${last}.`);
    this.pin = { index };
  }

  /** Pins the first response with this status, or the status with no body if no response has it. */
  pinStatus(status: number): void {
    if (!Number.isInteger(status) || status < 200 || status > 999)
      throw new UsageError("A status is a number from 200 to 999.");
    const index = this.statuses.indexOf(status);
    this.pin = index < 0 ? { status } : { index };
  }

  get isConstant(): boolean {
    return this.contract.events.length === 0 && areConstant(this.contract.response, this.variables);
  }
}

/** Stands in for the request where there is none, as for a message. */
export const ANY_REQUEST = new MockRequest("GET", "/", "HTTP/1.1", [], NO_BYTES);
