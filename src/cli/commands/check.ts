import { checkContracts } from "../../gate/check.js";
import { checkAgainstOpenApi, type OpenApiCheckOptions } from "../../gate/openapi/check.js";
import { isUserWritten } from "../../load/container.js";
import { loadContracts } from "../../load/load.js";
import { gateReport } from "../../report/gate-report.js";
import { UsageError } from "../../util/errors.js";
import { ACCEPTING, createAcceptor } from "../accepting.js";
import { LOADING, REPORTING, VARIABLE } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { createReportWriter } from "../reporting.js";

function openApiCheck(invocation: Invocation): OpenApiCheckOptions | undefined {
  const source = invocation.text("openapi");
  const least = invocation.text("min-coverage");
  if (least === undefined) return source === undefined ? undefined : { source };
  if (source === undefined) throw new UsageError("--min-coverage needs --openapi.");
  const minCoverage = Number(/^(\d+(?:\.\d+)?)%?$/.exec(least)?.[1]);
  if (minCoverage <= 100) return { source, minCoverage };
  throw new UsageError(`--min-coverage is a percentage from 0 to 100, not "${least}".`);
}

async function check(invocation: Invocation): Promise<number> {
  const openApi = openApiCheck(invocation);
  const report = createReportWriter(invocation);
  const accept = createAcceptor(invocation);
  const set = loadContracts(invocation.sources(), invocation.loadOptions);
  const options = { ...invocation.loadOptions, variables: invocation.variables };
  const findings = checkContracts(set, options);
  if (openApi) findings.push(...checkAgainstOpenApi(set, openApi, options));
  return report(gateReport("check", set.contracts.filter(isUserWritten), accept(findings), invocation.isOn("strict")));
}

export const command: Command = {
  usage: "[SOURCE…]",
  about: "Find broken, shadowed and unverifiable contracts",
  flags: {
    openapi: { about: "Hold the contracts against the provider's OpenAPI document", value: "FILE" },
    "min-coverage": { about: "Fail if they cover less of its operations", value: "PERCENT" },
    strict: { about: "Fail on a warning" },
    ...ACCEPTING,
    var: VARIABLE,
    ...REPORTING,
    ...LOADING,
  },
  run: check,
};
