import { checkContracts } from "../../gate/check.js";
import { checkAgainstGraphql } from "../../gate/graphql/check.js";
import { checkAgainstOpenApi, type OpenApiCheckOptions } from "../../gate/openapi/check.js";
import { findUnusedContracts } from "../../gate/usage.js";
import { isUserWritten } from "../../load/container.js";
import { type ContractSet, loadContracts } from "../../load/load.js";
import { describeSource } from "../../load/sources/url.js";
import { isGraphql } from "../../model/walk.js";
import { withConsumer } from "../../report/consumers-report.js";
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
  const options = { ...invocation.loadOptions, variables: invocation.variables };
  const usage = invocation.text("usage");
  const sources = invocation.sources();
  const isSeparate = invocation.isOn("separate") && sources.length > 0;
  const checked = (isSeparate ? sources.map((source) => [source]) : [sources]).map((own) => {
    const set = loadContracts(own, options);
    const unused = usage === undefined ? [] : findUnusedContracts(set.contracts, usage);
    return { set, findings: [...checkContracts(set, options), ...unused], consumer: describeSource(own[0] ?? "") };
  });
  const contracts = checked.flatMap(({ set }) => set.contracts);
  const findings = checked.flatMap((each) => each.findings);
  const sets = checked.map(({ set }) => set);
  const schema = invocation.text("graphql");
  // With both flags, the GraphQL contracts are checked against the schema alone.
  const withoutGraphql = (set: ContractSet): ContractSet => ({
    ...set,
    contracts: set.contracts.filter((each) => !isGraphql(each)),
  });
  if (openApi)
    findings.push(...checkAgainstOpenApi(schema === undefined ? sets : sets.map(withoutGraphql), openApi, options));
  if (schema !== undefined) findings.push(...checkAgainstGraphql(sets, schema, options));
  const gate = gateReport("check", contracts.filter(isUserWritten), accept(findings), invocation.isOn("strict"));
  if (!isSeparate) return report(gate);
  const consumers = new Map(
    checked.flatMap(({ set, consumer }) => set.files.map((file) => [file.displayName, consumer])),
  );
  return report({
    ...gate,
    entries: gate.entries.map((entry) => withConsumer(entry, consumers.get(entry.position().file))),
  });
}

export const command: Command = {
  usage: "[SOURCE…]",
  about: "Find broken, shadowed and unverifiable contracts",
  flags: {
    openapi: { about: "Check the contracts against the provider's OpenAPI document", value: "FILE" },
    "min-coverage": { about: "Fail if they cover less of its operations", value: "PERCENT" },
    graphql: { about: "Check the GraphQL contracts against the provider's schema", value: "FILE" },
    usage: { about: "Warn of each contract that no mock has recorded as used in this folder", value: "FOLDER" },
    separate: { about: "Treat each source as a consumer of its own" },
    strict: { about: "Fail on a warning" },
    ...ACCEPTING,
    var: VARIABLE,
    ...REPORTING,
    ...LOADING,
  },
  run: check,
};
