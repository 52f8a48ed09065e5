import type { ContractSet } from "../../../load/load.js";
import { liveProgress } from "../../../report/progress.js";
import type { Report } from "../../../report/report.js";
import { verifyReport } from "../../../report/verify-report.js";
import { ContractSuite } from "../../../run/contract-suite.js";
import type { RunPlan } from "../../../run/plan.js";
import type { VerifyOptions } from "../../../verify/options.js";
import type { ProviderTarget } from "../../../verify/provider-target.js";
import type { ContractResult } from "../../../verify/result.js";
import { type RunPlanOptions, runPlan } from "../../../verify/run-plan.js";
import { Verifier } from "../../../verify/verifier.js";
import type { Invocation } from "../../invocation.js";
import { planFromFlags, verifyOptions } from "./options.js";

export interface PlannedRun {
  suite: ContractSuite;
  plan: RunPlan;
}

export interface FinishedRun {
  results: ContractResult[];
  ms: number;
}

/** Plans, runs and reports a verification as the flags ask. The constructor checks the flags. */
export class VerifyJob {
  readonly options: VerifyOptions;
  readonly #runOptions: RunPlanOptions;
  readonly #isStrict: boolean;

  constructor(readonly invocation: Invocation) {
    this.options = verifyOptions(invocation);
    this.#runOptions = { concurrency: invocation.integer("concurrency", 1), bail: invocation.isOn("bail") };
    this.#isStrict = invocation.isOn("strict");
  }

  plan({ contracts }: ContractSet): PlannedRun {
    const suite = new ContractSuite(contracts, this.options);
    return { suite, plan: planFromFlags(this.invocation, suite) };
  }

  async run({ suite, plan }: PlannedRun, target: ProviderTarget): Promise<FinishedRun> {
    const started = performance.now();
    const { onResult, end } = liveProgress(process.stderr, plan.steps.length);
    const verifier = new Verifier(suite, target, this.options);
    const results = await runPlan(verifier, plan, { ...this.#runOptions, onResult }).finally(end);
    return { results, ms: performance.now() - started };
  }

  report({ results, ms }: FinishedRun, isNew?: (result: ContractResult) => boolean): Report {
    return verifyReport(results, this.#isStrict, ms, isNew);
  }
}
