import { overviewOf } from "../../registry/overview.js";
import { statusReport } from "../../report/status-report.js";
import { CONFIG, REPORTING } from "../flags.js";
import type { Command } from "../invocation.js";
import { FITTING, fitOptions, openRegistry, REGISTRY, refuseOperands } from "../registry-flags.js";
import { createReportWriter } from "../reporting.js";

export const command: Command = {
  usage: "",
  about: "Show the registry's applications, what is deployed where, and what fits",
  flags: { ...FITTING, ...REGISTRY, ...REPORTING, ...CONFIG },
  async run(invocation) {
    refuseOperands(invocation);
    const write = createReportWriter(invocation);
    return write(statusReport(await overviewOf(openRegistry(invocation), fitOptions(invocation))));
  },
};
