import type { Place } from "../../../json/place.js";
import { entriesOf, getMember, type Json, keysOf, objectAt } from "../../../json/value.js";
import type { MockRequest } from "../../../match/request.js";
import type { Contract } from "../../../model/contract.js";
import type { Mismatch } from "../../../model/mismatch.js";
import { STATE_HEADER } from "../../../model/state-header.js";
import { digestOf, isDocumentation } from "../../../openapi/digest.js";
import type { OperationDetails, OperationPart } from "../../../openapi/operation.js";
import type { Operation } from "../../../openapi/operations.js";
import { operationOrigin, type RequestChanges } from "../../../openapi/origin.js";
import { buildCandidate } from "../../../requests/candidate-request.js";
import type { Simulator } from "../../../simulate/simulator.js";
import { requestLine } from "../../finding.js";
import { toWitnessRequest, type Witness } from "../../witness.js";
/** One version of an operation, with its main contract. */
export interface OperationVersion {
  operation: Operation;
  contracts: Contract[];
  main: Contract;
}

/** An old and a new version of something. */
export type Versions<T> = readonly [old: T, now: T];

export function howItChanged([old, now]: Versions<unknown>): string {
  if (now === undefined) return "is gone";
  return old === undefined ? "is new" : "has changed";
}

/** A change to an operation that is not proved safe. It is breaking if it has a witness, and else not compared. */
export interface OperationChange {
  /** A sentence, without its capital letter and full stop. */
  message: string;
  at: Place;
  /** What has changed, from what to what. It does not depend on how the document is laid out. */
  identity: Json;
  witness?: Witness;
  mismatches?: Mismatch[];
}

/** Two versions of an operation, with what the comparisons of all its parts need. */
export class OperationPair {
  readonly old: Operation;
  readonly now: Operation;

  constructor(
    readonly versions: Versions<OperationVersion>,
    readonly simulator: Simulator,
  ) {
    this.old = versions[0].operation;
    this.now = versions[1].operation;
  }

  get details(): Versions<OperationDetails> {
    return [this.old.read(), this.now.read()];
  }

  digests([old, now]: Versions<Json | undefined>): Versions<string> {
    return [digestOf(this.old.document, old), digestOf(this.now.document, now)];
  }

  isSame(values: Versions<Json | undefined>): boolean {
    const [old, now] = this.digests(values);
    return old === now;
  }

  /** A request that is valid for the old operation, if the changed values are. Undefined if it cannot be sent. */
  request(changes: RequestChanges = {}): MockRequest | undefined {
    const [{ main }] = this.versions;
    const request = operationOrigin(main)?.requestWith?.(changes) ?? [];
    const context = this.simulator.contextFor(main);
    const defaults = context.defaults.filter(([name]) => name !== STATE_HEADER);
    return buildCandidate({ ...main, request, verify: { ...main.verify, request: [] } }, { ...context, defaults });
  }

  /** A change that makes the new operation refuse a request. Without a request, it is only not compared. */
  refusal(request: MockRequest | undefined, cause: string, rest: Omit<OperationChange, "message">): OperationChange {
    if (!request) return { ...rest, message: cause };
    return {
      ...rest,
      message: `${requestLine(request)} is no longer accepted: ${cause}`,
      witness: { request: toWitnessRequest(request) },
    };
  }

  /** A change that lets the new operation send a response that the old one did not allow. */
  newResponse(answer: Witness["answer"], change: OperationChange): OperationChange {
    const request = this.request();
    return request ? { ...change, witness: { request: toWitnessRequest(request), answer } } : change;
  }

  /**
   * Accounts for the keys of a part that no other comparison has `handled`. Any change to them is not compared, except
   * a new link, which no existing consumer uses. Callbacks are compared as messages.
   */
  otherKeys(subject: string, [old, now]: Versions<OperationPart>, handled: readonly string[]): OperationChange[] {
    const change = (name: string, values: Versions<Json | undefined>, ...where: string[]): OperationChange[] => {
      if (this.isSame(values)) return [];
      const at = this.now.document.at(now.written, now.at, ...where);
      return [
        {
          message: `${name} of ${subject} ${howItChanged(values)}`,
          at,
          identity: [subject, name, ...this.digests(values)],
        },
      ];
    };
    const keys = new Set([...keysOf(old.written), ...keysOf(now.written)]);
    return [...keys]
      .filter((key) => !handled.includes(key) && !isDocumentation(key) && key !== "callbacks")
      .flatMap((key) => {
        const [before, after] = [old.written[key], now.written[key]];
        // The key is kept, because it decides how its value is read.
        const wrap = (value: Json | undefined): Json | undefined =>
          value === undefined ? undefined : { [key]: value };
        if (key !== "links") return change(`"${key}"`, [wrap(before), wrap(after)], key);
        return entriesOf(objectAt(before)).flatMap(([name, each]) =>
          change(`the link ${name}`, [each, getMember(after, name)], key, name),
        );
      });
  }
}
