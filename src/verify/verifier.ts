import type { RestResponse } from "../compare/response.js";
import { splitUrl } from "../http/client.js";
import { headerValues, recordToPairs } from "../http/text.js";
import { printable } from "../json/snippet.js";
import type { Mismatch } from "../model/mismatch.js";
import { Variables } from "../model/variables.js";
import { findVerifyingDefects } from "../respond/inspect.js";
import type { ContractSuite } from "../run/contract-suite.js";
import type { RunPlan } from "../run/plan.js";
import { type PlanStep, sharedVariables, variableUsage } from "../run/step.js";
import { MocozError, NotVerifiedError, SetupError } from "../util/errors.js";
import { DEFAULT_TIMEOUT_MS } from "../util/limits.js";
import { type CompareResponse, ContractRun, type RunContext } from "./contract-run.js";
import { curlCommand } from "./curl.js";
import { DEFAULT_HEADERS } from "./default-headers.js";
import type { RestRequest, VerifyOptions } from "./options.js";
import { ProviderStates } from "./provider-states.js";
import type { ProviderTarget } from "./provider-target.js";
import type { ContractResult } from "./result.js";
import { SecretMasker } from "./secret-masker.js";
import { fromRestRequest, send } from "./send.js";

/** A contract that this one depends on has failed. */
class BlockedError extends NotVerifiedError {}

function statusOf(mismatches: readonly Mismatch[], error: MocozError | undefined): ContractResult["status"] {
  if (mismatches.length > 0) return "failed";
  if (error instanceof NotVerifiedError) return "skipped";
  return error ? "failed" : "passed";
}

export interface StepResult extends ContractResult {
  /** The URL of the contract's last request. */
  url?: string;
}

/** Verifies the steps of a plan against one provider. */
export class Verifier {
  readonly #run: RunContext;
  readonly #states: ProviderStates;

  /** `results` may have the results of earlier runs, so that their captured variables can be used. */
  constructor(
    suite: ContractSuite,
    target: ProviderTarget,
    options: VerifyOptions,
    readonly results = new Map<PlanStep, StepResult>(),
    compare?: CompareResponse,
  ) {
    this.#run = { suite, target, options, compare, secrets: new SecretMasker(target.given) };
    const timeoutMs = Math.max(options.timeout ?? 0, DEFAULT_TIMEOUT_MS);
    const call = (request: RestRequest): Promise<RestResponse> => {
      // The user's headers may be credentials for the provider, so they are not sent to a state URL on another origin.
      const own =
        new URL(request.url).origin === new URL(target.baseUrl).origin ? Object.fromEntries(target.given) : {};
      const usual = DEFAULT_HEADERS.filter(([name]) => headerValues(recordToPairs(own), name).length === 0);
      const headers = { ...Object.fromEntries(usual), ...own, ...request.headers };
      return send(fromRestRequest({ ...request, headers }, "HTTP/1.1"), {
        client: target.client,
        executor: options.executor,
        timeoutMs,
        limit: suite.limits.responseBody,
      });
    };
    this.#states = new ProviderStates(options, { baseUrl: target.baseUrl, timeoutMs, call });
  }

