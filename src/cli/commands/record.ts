import { printable } from "../../json/snippet.js";
import { Recorder } from "../../record/recorder.js";
import type { RecordingSummary } from "../../record/recording-writer.js";
import { WriterProcess } from "../../record/writer-process.js";
import { hostInUrl, LOOPBACK, listen } from "../../server/listen.js";
import { UsageError } from "../../util/errors.js";
import { withDefaultLimits } from "../../util/limits.js";
import { createTarget } from "../../verify/provider-target.js";
import { HOST, MAX_REQUEST, MAX_RESPONSE, PORT, QUIET, USE_ENV_PROXY } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { untilSignal } from "../stopping.js";

function describeRecording({ written, secrets }: RecordingSummary, folder: string, baseUrl: string): string {
  if (written.length === 0) return "Nothing was recorded";
  const flags = [
    ...secrets.variables.map((name) => ` --var ${name}=…`),
    ...secrets.headers.map((name) => ` -H '${name}: …'`),
  ].join("");
  return [
    `Wrote ${written.join(", ")}`,
    "What looked like a secret is left out. Read the files before you commit them.",
    `To verify them${flags && ", fill in"}: mocoz verify ${folder} --base-url ${baseUrl}${flags}`,
  ].join("\n");
}

async function record(invocation: Invocation): Promise<number> {
  const written = invocation.text("target") ?? "";
  if (!/^https?:\/\//i.test(written)) throw new UsageError("mocoz record needs --target URL, the real service.");
  const { baseUrl, client } = createTarget(written, {
    useEnvProxy: invocation.isOn("use-env-proxy"),
    insecure: invocation.isOn("insecure"),
    ca: invocation.text("ca"),
  });
  const target = new URL(baseUrl);
  const isQuiet = invocation.isOn("quiet");
  const host = invocation.text("host") ?? LOOPBACK;
  const folder = invocation.text("output") ?? "contracts";
  const writer = new WriterProcess(folder, target, (message) => console.error(`mocoz: ${message}`));
  const recorder = new Recorder({
    target: baseUrl,
    client,
    limits: withDefaultLimits(invocation.loadOptions.limits),
    onExchange: (exchange) => writer.add(exchange),
    onAnswer({ method, path }, status, omitted) {
      const line = printable(`${status} ${method} ${path}${omitted === undefined ? "" : `  not recorded: ${omitted}`}`);
      if (omitted !== undefined && status >= 400) console.error(`mocoz: ${line}`);
      else if (!isQuiet) console.log(line);
    },
  });
  const stopped = untilSignal();
  const { port, close } = await listen(recorder.server, invocation.port() ?? 12306, host);
  console.log(
    `mocoz is recording at http://${hostInUrl(host)}:${port} what ${target.origin} answers. Press Ctrl-C to stop.`,
  );
  await stopped;
  await close();
  await recorder.finish();
  console.log(describeRecording(await writer.finish(), folder, baseUrl));
  return 0;
}

export const command: Command = {
  usage: "--target URL",
  about: "Proxy real traffic, and write it as contracts",
  flags: {
    target: { value: "URL", about: "The real service" },
    output: { short: "o", value: "FOLDER", about: "Where to write (default: contracts)" },
    port: PORT,
    host: HOST,
    quiet: QUIET,
    "use-env-proxy": USE_ENV_PROXY,
    insecure: { about: "Accept any TLS certificate" },
    ca: { value: "FILE", about: "Trust this certificate" },
    "content-length": MAX_REQUEST,
    "max-response-size": MAX_RESPONSE,
  },
  run: record,
};
