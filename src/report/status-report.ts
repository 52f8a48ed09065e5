import { printable } from "../json/snippet.js";
import type { DeployedPair, RegistryOverview } from "../registry/overview.js";
import { groupBy } from "../util/collections.js";
import { pluralize } from "../util/wording.js";
import { STATUS_MARKS } from "../verify/result.js";
import { countOutcomes, describePair, linePosition } from "./registry-report.js";
import type { Report, ReportEntry } from "./report.js";

const doesFit = ({ fits }: DeployedPair): boolean => !fits.some(({ isObjection }) => isObjection);

/** A name may hold any character, so all but the harmless ones are written as the entities of Markdown or Mermaid. */
const withEntities = (text: string, start: "&#" | "#"): string =>
  printable(text).replace(/[^\p{L}\p{N} .,/:+-]/gu, (char) => `${start}${char.codePointAt(0)};`);

function deploymentTable({ applications, deployments }: RegistryOverview): string[][] {
  const environments = [...new Set(deployments.map(({ environment }) => environment))];
  const versions = (app: string, environment: string): string =>
    deployments.find((each) => each.app === app && each.environment === environment)?.versions.join(", ") ?? "-";
  return [
    ["Application", ...environments, "Providers"],
    ...applications.map(({ name, providers }) => [
      name,
      ...environments.map((each) => versions(name, each)),
      providers.join(", ") || "-",
    ]),
  ];
}

function drawTextTable(table: readonly string[][]): string {
  const rows = table.map((row) => row.map(printable));
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

function drawMarkdownTable(table: readonly string[][]): string {
  const [head = [], ...rows] = table.map((row) => row.map((cell) => withEntities(cell, "&#")));
  return [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/** An arrow leads from each consumer to its provider, and says in which environments they fit. */
function drawGraph({ applications, pairs }: RegistryOverview): string {
  const nodes = new Map(applications.map(({ name }, index) => [name, `app${index}`]));
  const arrows = applications.flatMap(({ name, providers }) =>
    providers.map((provider) => {
      const own = pairs.filter((pair) => pair.consumer.app === name && pair.provider.app === provider);
      const verdicts = Array.from(
        groupBy(own, ({ environment }) => environment),
        ([environment, alike]) => `${withEntities(environment, "#")} ${alike.every(doesFit) ? "✓" : "✗"}`,
      );
      return `  ${nodes.get(name)} ${verdicts.length > 0 ? `-->|"${verdicts.join(", ")}"|` : "-.->"} ${nodes.get(provider)}`;
    }),
  );
  const labels = Array.from(nodes, ([name, node]) => `  ${node}["${withEntities(name, "#")}"]`);
  return ["```mermaid", "graph LR", ...labels, ...arrows, "```"].join("\n");
}

function pairEntry(pair: DeployedPair): ReportEntry {
  const { environment, consumer, provider, fits } = pair;
  const description = `${environment}: ${describePair(pair)}`;
  const status = doesFit(pair) ? "passed" : "failed";
  const [color, mark] = STATUS_MARKS[status];
  return {
    description,
    status,
    ms: 0,
    reason: countOutcomes(fits),
    mismatches: [],
    details: {
      environment,
      consumer: consumer.app,
      consumerVersion: consumer.version,
      provider: provider.app,
      providerVersion: provider.version,
    },
    position: () => linePosition(environment, 1),
    draw: (paint) => `${paint(color, mark)} ${printable(description)}  ${countOutcomes(fits)}`,
  };
}

/** The report of `status`. It only informs, so it succeeds even if some versions do not fit. */
export function statusReport(overview: RegistryOverview): Report {
  const { applications, deployments, pairs } = overview;
  const table = deploymentTable(overview);
  return {
    command: "status",
    entries: pairs.map(pairEntry),
    isSuccess: true,
    summary: `${pluralize(applications.length, "application")}, ${pairs.filter(doesFit).length} of ${pluralize(pairs.length, "deployed pair")} known to fit`,
    overview: { text: drawTextTable(table), markdown: `${drawMarkdownTable(table)}\n\n${drawGraph(overview)}` },
    details: { applications, deployments },
  };
}
