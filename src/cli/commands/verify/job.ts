import { METHODS } from "node:http";
import { headerValues, pairsToRecord, recordToPairs } from "../../../http/text.js";
import { printable } from "../../../json/snippet.js";
import { isObject } from "../../../json/value.js";
import { isUserWritten } from "../../../load/container.js";
import type { ContractSet } from "../../../load/load.js";
import { operandText } from "../../../match/value-test.js";
import type { Contract } from "../../../model/contract.js";
import { isAddressVariable } from "../../../model/variables.js";
import { unlessUnreadable } from "../../../openapi/document.js";
import { operationOrigin } from "../../../openapi/origin.js";
import type { Report } from "../../../report/report.js";
import { liveProgress } from "../../../report/terminal.js";
import { type FinishedRun, verifyReport } from "../../../report/verify-report.js";
import { ContractSuite } from "../../../run/contract-suite.js";
import { filterPlan, type RunPlan, selectShard } from "../../../run/plan.js";
import { describeMethodSkip, variableUsage } from "../../../run/step.js";
import { errorMessage, UsageError } from "../../../util/errors.js";
import { LARGEST_SEED } from "../../../util/random.js";
import { didYouMean } from "../../../util/wording.js";
import type { CompareResponse } from "../../../verify/contract-run.js";
import { checkAuth } from "../../../verify/credentials.js";
import type { VerifyOptions } from "../../../verify/options.js";
import type { ProviderTarget } from "../../../verify/provider-target.js";
import type { ContractResult } from "../../../verify/result.js";
import { createRunContext } from "../../../verify/run-context.js";
import { type RunPlanOptions, runPlan } from "../../../verify/run-plan.js";
import type { VarySummary } from "../../../verify/vary/vary-plan.js";
import { Verifier } from "../../../verify/verifier.js";
import type { Invocation } from "../../invocation.js";

export interface PlannedRun {
  suite: ContractSuite;
  plan: RunPlan;
}

/** The results of several plans, in their order. */
export type FinishedRuns = Omit<FinishedRun, "results"> & { results: ContractResult[][] };

