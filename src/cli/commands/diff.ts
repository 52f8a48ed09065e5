import { type DiffSide, diffContracts } from "../../gate/diff.js";
import { DEFAULT_SOURCE } from "../../load/load.js";
import { maskAddresses } from "../../load/sources/git.js";
import { findPathBeforeMove } from "../../load/sources/git-revision.js";
import { gateReport } from "../../report/gate-report.js";
import { MissingSourceError, UsageError } from "../../util/errors.js";
import { pluralize } from "../../util/wording.js";
import { ACCEPTING, createAcceptor } from "../accepting.js";
import { LOADING, REPORTING } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { createReportWriter, loadAndWarn } from "../reporting.js";

const REVISION = /^git:(?!\/\/)/;
const BARE_REVISION = /^git:[^:]*$/;

/** Loads the old side. A git revision from before the contracts existed is empty, and not an error. */
function loadOld(invocation: Invocation, sources: readonly string[]): DiffSide {
  try {
    return loadAndWarn(invocation, sources);
  } catch (error) {
    if (!(error instanceof MissingSourceError) || !sources.every((source) => REVISION.test(source))) throw error;
    const [former] = sources.flatMap((source) => findPathBeforeMove(source, process.cwd()) ?? []);
    if (former)
      throw new UsageError(`${error.message} These contracts were moved from ${former}: name that after the revision.`);
    const present =
      sources.length > 1 ? sources.filter((source) => loadOld(invocation, [source]).contracts.length > 0) : [];
    return present.length > 0 ? loadAndWarn(invocation, present) : { contracts: [], unmodelled: [] };
  }
}

function diff(invocation: Invocation): number {
  const report = createReportWriter(invocation);
  const accept = createAcceptor(invocation);
  const { operands } = invocation;
  const [oldSource, newSource, ...more] = operands;
  if (oldSource === undefined || newSource === undefined || more.length > 0)
    throw new UsageError("mocoz diff needs two sources, such as: mocoz diff git:origin/main contracts");
  // A revision without a path uses the other side's path, or else the configured one.
  const named = operands
    .filter((source) => !BARE_REVISION.test(source) && !/^(git\+|git:\/\/|npm:)/.test(source))
    .map((source) => source.replace(/^git:[^:]*:/, ""));
  const paths = [named, invocation.sources([]), [DEFAULT_SOURCE]].find((each) => each.length > 0) ?? [];
  const withPaths = (source: string): string[] =>
    BARE_REVISION.test(source) ? paths.map((path) => `${source}:${path}`) : [source];
  const old = loadOld(invocation, withPaths(oldSource));
  const now = loadAndWarn(invocation, withPaths(newSource));
  const { contracts, findings } = diffContracts(old, now);
  const gate = gateReport("diff", contracts, accept(findings), invocation.isOn("strict"));
  const isFirst = old.contracts.length + old.unmodelled.length === 0 && now.contracts.length > 0;
  const first = `${withPaths(oldSource).map(maskAddresses).join(", ")} has no contracts yet, so this is a first release: `;
  return report(isFirst ? { ...gate, summary: `${first}${pluralize(findings.length, "new contract")}` } : gate);
}

export const command: Command = {
  usage: "OLD NEW",
  about: "Say which changes break consumers. Either side may be git:REF or git:REF:path",
  flags: { strict: { about: "Fail on a change that could not be compared" }, ...ACCEPTING, ...REPORTING, ...LOADING },
  run: diff,
};
