import { createInterface } from "node:readline";
import { writeContract } from "../../../formats/moco/write.js";
import { printJson } from "../../../json/print.js";
import { fromPlain } from "../../../json/value.js";
import { type ContractSet, loadContracts } from "../../../load/load.js";
import { drawProblem } from "../../../model/mismatch.js";
import type { Report } from "../../../report/report.js";
import { flowDependencies } from "../../../run/flow-order.js";
import { filterPlan, type RunPlan } from "../../../run/plan.js";
import type { PlanStep } from "../../../run/step.js";
import { reportToConsole } from "../../../server/serve.js";
import { bodyFilePaths, fileVersion, watchContracts } from "../../../server/watch.js";
import { groupBy } from "../../../util/collections.js";
import { MocozError } from "../../../util/errors.js";
import { pluralize } from "../../../util/wording.js";
import type { ContractResult } from "../../../verify/result.js";
import { isInForeground } from "../../console.js";
import type { ProviderUnderTest } from "../../provider-process.js";
import { untilSignal } from "../../stopping.js";
import type { PlannedRun, VerifyJob } from "./job.js";
import { watchCode } from "./watch-code.js";

/** Runs one verification at a time. Edits that arrive during a run cause one more run. */
class WatchRunner {
  /** The latest results, by the fingerprints of their steps. */
  #known = new Map<string | undefined, ContractResult>();
  #isStarted = false;
  #wantsAll = true;
  #isWaiting = false;
  #queue = Promise.resolve();

  constructor(
    public set: ContractSet,
    readonly job: VerifyJob,
    readonly provider: ProviderUnderTest,
    readonly write: (report: Report) => void,
  ) {}

  schedule(what: "touched" | "all" | "restart"): void {
    if (what !== "touched") this.#wantsAll = true;
    if (what === "restart") this.#isStarted = false;
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    this.#queue = this.#queue.then(() => this.#runOnce()).catch(reportError);
  }

  async #start(): Promise<void> {
    this.#isStarted = true;
    await this.provider.start().catch((error) => {
      this.#isStarted = false;
      throw error;
    });
  }

  /** A step must run if it is new or edited, or if --bail kept it from running last time. */
  #needsRun(step: PlanStep, earlier: ContractResult | undefined): boolean {
    if (!earlier) return true;
    return earlier.status === "skipped" && step.skip === undefined && this.job.invocation.isOn("bail");
  }

  async #runOnce(): Promise<void> {
    this.#isWaiting = false;
    if (this.#wantsAll) this.#known.clear();
    this.#wantsAll = false;
    if (!this.#isStarted) await this.#start();
    const { suite, plan } = this.job.plan(this.set);
    const keys = fingerprints({ suite, plan });
    const touched = affectedSteps(plan, (step) => this.#needsRun(step, this.#known.get(keys.get(step))));
    const { results: fresh, ms } = await this.job.run({ suite, plan: touched }, this.provider.target);
    const ran = new Map(touched.steps.map((step, index) => [step, fresh[index]]));
    const earlier = this.#known;
    this.#known = new Map();
    for (const step of plan.steps) {
      const result = ran.get(step) ?? earlier.get(keys.get(step));
      if (result) this.#known.set(keys.get(step), { ...result, contract: step.contract });
    }
    const hasRun = new Set(touched.steps.map(({ contract }) => contract.at));
    this.write(this.job.report({ results: [...this.#known.values()], ms }, ({ contract }) => hasRun.has(contract.at)));
    console.error(`Ran ${fresh.length} of ${pluralize(plan.steps.length, "contract")}. Watching for changes.\n`);
  }
}

function reportError(error: unknown): void {
  if (!(error instanceof MocozError)) throw error;
  reportToConsole(`${error.message}\nWatching for changes.\n`);
}

/** Verifies again after each edit, until the process is told to stop. */
export async function watch(
  first: ContractSet,
  job: VerifyJob,
  provider: ProviderUnderTest,
  write: (report: Report) => void,
): Promise<number> {
  const { invocation, options } = job;
  const stopped = untilSignal();
  const runner = new WatchRunner(first, job, provider, write);
  watchContracts(first, {
    load: () => loadContracts(invocation.sources(), invocation.loadOptions),
    changed(set) {
      for (const problem of set.problems) if (problem.severity !== "note") console.error(drawProblem(problem));
      runner.set = set;
      runner.schedule("touched");
    },
    failed: reportToConsole,
    anyFile: Boolean(options.plugins?.length),
    verifying: true,
  });
  if (provider.isCommand) watchCode(process.cwd(), () => runner.schedule("restart"), reportToConsole);
  if (process.stdin.isTTY && isInForeground()) {
    console.error("Press Enter to run all the contracts again, and Ctrl-C to stop.\n");
    createInterface({ input: process.stdin, terminal: false }).on("line", () => runner.schedule("all"));
  }
  runner.schedule("all");
  // Watching alone does not keep the process alive.
  const alive = setInterval(() => {}, 2 ** 30);
  await stopped;
  clearInterval(alive);
  return 0;
}

const dependenciesOf = (step: PlanStep): PlanStep[] => [...step.variableSources.values(), ...flowDependencies(step)];

/** Returns a key for each step that changes whenever the step's request or result could change. */
function fingerprints({ suite, plan }: PlannedRun): Map<PlanStep, string> {
  const fingerprint = (step: PlanStep): string => {
    const { contract, usage, skip } = step;
    const examples = [...usage.required, ...usage.optional].map((name) => suite.examples.value(name, contract));
    const sources = dependenciesOf(step).map((source) => source.contract.description);
    const files = bodyFilePaths([contract]).map(fileVersion);
    return printJson(
      fromPlain([contract.at.source.name, writeContract(contract), examples, sources, files, skip ?? ""]),
    );
  };
  // A flow may have the same contract twice, so equal keys are numbered.
  const alike = groupBy(plan.steps, fingerprint);
  return new Map([...alike].flatMap(([key, steps]) => steps.map((step, index) => [step, `${index} ${key}`])));
}

/** Returns a plan with the edited steps, the steps that depend on them, and everything that these need to run first. */
function affectedSteps(plan: RunPlan, isEdited: (step: PlanStep) => boolean): RunPlan {
  const affected = new Set<PlanStep>();
  for (const step of plan.steps)
    if (isEdited(step) || dependenciesOf(step).some((source) => affected.has(source))) affected.add(step);
  for (const step of affected) for (const source of dependenciesOf(step)) affected.add(source);
  return filterPlan(plan, affected);
}
