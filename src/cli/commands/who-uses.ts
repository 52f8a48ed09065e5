import { selectVersions } from "../../registry/selection.js";
import { findUses } from "../../registry/who-uses.js";
import { usesReport } from "../../report/registry-report.js";
import { UsageError } from "../../util/errors.js";
import { CONFIG, REPORTING } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { branchOptions, MAIN_BRANCH, openRegistry, REGISTRY, requiredName } from "../registry-flags.js";
import { createReportWriter } from "../reporting.js";

function whoUses(invocation: Invocation): number {
  const write = createReportWriter(invocation);
  const [operation, field, ...more] = invocation.operands;
  if (operation === undefined || more.length > 0)
    throw new UsageError(`Use: mocoz who-uses --provider NAME "GET /orders/{id}" ['$.coupon']`);
  const provider = requiredName(invocation, "provider");
  const registry = openRegistry(invocation);
  const versions = selectVersions(registry, provider, branchOptions(invocation));
  const uses = findUses(registry, versions, operation, field);
  return write(usesReport(field === undefined ? operation : `${field} of ${operation}`, uses, versions.length));
}

export const command: Command = {
  usage: '--provider NAME "METHOD /path" [FIELD]',
  about: "List the consumers whose contracts name an operation, a message or a field",
  flags: {
    provider: { value: "NAME", about: "The provider" },
    branch: { value: "NAME", about: "Also search the consumers' branches of this name (default: the current one)" },
    ...MAIN_BRANCH,
    ...REGISTRY,
    ...REPORTING,
    ...CONFIG,
  },
  run: whoUses,
};
