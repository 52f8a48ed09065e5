import { readdirSync } from "node:fs";
import path from "node:path";
import type { ContractDefinition } from "../../model/definition.js";

const STEP_FILE = /^\d+_.*\.ya?ml$/i;

const stateBefore = (step: number): string => (step === 0 ? "Started" : `Step${step}`);

/** Files named `1_login.yml`, `2_cart.yml` are the steps of their folder's scenario, in the order of their names. */
export function scenarioOf(file: string): ContractDefinition["scenario"] {
  if (!STEP_FILE.test(path.basename(file))) return undefined;
  const folder = path.dirname(file);
  const steps = readdirSync(folder)
    .filter((name) => STEP_FILE.test(name))
    .sort();
  const step = steps.indexOf(path.basename(file));
  if (steps.length < 2) return undefined;
  // The step names keep the scenario apart from one in another folder of the same name.
  const name = `${path.basename(folder)}: ${steps.map((each) => path.parse(each).name).join(", ")}`;
  return { name, state: stateBefore(step), next: step < steps.length - 1 ? stateBefore(step + 1) : undefined };
}