const addSummaries = (sum: VarySummary, next: VarySummary): VarySummary => ({
  seed: sum.seed,
  sent: sum.sent + next.sent,
  refused: sum.refused + next.refused,
  inconclusive: sum.inconclusive + next.inconclusive,
  unvaried: [...sum.unvaried, ...next.unvaried],
  mostlyInconclusive: [...sum.mostlyInconclusive, ...next.mostlyInconclusive],
});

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

  /** Plans each set by itself, with all of its shards. */
  planEach(sets: readonly ContractSet[]): PlannedRun[] {
    checkAuth(
      this.options.auth ?? {},
      sets.flatMap(({ contracts }) => contracts),
    );
    return sets.map(({ contracts }) => {
      const suite = new ContractSuite(contracts, this.options);
      return { suite, plan: planFromFlags(this.invocation, suite, this.options.methods) };
    });
  }

  /** Keeps the part that `--shard` names. The shards are made from all the plans together. */
  shard(planned: PlannedRun[]): PlannedRun[] {
    const shard = this.invocation.text("shard");
    if (shard === undefined) return planned;
    const whole = {
      steps: planned.flatMap(({ plan }) => plan.steps),
      groups: planned.flatMap(({ plan }) => plan.groups),
    };
    const kept = new Set(shardOf(whole, shard).steps);
    return planned.map(({ suite, plan }) => ({ suite, plan: filterPlan(plan, kept) }));
  }

  plan(set: ContractSet): PlannedRun {
    return this.shard(this.planEach([set]))[0] as PlannedRun;
  }

  /** Runs the plans in turn. All examples are sent before any varied request, whose writes could make them fail. */
  async runEach(
    planned: readonly PlannedRun[],
    target: ProviderTarget,
    compare?: CompareResponse,
  ): Promise<FinishedRuns> {
    const started = performance.now();
    const options = { ...this.options, vary: this.options.vary && !compare };
    const { end, ...progress } = liveProgress(process.stderr, planned.flatMap(({ plan }) => plan.steps).length);
    const runOptions = { ...this.#runOptions, ...progress };
    const runs: { verifier: Verifier; plan: RunPlan; results: ContractResult[] }[] = [];
    const summaries: VarySummary[] = [];
    const stopsAt = (): ContractResult | undefined =>
      runOptions.bail ? runs.flatMap(({ results }) => results).find(({ status }) => status === "failed") : undefined;
    try {
      for (const { suite, plan } of planned) {
        const verifier = new Verifier(createRunContext(suite, target, options), undefined, compare);
        await verifier.run.credentials.logIn();
        runs.push({ verifier, plan, results: await runPlan(verifier, plan, { ...runOptions, failed: stopsAt() }) });
      }
      for (const run of options.vary ? runs : []) {
        const { varyPlan, withFindings } = await import("../../../verify/vary/vary-plan.js");
        const varied = await varyPlan(run.verifier, run.plan, runOptions);
        run.results = withFindings(run.results, varied);
        options.seed = varied.summary.seed;
        summaries.push(varied.summary);
      }
    } finally {
      end?.();
    }
    const varied = summaries.length > 0 ? summaries.reduce(addSummaries) : undefined;
    return { results: runs.map(({ results }) => results), ms: performance.now() - started, varied };
  }

  /** With `compare`, only the examples are sent, and that function judges their responses. */
  async run(planned: PlannedRun, target: ProviderTarget, compare?: CompareResponse): Promise<FinishedRun> {
    const finished = await this.runEach([planned], target, compare);
    return { ...finished, results: finished.results.flat() };
  }

  report(run: FinishedRun, isNew?: (result: ContractResult) => boolean): Report {
    return verifyReport(run, this.#isStrict, isNew);
  }
}

/** Only the flag turns `--vary` on. The configuration's "vary" is meant for the mock, and must not write junk into a provider. */
function varyOptions(invocation: Invocation): Pick<VerifyOptions, "vary" | "seed" | "runs"> {
  if (invocation.hasFlag("vary"))
    return { vary: true, seed: invocation.integer("seed", 0, LARGEST_SEED), runs: invocation.integer("runs", 0) };
  const needless = ["seed", "runs"].find((flag) => invocation.given.has(flag));
  if (needless) throw new UsageError(`--${needless} needs --vary.`);
  return {};
}

function authOption(invocation: Invocation): VerifyOptions["auth"] {
  const { auth } = invocation.config;
  const hasPairs = invocation.given.has("auth") || Boolean(process.env.MOCOZ_AUTH);
  if (auth !== undefined && !isObject(auth))
    throw new UsageError('"auth" in the configuration must map each security scheme to its credential.');
  return auth || hasPairs
    ? { ...auth, ...Object.fromEntries(hasPairs ? invocation.pairs("auth", "=") : []) }
    : undefined;
}

function methodsOption(invocation: Invocation): string[] | undefined {
  const methods = invocation.list("method").flatMap((each) => each.toUpperCase().split(/\s*,\s*/));
  const unknown = methods.find((method) => !METHODS.includes(method) && method !== "QUERY");
  if (unknown !== undefined) throw new UsageError(`--method takes an HTTP method such as GET, not "${unknown}".`);
  return methods.length > 0 ? methods : undefined;
}

/** Warns of each `--var` that is neither a variable of a contract nor a parameter of an operation. */
export function warnOfUnusedVariables(invocation: Invocation, planned: readonly PlannedRun[]): void {
  const names = invocation.given.has("var") ? invocation.pairs("var", "=").map(([name]) => name) : [];
  if (names.length === 0) return;
  const used = new Set(
    planned.flatMap(({ suite }) =>
      suite.contracts.flatMap((contract) => {
        const operation = operationOrigin(contract)?.operation;
        if (operation) return unlessUnreadable(() => operation.read().parameters).map(({ name }) => name);
        return Object.values(variableUsage(contract, suite.variables, () => false)).flat();
      }),
    ),
  );
  for (const name of names.filter((each) => !used.has(each) && !isAddressVariable(each)))
    console.error(
      printable(
        `mocoz: warning: no contract has a variable or a parameter "${name}", so --var ${name} has no effect.${didYouMean(name, used)}`,
      ),
    );
}

function verifyOptions(invocation: Invocation): VerifyOptions {
  const { states, messages, beforeRequest, properties, globPattern, executor, headers = {} } = invocation.config;
  const given = invocation.pairs("header", ":");
  return {
    ...invocation.loadOptions,
    ...{ states, messages, beforeRequest, properties, globPattern, executor },
    ...varyOptions(invocation),
    auth: authOption(invocation),
    methods: methodsOption(invocation),
    necessity: invocation.isOn("necessity"),
    timeout: invocation.duration("timeout", 1),
    variables: invocation.variables,
    headers: pairsToRecord(
      [...recordToPairs(headers).filter(([name]) => headerValues(given, name).length === 0), ...given],
      String,
    ),
    stateUrl: invocation.text("state-url"),
    messageUrl: invocation.text("message-url"),
    useEnvProxy: invocation.isOn("use-env-proxy"),
    insecure: invocation.isOn("insecure"),
    ca: invocation.text("ca"),
    clientCert: invocation.text("client-cert"),
    clientKey: invocation.text("client-key"),
    clientCertPassword: invocation.text("client-cert-password"),
  };
}

/** The method that a contract names, if it names exactly one. */
function methodOf({ request, verify }: Contract): string | undefined {
  const test = [...verify.request, ...request].find((each) => each.kind === "value" && each.field === "method");
  return test?.kind === "value" && test.operator === "eq" ? operandText(test.operand).toUpperCase() : undefined;
}

function planFromFlags(invocation: Invocation, suite: ContractSuite, methods: VerifyOptions["methods"]): RunPlan {
  const grep = invocation.text("grep");
  let pattern: RegExp;
  try {
    pattern = new RegExp(grep ?? "");
  } catch (error) {
    throw new UsageError(`--grep takes a regular expression. ${errorMessage(error)}`);
  }
  const isLeftOut = (contract: Contract): boolean =>
    methods !== undefined && !methods.includes(methodOf(contract) ?? methods[0] ?? "");
  const plan = suite.plan(
    suite.contracts.filter(
      (contract) => isUserWritten(contract) && pattern.test(contract.description) && !isLeftOut(contract),
    ),
  );
  // The plan also has the contracts that the chosen ones run after.
  for (const step of plan.steps)
    if (isLeftOut(step.contract)) step.skip ??= describeMethodSkip(methodOf(step.contract) ?? "");
  return plan;
}

function shardOf(plan: RunPlan, shard: string): RunPlan {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(shard) ? shard.split("/").map(Number) : [];
  if (index < 1 || index > count)
    throw new UsageError(`--shard takes I/N, such as 2/4, with I from 1 to N, not "${shard}".`);
  if (index > plan.groups.length)
    console.error(
      `mocoz: the contracts form only ${plan.groups.length} independent groups, so shard ${shard} is empty.`,
    );
  return selectShard(plan, index, count);
}
