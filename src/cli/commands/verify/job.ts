import { headerValues, pairsToRecord, recordToPairs } from "../../../http/text.js";
import { isUserWritten } from "../../../load/container.js";
import type { ContractSet } from "../../../load/load.js";
import type { Report } from "../../../report/report.js";
import { liveProgress } from "../../../report/terminal.js";
import { verifyReport } from "../../../report/verify-report.js";
import { ContractSuite } from "../../../run/contract-suite.js";
import { type RunPlan, selectShard } from "../../../run/plan.js";
import { errorMessage, UsageError } from "../../../util/errors.js";
import type { VerifyOptions } from "../../../verify/options.js";
import type { ProviderTarget } from "../../../verify/provider-target.js";
import type { ContractResult } from "../../../verify/result.js";
import { type RunPlanOptions, runPlan, Verifier } from "../../../verify/verifier.js";
import type { Invocation } from "../../invocation.js";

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

function verifyOptions(invocation: Invocation): VerifyOptions {
  const { states, beforeRequest, properties, globPattern, executor, headers = {} } = invocation.config;
  const given = invocation.pairs("header", ":");
  return {
    ...invocation.loadOptions,
    ...{ states, beforeRequest, properties, globPattern, executor },
    necessity: invocation.isOn("necessity"),
    timeout: invocation.duration("timeout", 1),
    variables: invocation.variables,
    headers: pairsToRecord(
      [...recordToPairs(headers).filter(([name]) => headerValues(given, name).length === 0), ...given],
      String,
    ),
    stateUrl: invocation.text("state-url"),
    useEnvProxy: invocation.isOn("use-env-proxy"),
    insecure: invocation.isOn("insecure"),
    ca: invocation.text("ca"),
    clientCert: invocation.text("client-cert"),
    clientKey: invocation.text("client-key"),
    clientCertPassword: invocation.text("client-cert-password"),
  };
}

function planFromFlags(invocation: Invocation, suite: ContractSuite): RunPlan {
  const grep = invocation.text("grep");
  const shard = invocation.text("shard");
  let pattern: RegExp;
  try {
    pattern = new RegExp(grep ?? "");
  } catch (error) {
    throw new UsageError(`--grep takes a regular expression. ${errorMessage(error)}`);
  }
  const plan = suite.plan(
    suite.contracts.filter((contract) => isUserWritten(contract) && pattern.test(contract.description)),
  );
  if (shard === undefined) return plan;
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(shard) ? shard.split("/").map(Number) : [];
  if (index < 1 || index > count)
    throw new UsageError(`--shard takes I/N, such as 2/4, with I from 1 to N, not "${shard}".`);
  if (index > plan.groups.length)
    console.error(
      `mocoz: the contracts form only ${plan.groups.length} independent groups, so shard ${shard} is empty.`,
    );
  return selectShard(plan, index, count);
}
