import { identifyFindings } from "../../../gate/acceptance.js";
import { diffContracts } from "../../../gate/diff.js";
import { printable } from "../../../json/snippet.js";
import { type ContractSet, loadContracts } from "../../../load/load.js";
import { gateReport } from "../../../report/gate-report.js";
import type { Report } from "../../../report/report.js";
import { paintFor, textReporter } from "../../../report/terminal.js";
import { pluralize } from "../../../util/wording.js";
import { ContractUpdater, type UpdateOutcome } from "../../../verify/update/updater.js";
import type { ProviderUnderTest } from "../../provider-process.js";
import type { VerifyJob } from "./job.js";

function describeOutcome({ contract, edits, reason }: UpdateOutcome): string {
  const name = `${contract.description} (${contract.at})`;
  return printable(
    reason === undefined ? `Updated ${pluralize(edits, "value")} in ${name}` : `Left ${name} alone: ${reason}`,
  );
}

/** Runs `verify --update`. After the files are rewritten, the contracts are verified again, and that run is reported. */
export async function update(
  old: ContractSet,
  job: VerifyJob,
  provider: ProviderUnderTest,
  write: (report: Report) => number,
): Promise<number> {
  const { invocation } = job;
  // A reporter for machines may need the standard output for itself.
  const stream = invocation.list("reporter").length > 0 ? process.stderr : process.stdout;
  const updater = new ContractUpdater(old.files);
  const first = await job.run(job.plan(old), provider.target, updater.compare);
  const outcomes = updater.write();
  if (outcomes.length > 0) stream.write(`${outcomes.map(describeOutcome).join("\n")}\n\n`);
  if (!updater.hasPlans && !job.options.vary) return write(job.report(first));
  const now = loadContracts(invocation.sources(), invocation.loadOptions);
  if (provider.isCommand) await provider.start();
  const code = write(job.report(await job.run(job.plan(now), provider.target)));
  if (outcomes.every(({ edits }) => edits === 0)) return code;
  const { contracts, findings } = diffContracts(old, now);
  const changes = gateReport("diff", contracts, identifyFindings(findings), false);
  stream.write(
    `\nWhat the update means for consumers, as \`mocoz diff\` sees it:\n${textReporter(changes, paintFor(stream))}`,
  );
  return code;
}
