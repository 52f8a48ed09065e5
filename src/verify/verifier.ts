import { ReceivedBody } from "../compare/received-body.js";
import { headerLines } from "../compare/response.js";
import type { Json } from "../json/value.js";
import type { Mismatch } from "../model/mismatch.js";
import { Variables } from "../model/variables.js";
import { operationOrigin } from "../openapi/origin.js";
import { findVerifyingDefects } from "../respond/inspect.js";
import { type PlanStep, sharedVariables, variableUsage } from "../run/step.js";
import { MocozError, NotVerifiedError, SetupError } from "../util/errors.js";
import { type CompareResponse, ContractRun, type PreparedRequest } from "./contract-run.js";
import { curlCommand, describeSent } from "./curl.js";
import { messageSkipReason, requireProducer, usesMessageUrl } from "./message-source.js";
import type { ContractResult } from "./result.js";
import type { RunContext } from "./run-context.js";

/** A contract that this one depends on has failed. */
export class BlockedError extends NotVerifiedError {}

function statusOf(mismatches: readonly Mismatch[], error: MocozError | undefined): ContractResult["status"] {
  if (mismatches.length > 0) return "failed";
  if (error instanceof NotVerifiedError) return "skipped";
  return error ? "failed" : "passed";
}

export interface StepResult extends ContractResult {
  /** The URL of the contract's last request. */
  url?: string;
  /** It is kept only for a step whose response gives ids to others. */
  exchange?: ContractRun["last"];
  anonymous?: ContractRun["anonymous"];
}

/** Verifies the steps of a plan against one provider. */
export class Verifier {
  /** `results` may have the results of earlier runs, so that their captured variables can be used. */
  constructor(
    readonly run: RunContext,
    readonly results = new Map<PlanStep, StepResult>(),
    readonly compare?: CompareResponse,
  ) {}

  async verify(step: PlanStep): Promise<ContractResult> {
    const { contract } = step;
    const contractRun = new ContractRun(contract, this.run, this.compare);
    const started = performance.now();
    let error: MocozError | undefined;
    try {
      await this.setUp(step, contractRun, (prepared) => contractRun.verify(prepared));
    } catch (thrown) {
      if (!(thrown instanceof MocozError)) throw thrown;
      error = thrown;
    }
    const { sent, mismatches, values } = contractRun;
    const status = statusOf(mismatches, error);
    const { secrets } = this.run;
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
      request: sent && describeSent(sent, secrets),
      replay: sent && status === "failed" ? curlCommand(sent, secrets) : undefined,
      variables: values,
      url: sent?.url,
      exchange: step.givesIds ? contractRun.last : undefined,
      anonymous: contractRun.anonymous,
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
    if (step.contract.message) this.#takeFlowValues(prerequisite, contractRun);
  }

  /** A message gets all the variables of the contracts that led up to it. The nearest contract's value wins. */
  #takeFlowValues(prerequisite: PlanStep, { values }: ContractRun): void {
    const earlier = new Set([prerequisite]);
    for (const step of earlier) {
      for (const [name, value] of this.results.get(step)?.variables ?? [])
        if (!values.has(name)) values.set(name, value);
      for (const each of step.prerequisites) if (this.results.get(each)?.status === "passed") earlier.add(each);
    }
  }

  /** A variable gives the value of each parameter with its name. Otherwise an id from an earlier response may. */
  #takeParameters({ contract, idSources }: PlanStep, { parameters }: ContractRun): void {
    const origin = operationOrigin(contract);
    // The named example of an error has the values that bring the error about.
    if (!origin || contract.response.some((part) => part.kind === "status" && part.status >= 400)) return;
    for (const parameter of origin.operation.read().parameters) {
      const value = this.run.suite.given.get(parameter.name);
      if (value !== undefined) parameters.set(parameter, value);
    }
    for (const { source, link } of idSources) {
      const { exchange } = this.results.get(source) ?? {};
      if (parameters.has(link.parameter) || !exchange || exchange.response.status >= 300) continue;
      const { request, response } = exchange;
      const responseHeader = (name: string): string | undefined => headerLines(response, name.toLowerCase())[0];
      const value = link.read({ request, responseHeader, responseJson: ReceivedBody.of(response).json?.exact });
      if (value !== undefined && value !== null) parameters.set(link.parameter, value);
    }
  }

  /** Collects a step's variables, puts the provider into its states, and calls `work` with its example request. */
  async setUp(
    step: PlanStep,
    contractRun: ContractRun,
    work: (prepared: PreparedRequest) => Promise<void>,
  ): Promise<void> {
    const { contract } = step;
    const { suite, states, options, target } = this.run;
    const skip = step.skip ?? messageSkipReason(contract, options);
    if (skip !== undefined) throw new NotVerifiedError(skip);
    if (contract.message) requireProducer(contract, options);
    else if (target.isOnlyForMessages)
      throw new SetupError('set-up error: an HTTP contract needs the option "provider" or --base-url');
    const [defect] = findVerifyingDefects(contract);
    if (defect) throw new SetupError(`the contract is broken at line ${defect.position.line}. ${defect.message}`);
    this.#takeCaptures(step, contractRun);
    this.#takePrerequisiteValues(step, contractRun);
    this.#takeParameters(step, contractRun);
    for (const [name, value] of suite.given) contractRun.values.set(name, value);
    if (contract.verify.given.length === 0 && !contract.message)
      return work(contractRun.prepare(step.usage, suite.variables));
    const inStates = (fromStates: Map<string, Json>): Promise<void> => {
      for (const [name, value] of fromStates) contractRun.values.set(name, value);
      const variables = new Variables([], { given: fromStates.keys(), outer: suite.variables });
      // A header of a message repeats a value of its flow, where that of a response would capture a new one.
      const known = contract.message ? contractRun.values : fromStates;
      const usage = variableUsage(contract, variables, (name) => known.has(name) || suite.given.has(name));
      return work(contractRun.prepare(usage, variables));
    };
    return states.runInStates(contract.verify.given, inStates, usesMessageUrl(contract, options));
  }
}
