import { messageOf, UsageError } from "../../contract/errors.js";
import { headerValues, pairsOf } from "../../http/text.js";
import { isWritten } from "../../load/container.js";
import { verifyReport } from "../../report/entries.js";
import { liveProgress } from "../../report/progress.js";
import type { VerifyOptions } from "../../verify/options.js";
import { type Plan, shardOf } from "../../verify/plan.js";
import { startProvider } from "../../verify/provider.js";
import type { Result } from "../../verify/result.js";
import { runPlan } from "../../verify/run.js";
import { Suite } from "../../verify/suite.js";
import { targetOf } from "../../verify/target.js";
import { headerRecord } from "../../verify/transport.js";
import { Verifier } from "../../verify/verifier.js";
import type { Command } from "../command.js";
import { LOADING, MAX_RESPONSE, REPORTING, VARIABLE } from "../flags.js";
import type { Invocation } from "../invocation.js";
import { loadAndWarn, reporting } from "../reporting.js";

function verifyOptions(invocation: Invocation): VerifyOptions {
  const { states, beforeRequest, properties, globPattern, executor, headers = {} } = invocation.config;
  const given = invocation.pairs("header", ":");
  return {
    ...invocation.loadOptions,
    ...{ states, beforeRequest, properties, globPattern, executor },
    necessity: invocation.isOn("necessity"),
    timeout: invocation.duration("timeout", 1),
    variables: invocation.variables,
    headers: headerRecord(
      [...pairsOf(headers).filter(([name]) => headerValues(given, name).length === 0), ...given],
      String,
    ),
    stateUrl: invocation.text("state-url"),
    insecure: invocation.isOn("insecure"),
    ca: invocation.text("ca"),
  };
}

function planOf(invocation: Invocation, suite: Suite): Plan {
  const grep = invocation.text("grep");
  const shard = invocation.text("shard");
  let pattern: RegExp;
  try {
    pattern = new RegExp(grep ?? "");
  } catch (error) {
    throw new UsageError(`--grep takes a regular expression. ${messageOf(error)}`);
  }
  const plan = suite.plan(
    suite.contracts.filter((contract) => isWritten(contract) && pattern.test(contract.description)),
  );
  if (shard === undefined) return plan;
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(shard) ? shard.split("/").map(Number) : [];
  if (index < 1 || index > count)
    throw new UsageError(`--shard takes I/N, such as 2/4, with I from 1 to N, not "${shard}".`);
  if (index > plan.groups.length)
    console.error(
      `mocoz: the contracts form only ${plan.groups.length} independent groups, so shard ${shard} is empty.`,
    );
  return shardOf(plan, index, count);
}

async function verify(invocation: Invocation): Promise<number> {
  const report = reporting(invocation);
  const options = verifyOptions(invocation);
  const start = invocation.text("start");
  const wait = invocation.duration("wait", 0, "s");
  const concurrency = invocation.integer("concurrency", 1);
  const isStrict = invocation.isOn("strict");
  const processes = start !== undefined || wait !== undefined ? await import("../provider-process.js") : undefined;
  const provider =
    invocation.text("base-url") ??
    (start === undefined ? invocation.config.provider : `http://127.0.0.1:${await processes?.freePort()}`);
  if (provider === undefined) throw new UsageError("mocoz verify needs --base-url URL, or MOCOZ_BASE_URL.");
  const suite = new Suite(loadAndWarn(invocation, invocation.sources()).contracts, options);
  const plan = planOf(invocation, suite);
  const running = await startProvider(provider);
  const target = targetOf(running.url, options);
  let ms = 0;
  const work = async (): Promise<Result[]> => {
    const started = performance.now();
    const { onResult, end } = liveProgress(process.stderr, plan.steps.length);
    const results = await runPlan(new Verifier(suite, target, options), plan, {
      concurrency,
      bail: invocation.isOn("bail"),
      onResult,
    }).finally(end);
    ms = performance.now() - started;
    await target.client.close();
    return results;
  };
  try {
    if (start === undefined && wait !== undefined) await processes?.waitUntilReady(target, wait);
    const results = await (processes && start !== undefined
      ? processes.withProviderProcess(start, target, wait ?? 60_000, work)
      : work());
    return report(verifyReport(results, isStrict, ms));
  } finally {
    await running.stop();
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
    grep: { value: "REGEX", about: "Verify only the descriptions that match" },
    ...REPORTING,
    "state-url": { value: "URL", about: "Where to POST provider states" },
    start: { value: "COMMAND", about: "Start the provider, and stop it afterwards. It gets its port in PORT" },
    wait: { value: "DURATION", about: "Wait for the provider to answer (default with --start: 60s)" },
    concurrency: { value: "N", about: "Verify this many independent files at a time" },
    shard: { value: "I/N", about: "Verify one of N parts" },
    bail: { about: "Stop after the first failure" },
    strict: { about: "Fail on a skipped contract" },
    insecure: { about: "Accept any TLS certificate" },
    ca: { value: "FILE", about: "Trust this certificate" },
    "max-response-size": MAX_RESPONSE,
    ...LOADING,
  },
  run: verify,
};
