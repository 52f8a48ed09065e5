import { type Position, placeInCode } from "../json/place.js";
import { type Paint, printable } from "../json/snippet.js";
import { type AppVersion, describeVersion } from "../registry/applications.js";
import type { ContractFit, FitOutcome } from "../registry/compatibility.js";
import type { ContractUse } from "../registry/who-uses.js";
import { groupBy } from "../util/collections.js";
import { pluralize } from "../util/wording.js";
import { STATUS_MARKS } from "../verify/result.js";
import type { Report, ReportEntry } from "./report.js";

// The reports of can-i-deploy and who-uses.

const MAX_DRAWN_VERIFIED = 20;

/** Quotes a name for a shell, unless it needs no quotes. */
const quote = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

const describeProvider = ({ app, version }: ContractFit["provider"]): string =>
  version === undefined ? app : describeVersion({ app, version });

export const describePair = ({ consumer, provider }: Pick<ContractFit, "consumer" | "provider">): string =>
  `${describeVersion(consumer)} → ${describeProvider(provider)}`;

function reasonOf({
  outcome,
  contract,
  coveredBy = [],
  failure,
  provider,
  consumer,
  isObjection,
}: ContractFit): string {
  const proof = coveredBy.map(({ description, file, line }) => `${description} (${file}:${line})`).join(", ");
  const reasons: Record<FitOutcome, string> = {
    verified: "verified",
    covered: `covered by ${proof}${isObjection ? ", but --strict accepts only a verified contract" : ""}`,
    failed: `${describeProvider(provider)} failed it${failure ? `: ${failure}` : ""}`,
    missing: `${describeProvider(provider)} has no result for it, and nothing that it passed proves it`,
    skipped: `it is never verified: ${contract?.skip}`,
    "mock-only": `it is only for the mock${isObjection ? ", and so are all the others" : ""}: ${contract?.skip}`,
    "not-deployed": `no version of ${provider.app} is deployed there`,
    "not-published": `${describeVersion(consumer)} was deployed, but never published its contracts`,
    dropped: `${describeVersion(consumer)} has published no contracts with ${provider.app}, though the deployed version has`,
  };
  return reasons[outcome];
}

/** The command that would turn an objection into a yes. */
function remedyOf({ outcome, consumer, provider, isVaried }: ContractFit, environment: string): string {
  const [name, version] = [quote(provider.app), quote(provider.version ?? "VERSION")];
  const verify = `mocoz verify --provider ${name} --app-version ${version} --publish${isVaried ? " --vary" : ""}`;
  const selecting = `--consumer ${quote(consumer.app)} --consumer-version ${quote(consumer.version)}`;
  if (outcome === "not-deployed")
    return `mocoz record-deployment --app ${name} --app-version VERSION --environment ${quote(environment)}`;
  if (outcome === "not-published" || outcome === "dropped")
    return `mocoz publish --consumer ${quote(consumer.app)} --provider ${name} --app-version ${quote(consumer.version)}`;
  if (outcome === "skipped" || outcome === "mock-only")
    return "make it verifiable, or run mocoz can-i-deploy with --allow-skipped";
  return `${outcome === "failed" ? "fix the provider or the contract, or verify again: " : ""}${verify} ${selecting}`;
}

export const linePosition = (file: string, line: number): Position => placeInCode(file, line).position();

function fitEntry(fit: ContractFit, environment: string, drawsVerified: boolean): ReportEntry {
  const { consumer, provider, outcome, isObjection, contract, coveredBy } = fit;
  const accepted = outcome === "verified" || outcome === "covered" ? "passed" : "skipped";
  const status = isObjection ? "failed" : accepted;
  const remedy = isObjection ? remedyOf(fit, environment) : undefined;
  const reason = `${describePair(fit)}: ${reasonOf(fit)}`;
  const position = linePosition(
    contract ? `${consumer.app}@${consumer.version}:${contract.file}` : consumer.app,
    contract?.line ?? 1,
  );
  const [color, mark] = STATUS_MARKS[status];
  const draw = (paint: Paint): string =>
    [
      `${paint(color, mark)} ${printable(`${describePair(fit)}  ${contract ? `${contract.description}: ` : ""}${reasonOf(fit)}`)}`,
      remedy && contract && `  ${paint("dim", "-->")} ${printable(`${position.file}:${position.line}`)}`,
      remedy && `  ${paint("dim", "to settle it:")} ${printable(remedy)}`,
    ]
      .filter(Boolean)
      .join("\n");
  return {
    description: contract?.description ?? describePair(fit),
    status,
    ms: 0,
    reason: remedy ? `${reason}. To settle it: ${remedy}` : reason,
    mismatches: [],
    details: {
      consumer: consumer.app,
      consumerVersion: consumer.version,
      provider: provider.app,
      providerVersion: provider.version,
      outcome,
      coveredBy: coveredBy?.map(({ description, file, line }) => ({ description, file, line })),
      remedy,
    },
    position: () => position,
    draw: (paint) => (outcome === "verified" && !drawsVerified ? "" : draw(paint)),
  };
}

/** Such as "3 verified, 1 covered". */
export const countOutcomes = (fits: readonly ContractFit[]): string =>
  Array.from(
    groupBy(fits, ({ outcome }) => outcome),
    ([outcome, { length }]) => `${length} ${outcome.replace("not-", "not ")}`,
  ).join(", ");

export function deploymentReport(subject: AppVersion, environment: string, fits: readonly ContractFit[]): Report {
  const isSuccess = !fits.some(({ isObjection }) => isObjection);
  const drawsVerified = fits.length <= MAX_DRAWN_VERIFIED;
  const counts = countOutcomes(fits) || "it has no contracts with anything that is deployed there";
  const verdict = `${isSuccess ? "Yes" : "No"}: ${describeVersion(subject)} ${isSuccess ? "can" : "cannot"} be deployed to ${environment}`;
  return {
    command: "can-i-deploy",
    entries: fits.map((fit) => fitEntry(fit, environment, drawsVerified)),
    isSuccess,
    summary: printable(`${verdict} (${counts})`),
    details: { deployable: isSuccess, ...subject, environment },
  };
}

function useEntry({ version: selected, description, position }: ContractUse): ReportEntry {
  const { app, version, environments, branches } = selected;
  const places = [...environments, ...branches.map((branch) => `latest on ${branch}`)].join(", ");
  const reason = `${describeVersion(selected)} (${places})`;
  return {
    description,
    status: "passed",
    severity: "warning",
    ms: 0,
    reason,
    mismatches: [],
    details: { consumer: app, consumerVersion: version, environments, branches },
    position: () => position,
    draw: (paint) =>
      printable(`${reason}  ${description}  `) + paint("dim", printable(`${position.file}:${position.line}`)),
  };
}

export function usesReport(subject: string, uses: readonly ContractUse[], searched: number): Report {
  const count = new Set(uses.map(({ version }) => version)).size;
  return {
    command: "who-uses",
    entries: uses.map(useEntry),
    isSuccess: true,
    summary: printable(`${subject} is used by ${count} of ${pluralize(searched, "consumer version")}`),
  };
}
