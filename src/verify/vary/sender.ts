import { ReceivedBody } from "../../compare/received-body.js";
import type { RestResponse } from "../../compare/response.js";
import type { ResponseComparator, Tolerance } from "../../compare/response-comparator.js";
import { valueAt } from "../../json/value.js";
import type { MockRequest } from "../../match/request.js";
import type { Mismatch } from "../../model/mismatch.js";
import { isGraphql } from "../../model/walk.js";
import { operationOrigin } from "../../openapi/origin.js";
import { applyRequestChanges, type ChangeKind, type RequestChange } from "../../requests/vary/request-change.js";
import type { PlanStep } from "../../run/step.js";
import {
  ExecutionTimeoutError,
  type MocozError,
  NotVerifiedError,
  ProviderError,
  unlessThrown,
} from "../../util/errors.js";
import { ContractRun, type FinishedRequest, type PreparedRequest } from "../contract-run.js";
import { withoutCredentials } from "../credentials.js";
import type { SentRequest } from "../send.js";
import type { Verifier } from "../verifier.js";
import { judge, type Verdict } from "./verdict.js";

/** One varied request, with what came of it. */
export interface VariedExchange {
  kind: ChangeKind;
  changes: readonly RequestChange[];
  sent: SentRequest;
  response?: RestResponse;
  error?: MocozError;
  verdict: Verdict;
}

export interface ReadyRequest {
  contractRun: ContractRun;
  prepared: PreparedRequest;
  /** The comparator for the example request. */
  expecting: ResponseComparator;
}

const TOLERANCE: Tolerance = { byType: true, anyDeclaredStatus: true };

const kindOf = (changes: readonly RequestChange[]): ChangeKind =>
  changes.find(({ kind }) => kind !== "stated")?.kind ?? "stated";

/** A provider may send back a field that the varied request added, although the contract's example response lacks it. */
function isEchoedKey({ path, expected, wanted }: Mismatch, changes: readonly RequestChange[]): boolean {
  return expected === undefined && wanted === undefined && changes.some((change) => change.path.at(-1) === path.at(-1));
}

/** A rule or a capture for `[0]` finds nothing in a list that is empty for this request. */
function isMissingItem({ path }: Mismatch, response: RestResponse): boolean {
  if (path[0] !== "json") return false;
  const [, ...keys] = path;
  const json = ReceivedBody.of(response).json?.exact;
  return keys.some((key, depth) => {
    const parent = valueAt(json, keys.slice(0, depth));
    return typeof key === "number" && Array.isArray(parent) && key >= parent.length;
  });
}

/** Sends the varied requests of one contract, each in the contract's provider states, and judges the responses. */
export class VariedSender {
  #latest: ReadyRequest | undefined;
  readonly #hasStates: boolean;

  constructor(
    readonly verifier: Verifier,
    readonly step: PlanStep,
  ) {
    this.#hasStates = step.contract.verify.given.length > 0;
  }

  /** The example request, as it was last built. */
  async ready(): Promise<ReadyRequest> {
    return this.#latest ?? this.#inStates(async (latest) => latest);
  }

  async #inStates<T>(work: (latest: ReadyRequest) => Promise<T>): Promise<T> {
    if (this.#latest && !this.#hasStates) return work(this.#latest);
    const contractRun = new ContractRun(this.step.contract, this.verifier.run);
    const done: T[] = [];
    await this.verifier.setUp(this.step, contractRun, async (prepared) => {
      this.#latest = { contractRun, prepared, expecting: prepared.runner.comparator(prepared.example) };
      done.push(await work(this.#latest));
    });
    return done[0] as T;
  }

  /**
   * Returns undefined if the mock itself could not answer the request, because a template of the contract fails on it.
   * `built` is the example with the changes applied. It is not used with provider states, which may give new variables.
   */
  send(changes: readonly RequestChange[], built?: MockRequest): Promise<VariedExchange | undefined> {
    return this.#inStates(async (ready) => {
      const { contractRun, prepared, expecting } = ready;
      const kind = kindOf(changes);
      const request = built && !this.#hasStates ? built : applyRequestChanges(prepared.example, changes);
      const finished = await contractRun.finish(prepared, request);
      const sent = kind === "anonymous" ? withoutCredentials(finished.sent, this.step.contract) : finished.sent;
      const comparators = this.#comparators(
        prepared,
        kind === "stated" || kind === "valid" ? finished.request : prepared.example,
      );
      if (!sent || !comparators) return undefined;
      try {
        const response = await contractRun.send(sent, expecting);
        const exchange = this.#judged(changes, sent, response, comparators, expecting);
        if (changes.length === 0) this.#keepValues(contractRun, finished, response, comparators[0]);
        return exchange;
      } catch (error) {
        if (!(error instanceof ProviderError || error instanceof ExecutionTimeoutError)) throw error;
        return { kind, changes, sent, error, verdict: { outcome: "fault", fault: "unanswered" } };
      }
    });
  }

  /** Judges a response that was received earlier. */
  async judgeEarlier(change: RequestChange, sent: SentRequest, response: RestResponse): Promise<VariedExchange> {
    return this.#inStates(async ({ prepared, expecting }) =>
      this.#judged([change], sent, response, this.#comparators(prepared, prepared.example) ?? [], expecting),
    );
  }

  #comparators({ runner }: PreparedRequest, request: MockRequest): ResponseComparator[] | undefined {
    return unlessThrown(NotVerifiedError, () =>
      runner.responses.map((_, index) => runner.comparator(request, index, TOLERANCE)),
    );
  }

  #judged(
    changes: readonly RequestChange[],
    sent: SentRequest,
    response: RestResponse,
    comparators: readonly ResponseComparator[],
    expecting: ResponseComparator,
  ): VariedExchange {
    const kind = kindOf(changes);
    const isOperation = operationOrigin(this.step.contract) !== undefined;
    const isOwnStatus = (isOperation ? [expecting] : comparators).some((each) => each.status(response).length === 0);
    // Any response of a `seq` may come, because the provider has had other requests in between.
    const differences = (): Mismatch[] | undefined =>
      comparators
        .map((comparator) => comparator.compare(response))
        .filter((mismatches) => mismatches[0]?.path[0] !== "status")
        .map((mismatches) =>
          mismatches.filter((mismatch) => !isEchoedKey(mismatch, changes) && !isMissingItem(mismatch, response)),
        )
        .sort((a, b) => a.length - b.length)[0];
    return {
      kind,
      changes,
      sent,
      response,
      verdict: judge({
        kind,
        status: response.status,
        isOperation,
        isGraphql: isGraphql(this.step.contract),
        isOwnStatus,
        differences,
      }),
    };
  }

  /** Later steps use what the example creates now, because the plain verification may have deleted what it created. */
  #keepValues(
    { values }: ContractRun,
    { sent, request }: FinishedRequest,
    response: RestResponse,
    comparator: ResponseComparator | undefined,
  ): void {
    const earlier = this.verifier.results.get(this.step);
    if (!earlier || !comparator || response.status >= 400) return;
    const variables = new Map([...earlier.variables, ...values, ...comparator.captured]);
    const exchange = this.step.givesIds ? { request, response } : undefined;
    this.verifier.results.set(this.step, { ...earlier, variables, url: sent.url, exchange });
    this.verifier.run.secrets.rememberCookies(response);
  }
}
