import { setTimeout as sleep } from "node:timers/promises";
import { findApplication } from "../../registry/applications.js";
import { Compatibility, type ContractFit, UnknownVersionError } from "../../registry/compatibility.js";
import { deploymentReport } from "../../report/registry-report.js";
import { CONFIG, REPORTING } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import {
  APP,
  APP_VERSION,
  ENVIRONMENT,
  FITTING,
  fitOptions,
  openRegistry,
  REGISTRY,
  refuseOperands,
  requiredName,
  versionOf,
} from "../registry-flags.js";
import { createReportWriter } from "../reporting.js";

const MAX_PAUSE_MS = 10_000;

/** Whether results that are still to come could turn every objection into a yes. */
function isWorthWaiting(fits: readonly ContractFit[]): boolean {
  const objections = fits.filter(({ isObjection }) => isObjection);
  return objections.length > 0 && objections.every(({ outcome }) => outcome === "missing" || outcome === "covered");
}

async function canIDeploy(invocation: Invocation): Promise<number> {
  refuseOperands(invocation);
  const write = createReportWriter(invocation);
  const subject = versionOf(invocation, requiredName(invocation, "app"));
  const environment = requiredName(invocation, "environment");
  // Only the flag counts. The configuration's "wait" is the time for a provider to start.
  const deadline = Date.now() + (invocation.given.has("wait") ? (invocation.duration("wait", 0, "s") ?? 0) : 0);
  const registry = openRegistry(invocation);
  const compatibility = new Compatibility(registry, fitOptions(invocation));
  for (let round = 0; ; round++) {
    const left = deadline - Date.now();
    const fits = await compatibility.inEnvironment(subject, environment).catch((error) => {
      // The registry learns of a provider's version only with its first results.
      const isProvider =
        error instanceof UnknownVersionError && findApplication(registry, subject.app).consumers.length > 0;
      if (!isProvider || left <= 0) throw error;
    });
    if (fits && (left <= 0 || !isWorthWaiting(fits))) return write(deploymentReport(subject, environment, fits));
    if (round === 0) console.error(`mocoz: waiting up to ${Math.ceil(left / 1000)} s for the missing results`);
    await sleep(Math.min(left, MAX_PAUSE_MS, 250 * 1.5 ** round));
    registry.refresh();
  }
}

export const command: Command = {
  usage: "--app NAME --environment NAME",
  about: "Say whether a version works with everything in an environment",
  flags: {
    ...APP,
    ...APP_VERSION,
    ...ENVIRONMENT,
    wait: { value: "DURATION", about: "Wait this long for missing results, such as 5m" },
    ...FITTING,
    ...REGISTRY,
    ...REPORTING,
    ...CONFIG,
  },
  run: canIDeploy,
};
