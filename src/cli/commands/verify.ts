import type { Report } from "../../report/report.js";
import { UsageError } from "../../util/errors.js";
import { LOADING, MAX_RESPONSE, REPORTING, USE_ENV_PROXY, VARIABLE } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { type ProviderUnderTest, providerFromFlags } from "../provider-process.js";
import { APP_VERSION, BRANCH, MAIN_BRANCH, optionalName, REGISTRY } from "../registry-flags.js";
import { createReportWriter, loadAndWarn } from "../reporting.js";
import { VerifyJob, warnOfUnusedVariables } from "./verify/job.js";
import { watch } from "./verify/watch.js";

const SIGNAL_CODES = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 };

/**
 * The provider's command runs in its own process group, which Ctrl-C does not reach. The first signal asks it to stop.
 * A second one ends mocoz at once, which kills it. In watch mode, the first signal is handled by the watch loop.
 */
function stopOnSignal(provider: ProviderUnderTest, isWatching: boolean): void {
  let isStopping = false;
  for (const [signal, code] of Object.entries(SIGNAL_CODES))
    process.on(signal, () => {
      if (isStopping) process.exit(code);
      isStopping = true;
      if (!isWatching) void provider.stop().then(() => process.exit(code));
    });
}

async function verifyConsumers(
  job: VerifyJob,
  provider: ProviderUnderTest,
  write: (report: Report) => number,
): Promise<number> {
  const other = ["watch", "update"].find((flag) => job.invocation.hasFlag(flag));
  if (other) throw new UsageError(`--${other} cannot be used with --provider, --publish or --separate.`);
  const { ConsumersRun } = await import("./verify/consumers.js");
  const run = new ConsumersRun(job, optionalName(job.invocation, "provider"));
  warnOfUnusedVariables(job.invocation, run.planned);
  if (provider.isCommand) stopOnSignal(provider, false);
  await provider.start();
  return run.run(provider.target, write);
}

async function verify(invocation: Invocation): Promise<number> {
  const write = createReportWriter(invocation);
  const job = new VerifyJob(invocation);
  // Only the flag counts. The configuration's "watch" is meant for the mock, and must not keep a CI job waiting.
  const isWatching = invocation.hasFlag("watch");
  const other = ["vary", "update"].find((flag) => isWatching && invocation.hasFlag(flag));
  if (other) throw new UsageError(`--watch cannot be used with --${other}.`);
  const provider = await providerFromFlags(invocation, job.options);
  try {
    if (invocation.given.has("provider") || invocation.hasFlag("publish") || invocation.isOn("separate"))
      return await verifyConsumers(job, provider, write);
    const needless = ["consumer", "consumer-version", "registry"].find((flag) => invocation.given.has(flag));
    if (needless) throw new UsageError(`--${needless} needs --provider NAME.`);
    const set = loadAndWarn(invocation, invocation.sources());
    const planned = job.plan(set);
    warnOfUnusedVariables(invocation, [planned]);
    if (provider.isCommand) stopOnSignal(provider, isWatching);
    if (isWatching) return await watch(set, job, provider, write);
    await provider.start();
    if (invocation.hasFlag("update"))
      return await (await import("./verify/update.js")).update(set, job, provider, write);
    return write(job.report(await job.run(planned, provider.target)));
  } finally {
    await provider.stop();
  }
}

export const command: Command = {
  usage: "[SOURCE…] --base-url URL",
  about: "Replay the contracts against a provider",
  flags: {
    "base-url": { value: "URL", about: "Where the provider is" },
    necessity: { about: "Let the provider's JSON objects hold more keys" },
    timeout: { value: "DURATION", about: "The time for each response, such as 5s or 200ms (default: 30s)" },
    var: VARIABLE,
    header: { short: "H", value: "'NAME: VALUE'", repeats: true, about: "Send a header with every request" },
    auth: {
      value: "SCHEME=VALUE",
      repeats: true,
      about: "The token, key or user:password for an OpenAPI security scheme",
    },
    method: { value: "METHOD", repeats: true, about: "Send only requests with this method" },
    vary: {
      about: "Also send the other requests that the contracts allow, and invalid ones. For a test instance only",
    },
    seed: { value: "N", about: "Repeat the varied requests of an earlier run" },
    runs: { value: "N", about: "With --vary, also send this many random combinations for each contract" },
    update: { about: "Rewrite the examples of failing contracts from the provider's responses" },
    grep: { value: "REGEX", about: "Verify only the descriptions that match" },
    ...REPORTING,
    "state-url": { value: "URL", about: "Where to POST provider states" },
    "message-url": { value: "URL", about: "Where to POST the description of a message, to get that message" },
    start: { value: "COMMAND", about: "Start the provider, and stop it afterwards. It gets its port in PORT" },
    wait: { value: "DURATION", about: "Wait for the provider to answer (default with --start: 60s)" },
    concurrency: { value: "N", about: "Verify this many independent files at a time" },
    shard: { value: "I/N", about: "Verify one of N parts" },
    watch: { about: "Stay, and verify again what each edit touches" },
    bail: { about: "Stop after the first failure" },
    strict: { about: "Fail on a skipped contract" },
    separate: { about: "Treat each source as a consumer of its own" },
    provider: { value: "NAME", about: "The provider's name in the registry. Without a source, verify its consumers" },
    publish: { about: "Record the results in the registry" },
    ...APP_VERSION,
    ...BRANCH,
    ...MAIN_BRANCH,
    consumer: { value: "NAME", about: "Verify only this consumer" },
    "consumer-version": { value: "VERSION", about: "Verify only this version of it, on whatever branch" },
    ...REGISTRY,
    "use-env-proxy": USE_ENV_PROXY,
    insecure: { about: "Accept any TLS certificate" },
    ca: { value: "FILE", about: "Trust this certificate" },
    "client-cert": { value: "FILE", about: "Present this certificate: PEM, PKCS#12 or JKS" },
    "client-key": { value: "FILE", about: "Its key, unless that file holds it" },
    "client-cert-password": { value: "PASSWORD", about: "The password of the store or the key" },
    "max-response-size": MAX_RESPONSE,
    ...LOADING,
  },
  run: verify,
};
