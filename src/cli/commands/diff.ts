import { UsageError } from "../../contract/errors.js";
import { diffContracts } from "../../gate/diff.js";
import { isWritten } from "../../load/container.js";
import { DEFAULT_SOURCE } from "../../load/load.js";
import { gateReport } from "../../report/entries.js";
import type { Command } from "../command.js";
import { LOADING, REPORTING } from "../flags.js";
import type { Invocation } from "../invocation.js";
import { loadAndWarn, reporting } from "../reporting.js";

const BARE_REVISION = /^git:[^:]*$/;

function diff(invocation: Invocation): number {
  const report = reporting(invocation);
  const { operands } = invocation;
  if (operands.length !== 2)
    throw new UsageError("mocoz diff needs two sources, such as: mocoz diff git:origin/main contracts");
  // A revision with no path means the other side's path, or else the configured one.
  const named = operands
    .filter((source) => !BARE_REVISION.test(source) && !/^(git\+|git:\/\/|npm:)/.test(source))
    .map((source) => source.replace(/^git:[^:]*:/, ""));
  const paths = [named, invocation.sources([]), [DEFAULT_SOURCE]].find((each) => each.length > 0) ?? [];
  const [old = [], now = []] = operands.map(
    (source) =>
      loadAndWarn(invocation, BARE_REVISION.test(source) ? paths.map((path) => `${source}:${path}`) : [source])
        .contracts,
  );
  return report(gateReport("diff", old.filter(isWritten), diffContracts(old, now), invocation.isOn("strict")));
}

export const command: Command = {
  usage: "OLD NEW",
  about: "Say which changes break consumers. Either side may be git:REF or git:REF:path",
  flags: { strict: { about: "Fail on a change that could not be compared" }, ...REPORTING, ...LOADING },
  run: diff,
};
