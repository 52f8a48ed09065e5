import type { Contract } from "../../model/contract.js";
import type { ResponseWarning } from "../../model/mismatch.js";
import { operationOrigin } from "../../openapi/origin.js";
import type { RunPlan } from "../../run/plan.js";
import type { PlanStep } from "../../run/step.js";
import { groupBy } from "../../util/collections.js";
import { ConcurrencyLimit } from "../../util/concurrency.js";
import { MocozError } from "../../util/errors.js";
import { chooseSeed } from "../../util/random.js";
import type { ContractResult } from "../result.js";
import { forEachStep } from "../run-plan.js";
import type { Verifier } from "../verifier.js";
import { ContractVariation, type RequestCounts, type VaryContext } from "./contract-variation.js";

/** A contract is named in the summary if at least this share of its requests was inconclusive. */
const MOSTLY = 0.8;

export interface VarySummary extends RequestCounts {
  seed: number;
  /** The descriptions of the contracts for which nearly all requests were inconclusive. */
  mostlyInconclusive: string[];
  /** The descriptions of the contracts that passed, but allow no other request and need no credentials. */
  unvaried: string[];
}

export interface VaryResult {
  summary: VarySummary;
  /** The faults and warnings of each contract that has any. */
  findings: Map<Contract, { faults: ContractResult[]; warnings: ResponseWarning[] }>;
}

export interface VaryPlanOptions extends Pick<VaryContext, "onRequest"> {
  concurrency?: number;
  bail?: boolean;
}

/** Maps each step that is varied to the contract that says which requests are valid. An operation is varied once. */
function chooseSteps({ results, run }: Verifier, plan: RunPlan): Map<PlanStep, Contract> {
  const passed = plan.steps.filter((step) => results.get(step)?.status === "passed" && !step.contract.message);
  const mains = new Map(
    run.suite.contracts.flatMap((each) =>
      operationOrigin(each)?.role === "main" ? [[operationOrigin(each)?.operation, each]] : [],
    ),
  );
  const isSuccess = ({ contract }: PlanStep): boolean =>
    contract.response.every((part) => part.kind !== "status" || part.status < 400);
  return new Map(
    [...groupBy(passed, (step) => operationOrigin(step.contract)?.operation ?? step).values()].flatMap(
      (steps): [PlanStep, Contract][] => {
        const [first] = steps as [PlanStep];
        const main = mains.get(operationOrigin(first.contract)?.operation);
        const step = main ? (steps.find(({ contract }) => contract === main) ?? steps.find(isSuccess)) : first;
        return step ? [[step, main ?? step.contract]] : [];
      },
    ),
  );
}

/**
 * Sends the varied requests of the steps that have passed. It runs after all of them, so it cannot change their
 * outcomes. It does replace their captured variables in `verifier.results`, when it creates their objects again.
 */
export async function varyPlan(
  verifier: Verifier,
  plan: RunPlan,
  { concurrency = 1, bail = false, onRequest }: VaryPlanOptions = {},
): Promise<VaryResult> {
  const { run, results } = verifier;
  const seed = chooseSeed(run.options.seed);
  const isStopped = bail && [...results.values()].some(({ status }) => status === "failed");
  const limit = new ConcurrencyLimit(concurrency);
  const context: VaryContext = {
    verifier,
    seed,
    runs: run.options.runs ?? 0,
    concurrency,
    limit,
    bail,
    isStopped,
    onRequest,
  };
  const summary: VarySummary = { seed, sent: 0, refused: 0, inconclusive: 0, mostlyInconclusive: [], unvaried: [] };
  const findings: VaryResult["findings"] = new Map();
  const chosen = chooseSteps(verifier, plan);
  await forEachStep(plan, concurrency, async (step) => {
    const { contract } = step;
    const matching = chosen.get(step);
    if (!matching || context.isStopped) return;
    const variation = new ContractVariation(step, matching, context);
    const setUpFailures = await variation.run().then(
      (): ContractResult[] => [],
      (error): ContractResult[] => {
        if (!(error instanceof MocozError)) throw error;
        const reason = run.secrets.mask(`while its requests were varied: ${error.message}`);
        return [{ contract, status: "failed", ms: 0, reason, error, mismatches: [], variables: new Map() }];
      },
    );
    const { counts, warnings } = variation;
    const faults = [...variation.faults.results(), ...setUpFailures];
    if (faults.length + warnings.length > 0) findings.set(contract, { faults, warnings });
    for (const key of ["sent", "refused", "inconclusive"] as const) summary[key] += counts[key];
    if (counts.sent === 0) summary.unvaried.push(contract.description);
    // Invalid requests are refused whatever the data is, so they do not count here.
    else if (counts.inconclusive > 0 && counts.inconclusive >= MOSTLY * (counts.sent - counts.refused))
      summary.mostlyInconclusive.push(contract.description);
  });
  return { summary, findings };
}

/** Adds the warnings to the results of their contracts, and puts each fault after its contract as a result of its own. */
export const withFindings = (results: readonly ContractResult[], { findings }: VaryResult): ContractResult[] =>
  results.flatMap((result) => {
    const { faults = [], warnings = [] } = findings.get(result.contract) ?? {};
    return [{ ...result, warnings: [...(result.warnings ?? []), ...warnings] }, ...faults];
  });