  async verify(step: PlanStep): Promise<ContractResult> {
    const { contract } = step;
    const contractRun = new ContractRun(contract, this.#run);
    const started = performance.now();
    let error: MocozError | undefined;
    try {
      await this.#runStep(step, contractRun);
    } catch (thrown) {
      if (!(thrown instanceof MocozError)) throw thrown;
      error = thrown;
    }
    const { sent, mismatches, values } = contractRun;
    const status = statusOf(mismatches, error);
    const { secrets } = this.#run;
    const reason = error?.message ?? contractRun.note;
    const result: StepResult = {
      contract,
      status,
      ms: Math.round(performance.now() - started),
      reason: reason && secrets.mask(reason),
      mismatches: mismatches.map((mismatch) => secrets.maskMismatch(mismatch)),
      warnings: contractRun.warnings.map((warning) => secrets.maskWarning(warning)),
      suggestion: contractRun.suggestion,
      error,
      request: sent && printable(secrets.mask(`${sent.method} ${splitUrl(sent.url).path}`)),
      replay: sent && status === "failed" ? curlCommand(sent, secrets) : undefined,
      variables: values,
      url: sent?.url,
    };
    this.results.set(step, result);
    return result;
  }

  #takeCaptures({ variableSources, usage }: PlanStep, contractRun: ContractRun): void {
    for (const [name, source] of variableSources) {
      const { status, variables, error, url } = this.results.get(source) ?? {};
      const value = status === "passed" ? variables?.get(name) : undefined;
      if (value !== undefined) contractRun.values.set(name, value);
      else if (status === "failed" || (usage.required.includes(name) && error instanceof BlockedError))
        throw new BlockedError(`blocked by ${source.contract.description}, which did not capture {${name}}`);
      if (url !== undefined) contractRun.origins.set(name, url);
    }
  }

  /** A contract with `after` sends the same values as its prerequisite did, and is blocked if none passed. */
  #takePrerequisiteValues(step: PlanStep, contractRun: ContractRun): void {
    const prerequisite = step.prerequisites.findLast((each) => this.results.get(each)?.status === "passed");
    const [first] = step.prerequisites;
    if (first && !prerequisite) {
      const outcome = this.results.get(first)?.status === "failed" ? "failed" : "was not verified";
      throw new BlockedError(`blocked by ${first.contract.description}, which it runs after, and which ${outcome}`);
    }
    if (!prerequisite) return;
    for (const [name, value] of this.results.get(prerequisite)?.variables ?? [])
      if (sharedVariables(prerequisite, step).includes(name)) contractRun.values.set(name, value);
  }

  async #runStep(step: PlanStep, contractRun: ContractRun): Promise<void> {
    const { contract } = step;
    const { suite } = this.#run;
    if (step.skip !== undefined) throw new NotVerifiedError(step.skip);
    const [defect] = findVerifyingDefects(contract);
    if (defect) throw new SetupError(`the contract is broken at line ${defect.position.line}. ${defect.message}`);
    this.#takeCaptures(step, contractRun);
    this.#takePrerequisiteValues(step, contractRun);
    for (const [name, value] of suite.given) contractRun.values.set(name, value);
    if (contract.verify.given.length === 0) return contractRun.verify(step.usage, suite.variables);
    return this.#states.runInStates(contract.verify.given, (fromStates) => {
      for (const [name, value] of fromStates) contractRun.values.set(name, value);
      const variables = new Variables([], { given: fromStates.keys(), outer: suite.variables });
      return contractRun.verify(
        variableUsage(contract, variables, (name) => fromStates.has(name) || suite.given.has(name)),
        variables,
      );
    });
  }
}

export interface RunPlanOptions {
  concurrency?: number;
  /** Stop after the first failure. */
  bail?: boolean;
  onResult?(result: ContractResult): void;
}

/** Verifies all steps. The results are in the order of the plan, however many groups run at the same time. */
export async function runPlan(
  verifier: Verifier,
  plan: RunPlan,
  { concurrency = 1, bail, onResult }: RunPlanOptions,
): Promise<ContractResult[]> {
  const waiting = (concurrency > 1 ? plan.groups : [plan.steps]).values();
  let failed: ContractResult | undefined;
  const runStep = async (step: PlanStep): Promise<void> => {
    if (bail && failed) step.skip ??= `not run, since ${failed.contract.description} failed`;
    const result = await verifier.verify(step);
    if (result.status === "failed") failed ??= result;
    onResult?.(result);
  };
  const work = async (): Promise<void> => {
    for (const group of waiting) for (const step of group) await runStep(step);
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, plan.groups.length) }, work));
  return plan.steps.flatMap((step) => verifier.results.get(step) ?? []);
}
