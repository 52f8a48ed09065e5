import { toPlain } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import { ContractMismatchError, describeWarning, type ResponseWarning, toMismatchReport } from "../model/mismatch.js";
import { operationOrigin } from "../openapi/origin.js";
import { ContractSuite } from "../run/contract-suite.js";
import type { RunPlan } from "../run/plan.js";
import type { PlanStep } from "../run/step.js";
import { NotVerifiedError, UsageError } from "../util/errors.js";
import type { CompareResponse } from "./contract-run.js";
import { checkAuth } from "./credentials.js";
import type { Provider, VerifyOptions } from "./options.js";
import { startProvider } from "./provider.js";
import { createMessageTarget, createTarget } from "./provider-target.js";
import { type ContractResult, drawResult, toAssertionError } from "./result.js";
import { createRunContext } from "./run-context.js";
import { type StepResult, Verifier } from "./verifier.js";

/** The values of the variables. An integer too long for a number is a bigint. */
export type VariableValues = Record<string, unknown>;

/** The provider on which each contract last passed, so that a later test of its flow does not send it again. */
const passedOn = new WeakMap<Contract, unknown>();

const providerOf = ({ provider, baseUrl }: VerifyOptions): Provider | undefined => provider ?? baseUrl;

function emitWarnings({ description }: Contract, warnings: readonly ResponseWarning[]): void {
  for (const warning of warnings)
    process.emitWarning(`${description} (${warning.at}): ${describeWarning(warning)}`, "MocozWarning");
}

function checkVaryOptions({ vary, runs = 0 }: VerifyOptions): void {
  if (vary && !(Number.isSafeInteger(runs) && runs >= 0))
    throw new UsageError(`"runs" is a whole number of 0 or more, not ${runs}.`);
}

/** Verifies contracts from a test suite, one description at a time. The tests share captured variables. */
export class AssertionSession {
  readonly plan: RunPlan;
  readonly #prerequisiteSteps: PlanStep[];
  readonly #suite: ContractSuite;
  readonly #results = new Map<PlanStep, StepResult>();

  /** The steps of the contracts that were asked for, without those that run only as their prerequisites. */
  readonly chosen: PlanStep[];

  constructor(all: readonly Contract[], chosen: readonly Contract[], options: VerifyOptions) {
    this.#suite = new ContractSuite(all, options, chosen);
    this.plan = this.#suite.plan(
      chosen,
      (contract) => passedOn.has(contract) && passedOn.get(contract) === providerOf(options),
    );
    const picked = new Set(chosen);
    this.#prerequisiteSteps = this.plan.steps.filter(({ contract }) => !picked.has(contract));
    this.chosen = this.plan.steps.filter(({ contract }) => picked.has(contract));
  }

  /** Adds the dependencies that have not run yet, so that a test that is run alone still gets its variables. */
  #withDependencies(steps: readonly PlanStep[]): PlanStep[] {
    const wanted = new Set(steps);
    for (const step of wanted)
      for (const source of [...step.variableSources.values(), ...step.prerequisites])
        if (!this.#results.has(source)) wanted.add(source);
    return wanted.size === 1 ? [...wanted] : this.plan.steps.filter((step) => wanted.has(step));
  }

  async #withVerifier<T>(
    options: VerifyOptions,
    inspect: CompareResponse | undefined,
    work: (verifier: Verifier) => Promise<T>,
  ): Promise<T> {
    const provider = providerOf(options);
    const hasMessages = options.messages || options.messageUrl || this.chosen.every(({ contract }) => contract.message);
    if (provider === undefined && !hasMessages)
      throw new UsageError("There is no provider to verify. Call configure({ provider }), or set MOCOZ_BASE_URL.");
    checkVaryOptions(options);
    // One configuration may serve several sets of contracts, of which only some are OpenAPI documents.
    if (options.auth && this.#suite.contracts.some(operationOrigin)) checkAuth(options.auth, this.#suite.contracts);
    const running = provider === undefined ? undefined : await startProvider(provider);
    try {
      const target = running ? createTarget(running.url, options) : createMessageTarget(options);
      const verifier = new Verifier(createRunContext(this.#suite, target, options), this.#results, inspect);
      return await work(verifier).finally(() => target.client.close());
    } finally {
      await running?.stop();
    }
  }

  #run(steps: readonly PlanStep[], options: VerifyOptions, inspect?: CompareResponse): Promise<void> {
    return this.#withVerifier(options, inspect, async (verifier) => {
      for (const step of this.#withDependencies(steps)) {
        const { status } = await verifier.verify(step);
        if (status === "passed") passedOn.set(step.contract, providerOf(options));
        if (status === "failed" && steps.includes(step)) break;
      }
    });
  }

  /** Sends the varied requests of the steps, and throws if they show a fault. A step that has not run yet runs first. */
  async assertVaried(steps: readonly PlanStep[], options: VerifyOptions): Promise<void> {
    if (steps.some((step) => !this.#results.has(step))) await this.assert(steps, options);
    if (steps.every((step) => this.#results.get(step)?.status !== "passed"))
      throw new NotVerifiedError("Nothing was varied, because the contract's example did not pass.");
    const { varyPlan } = await import("./vary/vary-plan.js");
    const plan = { steps: [...steps], groups: [[...steps]] };
    const { findings, summary } = await this.#withVerifier(options, undefined, (verifier) => varyPlan(verifier, plan));
    for (const [contract, { warnings }] of findings) emitWarnings(contract, warnings);
    for (const description of summary.mostlyInconclusive)
      process.emitWarning(`${description}: nearly all of its varied requests were inconclusive`, "MocozWarning");
    const faults = [...findings.values()].flatMap((each) => each.faults);
    if (faults.length === 0) return;
    const message = [
      ...faults.map((fault) => drawResult(fault)),
      `MOCOZ_SEED=${summary.seed} sends the same requests again.`,
    ].join("\n");
    throw new ContractMismatchError(
      message,
      faults.flatMap(({ mismatches }) => mismatches.map(toMismatchReport)),
    );
  }

  /** Verifies the contracts that were asked for, with their varied requests if the options say so. */
  async assertChosen(options: VerifyOptions, inspect?: CompareResponse): Promise<VariableValues> {
    const variables = await this.assert(this.chosen, options, inspect);
    if (options.vary) await this.assertVaried(this.chosen, options);
    return variables;
  }

  /** Runs the steps. It throws for the first one that fails, and also if all were skipped. */
  async assert(steps: readonly PlanStep[], options: VerifyOptions, inspect?: CompareResponse): Promise<VariableValues> {
    await this.#run(steps, options, inspect);
    const results = steps.flatMap((step) => this.#results.get(step) ?? []);
    const failed = results.find(({ status }) => status === "failed");
    const skipped = results.filter(({ status }) => status === "skipped");
    // A step that runs only as a prerequisite has no test of its own, so its failure is reported by the test that
    // needed it.
    const hidden = this.#prerequisiteSteps.map((step) => this.#results.get(step));
    const cause = hidden.find((result) => result?.status === "failed");
    if (cause && skipped.length > 0) throw toAssertionError(cause);
    if (failed || skipped.length === results.length) throw toAssertionError(failed ?? (skipped[0] as ContractResult));
    for (const { contract, reason } of skipped)
      process.emitWarning(`${contract.description} (${contract.at}) was not verified: ${reason}`, "MocozWarning");
    for (const { contract, warnings = [] } of results) emitWarnings(contract, warnings);
    return Object.fromEntries(
      results.flatMap(({ variables }) => Array.from(variables, ([name, value]) => [name, toPlain(value, true)])),
    );
  }
}
