import { identifyFindings } from "../../../gate/acceptance.js";
import { checkContracts } from "../../../gate/check.js";
import { printable } from "../../../json/snippet.js";
import { isUserWritten } from "../../../load/container.js";
import { DEFAULT_SOURCE, loadContracts } from "../../../load/load.js";
import { describeVersion } from "../../../registry/applications.js";
import { packSet } from "../../../registry/pack.js";
import { publishContracts } from "../../../registry/publications.js";
import { gateReport } from "../../../report/gate-report.js";
import { pluralize } from "../../../util/wording.js";
import type { Invocation } from "../../invocation.js";
import { branchOptions, openRegistry, publishedVersionOf, requiredName, warn } from "../../registry-flags.js";
import { createReportWriter } from "../../reporting.js";

/** Stores a consumer's contracts in the registry, unless `check` finds an error in them. */
export async function publishToRegistry(invocation: Invocation): Promise<number> {
  const write = createReportWriter(invocation);
  const consumer = publishedVersionOf(invocation, requiredName(invocation, "consumer"));
  const provider = requiredName(invocation, "provider");
  const { branch } = branchOptions(invocation);
  const registry = openRegistry(invocation);
  const sources = invocation.sources().length > 0 ? invocation.sources() : [DEFAULT_SOURCE];
  const { loadOptions } = invocation;
  const loaded = loadContracts(sources, loadOptions);
  const findings = checkContracts(loaded, { ...loadOptions, variables: invocation.variables });
  const checked = gateReport("check", loaded.contracts.filter(isUserWritten), identifyFindings(findings), false);
  if (!checked.isSuccess)
    return write({ ...checked, command: "publish", summary: `${checked.summary}. Nothing was published.` });
  const packed = packSet(loaded, sources, loadOptions);
  const isNew = await publishContracts(registry, consumer, provider, branch, packed);
  if (branch === undefined)
    warn(
      "the working folder is on no branch, so providers verify this version only once it is deployed. Name one with --branch.",
    );
  const subject = `${pluralize(packed.set.contracts.length, "contract")} of ${describeVersion(consumer)} with ${provider}`;
  const summary = isNew
    ? `Published ${subject}${branch === undefined ? "" : `, on ${branch}`}`
    : `The registry already has the ${subject}`;
  return write({ ...checked, command: "publish", summary: printable(summary) });
}
