import { splitUrl } from "../http/client.js";
import { headerValues, pairsOf } from "../http/text.js";
import { printable } from "../json/snippet.js";
import type { Mismatch } from "../model/mismatch.js";
import { Variables } from "../model/variables.js";
import { verifyingDefects } from "../respond/inspect.js";
import { MocozError, NotVerifiedError, SetupError } from "../util/errors.js";
import { curlLine } from "./curl.js";
import { DEFAULT_TIMEOUT_MS, type RestRequest, type RestResponse, type VerifyOptions } from "./options.js";
import type { Result } from "./result.js";
import { Secrets } from "./secrets.js";
import { ProviderStates } from "./states.js";
import type { Step } from "./step.js";
import { sharedNames } from "./step.js";
import type { Suite } from "./suite.js";
import type { Target } from "./target.js";
import { send, sentFrom } from "./transport.js";
import type { Inspect, Run } from "./trial.js";
import { inspectAll, Trial } from "./trial.js";
import { usageOf } from "./usage.js";
import { USUAL_HEADERS } from "./usual-headers.js";

/** A contract that this one depends on has failed. */
class BlockedError extends NotVerifiedError {}

function statusOf(mismatches: readonly Mismatch[], error: MocozError | undefined): Result["status"] {
  if (mismatches.length > 0) return "failed";
  if (error instanceof NotVerifiedError) return "skipped";
  return error ? "failed" : "passed";
}

export interface Verified extends Result {
  /** The URL of the contract's last request. */
  url?: string;
}

/** Verifies the steps of a plan against one provider. */
export class Verifier {
  readonly #run: Run;
  readonly #states: ProviderStates;

  /** `results` may have the results of earlier runs, so that their captured variables can be used. */
  constructor(
    suite: Suite,
    target: Target,
    options: VerifyOptions,
    readonly results = new Map<Step, Verified>(),
    inspect: Inspect = inspectAll,
  ) {
    this.#run = { suite, target, options, inspect, secrets: new Secrets(target.given) };
    const timeoutMs = Math.max(options.timeout ?? 0, DEFAULT_TIMEOUT_MS);
    const call = (request: RestRequest): Promise<RestResponse> => {
      // The user's headers may be credentials for the provider, so they are not sent to a state URL on another origin.
      const own =
        new URL(request.url).origin === new URL(target.baseUrl).origin ? Object.fromEntries(target.given) : {};
      const usual = USUAL_HEADERS.filter(([name]) => headerValues(pairsOf(own), name).length === 0);
      const headers = { ...Object.fromEntries(usual), ...own, ...request.headers };
      return send(sentFrom({ ...request, headers }, "HTTP/1.1"), {
        client: target.client,
        executor: options.executor,
        timeoutMs,
        limit: suite.limits.responseBody,
      });
    };
    this.#states = new ProviderStates(options, { baseUrl: target.baseUrl, timeoutMs, call });
  }

  async verify(step: Step): Promise<Result> {
    const { contract } = step;
    const trial = new Trial(contract, this.#run);
    const started = performance.now();
    let error: MocozError | undefined;
    try {
      await this.#try(step, trial);
    } catch (thrown) {
      if (!(thrown instanceof MocozError)) throw thrown;
      error = thrown;
    }
    const { sent, mismatches, values } = trial;
    const status = statusOf(mismatches, error);
    const { secrets } = this.#run;
    const reason = error?.message ?? trial.note;
    const result: Verified = {
      contract,
      status,
      ms: Math.round(performance.now() - started),
      reason: reason && secrets.mask(reason),
      mismatches: mismatches.map((mismatch) => secrets.maskMismatch(mismatch)),
      warnings: trial.warnings.map((warning) => secrets.maskWarning(warning)),
      suggestion: trial.suggestion,
      error,
      request: sent && printable(secrets.mask(`${sent.method} ${splitUrl(sent.url).path}`)),
      replay: sent && status === "failed" ? curlLine(sent, secrets) : undefined,
      variables: values,
      url: sent?.url,
    };
    this.results.set(step, result);
    return result;
  }

  #takeCaptures({ from, usage }: Step, trial: Trial): void {
    for (const [name, source] of from) {
      const { status, variables, error, url } = this.results.get(source) ?? {};
      const value = status === "passed" ? variables?.get(name) : undefined;
      if (value !== undefined) trial.values.set(name, value);
      else if (status === "failed" || (usage.needs.includes(name) && error instanceof BlockedError))
        throw new BlockedError(`blocked by ${source.contract.description}, which did not capture {${name}}`);
      if (url !== undefined) trial.origins.set(name, url);
    }
  }

  /**
   * A contract with `after` must send the same variable values as its prerequisite did. It is blocked if no
   * prerequisite passed.
   */
  #follow(step: Step, trial: Trial): void {
    const leader = step.leaders.findLast((each) => this.results.get(each)?.status === "passed");
    const [first] = step.leaders;
    if (first && !leader) {
      const outcome = this.results.get(first)?.status === "failed" ? "failed" : "was not verified";
      throw new BlockedError(`blocked by ${first.contract.description}, which it runs after, and which ${outcome}`);
    }
    if (!leader) return;
    for (const [name, value] of this.results.get(leader)?.variables ?? [])
      if (sharedNames(leader, step).includes(name)) trial.values.set(name, value);
  }

  async #try(step: Step, trial: Trial): Promise<void> {
    const { contract } = step;
    const { suite } = this.#run;
    if (step.skip !== undefined) throw new NotVerifiedError(step.skip);
    const [defect] = verifyingDefects(contract);
    if (defect) throw new SetupError(`the contract is broken at line ${defect.position.line}. ${defect.message}`);
    this.#takeCaptures(step, trial);
    this.#follow(step, trial);
    for (const [name, value] of suite.given) trial.values.set(name, value);
    if (contract.verify.given.length === 0) return trial.verify(step.usage, suite.variables);
    return this.#states.within(contract.verify.given, (fromStates) => {
      for (const [name, value] of fromStates) trial.values.set(name, value);
      const variables = new Variables([], { given: fromStates.keys(), outer: suite.variables });
      return trial.verify(
        usageOf(contract, variables, (name) => fromStates.has(name) || suite.given.has(name)),
        variables,
      );
    });
  }
}
