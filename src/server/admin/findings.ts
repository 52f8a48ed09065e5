import type { Finding } from "../../gate/finding.js";
import type { Contract } from "../../model/contract.js";
import { containsFunction } from "../../model/walk.js";
import { getOrCreate } from "../../util/collections.js";
import { errorMessage } from "../../util/errors.js";
import type { MockEngine } from "../engine.js";

// Runs `mocoz check` on the contracts of a running mock.

/** The mock answers no request while `check` runs, so on more contracts than this it runs only when asked to. */
const MAX_CHECKED_UNASKED = 500;

const results = new WeakMap<MockEngine, { revision: number; findings: Map<Contract | undefined, Finding[]> }>();

/** The findings for each contract, or undefined if `check` has not run since the contracts changed. */
export function knownFindings(engine: MockEngine): Map<Contract | undefined, Finding[]> | undefined {
  const result = results.get(engine);
  return result?.revision === engine.revision ? result.findings : undefined;
}

export async function runCheck(engine: MockEngine, isAskedFor: boolean): Promise<void> {
  // Nor are a user's functions from the DSL called unasked.
  const isHarmless = (): boolean =>
    engine.loaded.length <= MAX_CHECKED_UNASKED && !engine.loaded.some(containsFunction);
  if (knownFindings(engine) || !(isAskedFor || isHarmless())) return;
  // The gate is loaded only now, so that it does not slow down the mock's start.
  const { checkContracts } = await import("../../gate/check.js");
  if (knownFindings(engine)) return;
  const findings = new Map<Contract | undefined, Finding[]>();
  results.set(engine, { revision: engine.revision, findings });
  const set = {
    contracts: [...engine.loaded],
    unmodelled: [],
    problems: [],
    files: [],
    queryFiles: [],
    folders: [],
    serve: {},
  };
  try {
    for (const finding of checkContracts(set, engine.options))
      getOrCreate(findings, finding.contract, (): Finding[] => []).push(finding);
  } catch (error) {
    engine.report(`The contracts could not be checked: ${errorMessage(error)}`);
  }
}
