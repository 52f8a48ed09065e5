import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/contract.js";
import { isInFlow } from "../../model/flow.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Reply } from "../../respond/reply.js";
import type { SimulatedRequest, Simulator } from "../../simulate/simulator.js";
import { DEFAULT_TIMEOUT_MS } from "../../util/limits.js";
import { type Finding, findingAt, requestLine } from "../finding.js";
import { hasStaticResponse } from "../static-response.js";
import { checkShadowing, describeContract, isMockOnlyPair } from "./shadowing.js";

function totalDelayMs({ delayMs, body }: Reply): number {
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
    { request, answering }: SimulatedRequest,
    readonly simulator: Simulator,
  ) {
    this.#request = request;
    this.#answering = answering;
  }

  #compare(replies: readonly Reply[]): Mismatch[] {
    return this.simulator.compareReplies(this.contract, this.#request, replies);
  }

  #compareMockResponse(): Mismatch[] {
    return this.#compare(this.simulator.replies(this.#answering, this.#request));
  }

  /**
   * Handles the case that another contract answers this one's example request. If this contract is not verified, it is
   * enough that some other request reaches it.
   */
  #checkInterception(other: Contract, isVerified: boolean): Finding | undefined {
    const { contract } = this;
    if (isMockOnlyPair(contract, other)) {
      const mismatches = isVerified ? this.#compareMockResponse() : [];
      const message = `The mock answers with the twin ${describeContract(other)}, which does not pass this contract.`;
      return mismatches.length > 0 ? findingAt(contract, "warning", message, { mismatches, other }) : undefined;
    }
    const shadowing = checkShadowing(contract, other, this.#request, this.simulator);
    if (shadowing.kind === "reported") return shadowing.finding;
    const mismatches = isVerified ? this.#compareMockResponse() : [];
    if (mismatches.length === 0) return undefined;
    const remedy = `${requestLine(shadowing.request)} would reach it: give such values in "vars" or "verify.request".`;
    const isOtherRequest =
      shadowing.request.target !== this.#request.target || shadowing.request.text !== this.#request.text;
    const inOrder = isOtherRequest ? remedy : "Put this one first, or make their requests differ.";
    const advice = [other, contract].some(isInFlow)
      ? "By then its flow has moved on. Let this contract run earlier, or with other values."
      : inOrder;
    const message = `verify sends ${requestLine(this.#request)}, which the mock answers with ${describeContract(other)}. ${advice}`;
    return findingAt(contract, "warning", message, { mismatches, other });
  }

  #checkOwnExample(): Finding | undefined {
    const { contract } = this;
    if (hasStaticResponse(contract, this.simulator.variables)) return undefined;
    const replies = this.simulator.replies([contract], this.#request);
    const mismatches = this.#compare(replies);
    if (mismatches.length > 0)
      return findingAt(contract, "error", "The example does not pass this contract's own verification.", {
        mismatches,
      });
    const slowest = Math.max(...replies.map(totalDelayMs));
    const limit = contract.verify.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    const message = `The mock takes ${slowest} ms, and the timeout is ${limit} ms.`;
    return slowest >= limit ? findingAt(contract, "warning", message) : undefined;
  }

  #checkCombinedFallbacks(): Finding | undefined {
    const other = this.#answering.find((each) => each !== this.contract);
    const mismatches = other ? this.#compareMockResponse() : [];
    if (!other || mismatches.length === 0) return undefined;
    const message = `This contract is shadowed: ${describeContract(other)} has no request either, and the two answer together.`;
    return findingAt(this.contract, "error", message, { mismatches, other });
  }

  findings(isVerified: boolean): Finding[] {
    const [other] = this.#answering.includes(this.contract) ? [] : this.#answering;
    const interception = other && this.#checkInterception(other, isVerified);
    if (interception?.severity === "error" || !isVerified) return interception ? [interception] : [];
    return [interception, this.#checkOwnExample() ?? (other ? undefined : this.#checkCombinedFallbacks())].filter(
      (each) => each !== undefined,
    );
  }
}
