import type { ContractSet } from "../../../load/load.js";
import { liveProgress } from "../../../report/progress.js";
import type { Report } from "../../../report/report.js";
import { verifyReport } from "../../../report/verify-report.js";
import type { VerifyOptions } from "../../../verify/options.js";
import type { Plan } from "../../../verify/plan.js";
import type { Result } from "../../../verify/result.js";
import { type Pace, runPlan } from "../../../verify/run.js";
import { Suite } from "../../../verify/suite.js";
import type { Target } from "../../../verify/target.js";
import { Verifier } from "../../../verify/verifier.js";
import type { Invocation } from "../../invocation.js";
import { planOf, verifyOptions } from "./options.js";

export interface Planned {
  suite: Suite;
  plan: Plan;
}

export interface Run {
  results: Result[];
  ms: number;
}

/**
 * Plans, runs and reports a verification as the flags ask. The constructor checks the flags, so that a mistake is found
 * before any work is done.
 */
export class Job {
  readonly options: VerifyOptions;
  readonly #pace: Pace;
  readonly #isStrict: boolean;

  constructor(readonly invocation: Invocation) {
    this.options = verifyOptions(invocation);
    this.#pace = { concurrency: invocation.integer("concurrency", 1), bail: invocation.isOn("bail") };
    this.#isStrict = invocation.isOn("strict");
  }

  plan({ contracts }: ContractSet): Planned {
    const suite = new Suite(contracts, this.options);
    return { suite, plan: planOf(this.invocation, suite) };
  }

  async run({ suite, plan }: Planned, target: Target): Promise<Run> {
    const started = performance.now();
    const { onResult, end } = liveProgress(process.stderr, plan.steps.length);
    const verifier = new Verifier(suite, target, this.options);
    const results = await runPlan(verifier, plan, { ...this.#pace, onResult }).finally(end);
    return { results, ms: performance.now() - started };
  }

  report({ results, ms }: Run, isNew?: (result: Result) => boolean): Report {
    return verifyReport(results, this.#isStrict, ms, isNew);
  }
}
