import { checkContracts } from "../../gate/check.js";
import { isWritten } from "../../load/container.js";
import { loadContracts } from "../../load/load.js";
import { gateReport } from "../../report/entries.js";
import type { Command } from "../command.js";
import { LOADING, REPORTING, VARIABLE } from "../flags.js";
import type { Invocation } from "../invocation.js";
import { reporting } from "../reporting.js";

function check(invocation: Invocation): number {
  const report = reporting(invocation);
  const set = loadContracts(invocation.sources(), invocation.loadOptions);
  const findings = checkContracts(set, { ...invocation.loadOptions, variables: invocation.variables });
  return report(gateReport("check", set.contracts.filter(isWritten), findings, invocation.isOn("strict")));
}

export const command: Command = {
  usage: "[SOURCE…]",
  about: "Find broken, shadowed and unverifiable contracts",
  flags: { strict: { about: "Fail on a warning" }, var: VARIABLE, ...REPORTING, ...LOADING },
  run: check,
};
