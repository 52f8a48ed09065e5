import { toPlain } from "../json/value.js";
import { describeWarning } from "../model/mismatch.js";
import type { Contract } from "../model/model.js";
import { UsageError } from "../util/errors.js";
import type { Provider, VerifyOptions } from "./options.js";
import type { Plan } from "./plan.js";
import { startProvider } from "./provider.js";
import { errorOf, type Result } from "./result.js";
import type { Step } from "./step.js";
import { Suite } from "./suite.js";
import { targetOf } from "./target.js";
import type { Inspect } from "./trial.js";
import type { Verified } from "./verifier.js";
import { Verifier } from "./verifier.js";

/** The values of the variables. An integer too long for a number is a bigint. */
export type VariableValues = Record<string, unknown>;

/**
 * The provider on which each contract last passed. A later test in the same flow then does not send that contract
 * again.
 */
const passedOn = new WeakMap<Contract, unknown>();

const providerOf = ({ provider, baseUrl }: VerifyOptions): Provider | undefined => provider ?? baseUrl;

/**
 * Verifies contracts from within a test suite, one description at a time. Captured variables are shared between the
 * tests.
 */
export class Session {
  readonly plan: Plan;
  readonly #leading: Step[];
  readonly #suite: Suite;
  readonly #results = new Map<Step, Verified>();

  /** The steps of the contracts that were asked for, without those that run only as their prerequisites. */
  readonly chosen: Step[];

  constructor(all: readonly Contract[], chosen: readonly Contract[], options: VerifyOptions) {
    this.#suite = new Suite(all, options, chosen);
    this.plan = this.#suite.plan(
      chosen,
      (contract) => passedOn.has(contract) && passedOn.get(contract) === providerOf(options),
    );
    const picked = new Set(chosen);
    this.#leading = this.plan.steps.filter(({ contract }) => !picked.has(contract));
    this.chosen = this.plan.steps.filter(({ contract }) => picked.has(contract));
  }

  /**
   * Adds the steps that these depend on and that have not run yet, so that a test that is run alone still gets its
   * variables.
   */
  #withSources(steps: readonly Step[]): Step[] {
    const wanted = new Set(steps);
    for (const step of wanted)
      for (const source of [...step.from.values(), ...step.leaders]) if (!this.#results.has(source)) wanted.add(source);
    return wanted.size === 1 ? [...wanted] : this.plan.steps.filter((step) => wanted.has(step));
  }

  async #run(steps: readonly Step[], options: VerifyOptions, inspect?: Inspect): Promise<void> {
    const provider = providerOf(options);
    if (provider === undefined)
      throw new UsageError("There is no provider to verify. Call configure({ provider }), or set MOCOZ_BASE_URL.");
    const running = await startProvider(provider);
    try {
      const target = targetOf(running.url, options);
      const verifier = new Verifier(this.#suite, target, options, this.#results, inspect);
      try {
        for (const step of this.#withSources(steps)) {
          const { status } = await verifier.verify(step);
          if (status === "passed") passedOn.set(step.contract, provider);
          if (status === "failed" && steps.includes(step)) break;
        }
      } finally {
        await target.client.close();
      }
    } finally {
      await running.stop();
    }
  }

  /** Runs the steps. It throws for the first one that fails, and also if all were skipped. */
  async assert(steps: readonly Step[], options: VerifyOptions, inspect?: Inspect): Promise<VariableValues> {
    await this.#run(steps, options, inspect);
    const results = steps.flatMap((step) => this.#results.get(step) ?? []);
    const failed = results.find(({ status }) => status === "failed");
    const skipped = results.filter(({ status }) => status === "skipped");
    // A step that runs only as a prerequisite has no test of its own, so its failure is reported by the test that
    // needed it.
    const hidden = this.#leading.map((step) => this.#results.get(step));
    const cause = hidden.find((result) => result?.status === "failed");
    if (cause && skipped.length > 0) throw errorOf(cause);
    if (failed || skipped.length === results.length) throw errorOf(failed ?? (skipped[0] as Result));
    for (const { contract, reason } of skipped)
      process.emitWarning(`${contract.description} (${contract.at}) was not verified: ${reason}`, "MocozWarning");
    for (const { contract, warnings = [] } of results)
      for (const warning of warnings)
        process.emitWarning(`${contract.description} (${warning.at}): ${describeWarning(warning)}`, "MocozWarning");
    return Object.fromEntries(
      results.flatMap(({ variables }) => Array.from(variables, ([name, value]) => [name, toPlain(value, true)])),
    );
  }
}
