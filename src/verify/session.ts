import { UsageError } from "../contract/errors.js";
import { toPlain } from "../contract/json/value.js";
import type { Contract } from "../contract/model.js";
import type { VerifyOptions } from "./options.js";
import type { Plan, Step } from "./plan.js";
import { startProvider } from "./provider.js";
import { errorOf, type Result } from "./result.js";
import { Suite } from "./suite.js";
import { targetOf } from "./target.js";
import { type Inspect, Verifier } from "./verifier.js";

/** The values of the variables. An integer too long for a number is a bigint. */
export type VariableValues = Record<string, unknown>;

/** A run inside a test suite: contracts are asserted one description at a time, and share their captures. */
export class Session {
  readonly plan: Plan;
  readonly #suite: Suite;
  readonly #results = new Map<Step, Result>();

  constructor(all: readonly Contract[], chosen: readonly Contract[], options: VerifyOptions) {
    this.#suite = new Suite(all, options, chosen);
    this.plan = this.#suite.plan(chosen);
  }

  /** The steps, with those that capture for them and have not run. A filtered test still gets its variables. */
  #withSources(steps: readonly Step[]): Step[] {
    const wanted = new Set(steps);
    for (const step of wanted)
      for (const source of step.from.values()) if (!this.#results.has(source)) wanted.add(source);
    return wanted.size === 1 ? [...wanted] : this.plan.steps.filter((step) => wanted.has(step));
  }

  async #run(steps: readonly Step[], options: VerifyOptions, inspect?: Inspect): Promise<void> {
    const provider = options.provider ?? options.baseUrl;
    if (provider === undefined)
      throw new UsageError("There is no provider to verify. Call configure({ provider }), or set MOCOZ_BASE_URL.");
    const running = await startProvider(provider);
    try {
      const target = targetOf(running.url, options);
      const verifier = new Verifier(this.#suite, target, options, this.#results, inspect);
      try {
        for (const step of this.#withSources(steps))
          if ((await verifier.verify(step)).status === "failed" && steps.includes(step)) break;
      } finally {
        await target.client.close();
      }
    } finally {
      await running.stop();
    }
  }

  /** Throws for the first step that fails, and if none was verified. */
  async assert(steps: readonly Step[], options: VerifyOptions, inspect?: Inspect): Promise<VariableValues> {
    await this.#run(steps, options, inspect);
    const results = steps.flatMap((step) => this.#results.get(step) ?? []);
    const failed = results.find(({ status }) => status === "failed");
    const skipped = results.filter(({ status }) => status === "skipped");
    if (failed || skipped.length === results.length) throw errorOf(failed ?? (skipped[0] as Result));
    for (const { contract, reason } of skipped)
      process.emitWarning(`${contract.description} (${contract.at}) was not verified: ${reason}`, "MocozWarning");
    return Object.fromEntries(
      results.flatMap(({ variables }) => Array.from(variables, ([name, value]) => [name, toPlain(value, true)])),
    );
  }
}
