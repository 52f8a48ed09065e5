import type { MockRequest } from "../../match/request.js";
import { isInFlow } from "../../model/flow.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Contract } from "../../model/model.js";
import type { Reply } from "../../respond/reply.js";
import { DEFAULT_TIMEOUT_MS } from "../../verify/options.js";
import { judgeReplies, type Rehearsal, type Turn } from "../../verify/rehearsal.js";
import { type Finding, findingAt, lineOf } from "../finding.js";
import { hasPlainAnswer } from "../plain-answer.js";
import { areTwins, nameOf, shadowOf } from "./shadowing.js";

function durationOf({ delayMs, body }: Reply): number {
  const pauses = body?.kind === "events" ? body.events.slice(0, -1) : [];
  return pauses.reduce((sum, event) => sum + (event.delayMs ?? 0), delayMs);
}

/**
 * Verifies one contract against the simulated mock, so that `check` can tell when `verify` would fail against `serve`.
 */
export class RoundTrip {
  readonly #request: MockRequest;
  readonly #answering: Contract[];

  constructor(
    readonly contract: Contract,
    { request, answering }: Turn,
    readonly rehearsal: Rehearsal,
  ) {
    this.#request = request;
    this.#answering = answering;
  }

  #judge(replies: readonly Reply[]): Mismatch[] {
    return judgeReplies(this.rehearsal.judges(this.contract, this.#request), replies, this.#request);
  }

  #whenMockAnswers(): Mismatch[] {
    return this.#judge(this.rehearsal.replies(this.#answering, this.#request));
  }

  /**
   * Handles the case that another contract answers this one's example request. If this contract is not verified, it is
   * enough that some other request reaches it.
   */
  #takenBy(other: Contract, isVerified: boolean): Finding | undefined {
    const { contract } = this;
    if (areTwins(contract, other)) {
      const mismatches = isVerified ? this.#whenMockAnswers() : [];
      const message = `The mock answers with the twin ${nameOf(other)}, which does not pass this contract.`;
      return mismatches.length > 0 ? findingAt(contract, "warning", message, { mismatches, other }) : undefined;
    }
    const shadow = shadowOf(contract, other, this.#request, this.rehearsal);
    if (shadow.kind === "reported") return shadow.finding;
    const mismatches = isVerified ? this.#whenMockAnswers() : [];
    if (mismatches.length === 0) return undefined;
    const remedy = `${lineOf(shadow.request)} would reach it: give such values in "vars" or "verify.request".`;
    const isOtherRequest = shadow.request.target !== this.#request.target || shadow.request.text !== this.#request.text;
    const inOrder = isOtherRequest ? remedy : "Put this one first, or make their requests differ.";
    const advice = [other, contract].some(isInFlow)
      ? "By then its flow has moved on. Let this contract run earlier, or with other values."
      : inOrder;
    const message = `verify sends ${lineOf(this.#request)}, which the mock answers with ${nameOf(other)}. ${advice}`;
    return findingAt(contract, "warning", message, { mismatches, other });
  }

  #ownFault(): Finding | undefined {
    const { contract } = this;
    if (hasPlainAnswer(contract, this.rehearsal.variables)) return undefined;
    const replies = this.rehearsal.replies([contract], this.#request);
    const mismatches = this.#judge(replies);
    if (mismatches.length > 0)
      return findingAt(contract, "error", "The example does not pass this contract's own verification.", {
        mismatches,
      });
    const slowest = Math.max(...replies.map(durationOf));
    const limit = contract.verify.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    const message = `The mock takes ${slowest} ms, and the timeout is ${limit} ms.`;
    return slowest >= limit ? findingAt(contract, "warning", message) : undefined;
  }

  #withOtherFallback(): Finding | undefined {
    const other = this.#answering.find((each) => each !== this.contract);
    const mismatches = other ? this.#whenMockAnswers() : [];
    if (!other || mismatches.length === 0) return undefined;
    const message = `This contract is shadowed: ${nameOf(other)} has no request either, and the two answer together.`;
    return findingAt(this.contract, "error", message, { mismatches, other });
  }

  findings(isVerified: boolean): Finding[] {
    const [other] = this.#answering.includes(this.contract) ? [] : this.#answering;
    const route = other && this.#takenBy(other, isVerified);
    if (route?.severity === "error" || !isVerified) return route ? [route] : [];
    return [route, this.#ownFault() ?? (other ? undefined : this.#withOtherFallback())].filter(
      (each) => each !== undefined,
    );
  }
}
