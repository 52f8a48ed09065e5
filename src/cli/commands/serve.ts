import { printable } from "../../json/snippet.js";
import { isUserWritten, toLoadedContract } from "../../load/container.js";
import { type ContractSet, loadContracts } from "../../load/load.js";
import type { StubRunner } from "../../load/plugin.js";
import { drawProblem } from "../../model/mismatch.js";
import { requestLine } from "../../report/request-line.js";
import { paintFor } from "../../report/terminal.js";
import { hostInUrl, LOOPBACK } from "../../server/listen.js";
import type { ServeOptions, TlsOptions } from "../../server/options.js";
import { MocozRunner, reportToConsole, servingWarnings } from "../../server/serve.js";
import { watchContracts } from "../../server/watch.js";
import { errorMessage, UsageError } from "../../util/errors.js";
import { MOCO_REQUEST_BODY } from "../../util/limits.js";
import { pluralize } from "../../util/wording.js";
import { openConsole } from "../console.js";
import {
  type Flags,
  HOST,
  LOADING,
  MAX_REQUEST,
  MAX_RESPONSE,
  PORT,
  QUIET,
  SHUTDOWN_PORT,
  USE_ENV_PROXY,
  VARIABLE,
} from "../flags.js";
import { type Command, findByName, type Invocation } from "../invocation.js";
import { listenForShutdown, untilSignal } from "../stopping.js";

const DEFAULT_PORT = 12306;

function tlsOptions(invocation: Invocation): TlsOptions | undefined {
  const keystore = invocation.text("https");
  const cert = invocation.text("cert");
  const key = invocation.text("key");
  // In Moco's command line, --cert is the password of the key.
  if (keystore !== undefined) return { keystore, password: invocation.text("keystore"), keyPassword: cert, key };
  if (cert !== undefined) return { cert, key };
  if (invocation.name === "https" || key !== undefined)
    throw new UsageError("HTTPS needs --https FILE with --keystore and --cert, or the PEM files --cert and --key.");
  return undefined;
}

function serveOptions(invocation: Invocation, set: ContractSet): ServeOptions {
  const { config } = invocation;
  const proxyPaths = invocation.list("proxy-path").length > 0 ? invocation.list("proxy-path") : config.proxyPaths;
  const proxy = invocation.text("proxy") ?? set.serve.proxy;
  if (proxyPaths?.length && proxy === undefined) throw new UsageError("--proxy-path needs --proxy.");
  const vary = invocation.isOn("vary");
  const seed = invocation.integer("seed", 0);
  if (seed !== undefined && !vary) throw new UsageError("--seed needs --vary.");
  const { loadOptions } = invocation;
  return {
    ...loadOptions,
    limits: { ...(invocation.name !== "serve" && { requestBody: MOCO_REQUEST_BODY }), ...loadOptions.limits },
    variables: invocation.variables,
    proxy,
    proxyPaths,
    useEnvProxy: invocation.isOn("use-env-proxy"),
    cors: invocation.isOn("cors"),
    usage: invocation.text("usage"),
    security: invocation.isOn("security"),
    vary,
    seed,
    https: tlsOptions(invocation),
    admin: !invocation.isOn("no-admin") && config.admin !== false,
    adminToken: invocation.text("admin-token"),
    adminHosts: [...invocation.list("admin-host"), ...(config.adminHosts ?? [])],
    log: invocation.text("log"),
  };
}

/** Runs `serve`, and Moco's commands `http`, `start`, `https` and `socket`. */
async function serve(invocation: Invocation): Promise<number> {
  const mocoRules = invocation.name !== "serve";
  const sources = invocation.sources();
  const paint = paintFor(process.stdout);
  const isQuiet = invocation.isOn("quiet");
  if (mocoRules && sources.length === 0) throw new UsageError(`mocoz ${invocation.name} needs -c FILE or -g FILE.`);
  const load = (): ContractSet => loadContracts(sources, { ...invocation.loadOptions, mocoRules, isForMock: true });
  const first = load();
  const options = serveOptions(invocation, first);
  const plugins = invocation.config.plugins ?? [];
  const own = new MocozRunner(options, invocation.name === "socket" ? "socket" : "http");
  const runner = findByName<StubRunner>("runner", invocation.text("runner") ?? own.name, [
    ...plugins.flatMap((plugin) => plugin.runners ?? []),
    own,
  ]);
  const { engine } = own.mock;
  engine.observers.push({ problem: (message) => reportToConsole(printable(message)) });
  if (!isQuiet) engine.observers.push({ exchange: (entry) => console.log(requestLine(entry, paint)) });
  const register = async (set: ContractSet): Promise<string> => {
    for (const warning of servingWarnings(set)) console.error(drawProblem(warning, paintFor(process.stderr)));
    engine.problems = set.problems;
    // Another runner would take a message, which has no request, for a contract that answers every request.
    const served = set.contracts.filter((contract) => runner === own || !contract.message);
    await runner.register(served.map((contract) => toLoadedContract(contract, set.contracts)));
    return pluralize(set.contracts.filter(isUserWritten).length, "contract");
  };

  const where = {
    port: invocation.port() ?? first.serve.port ?? (mocoRules ? 0 : DEFAULT_PORT),
    host: invocation.text("host") ?? LOOPBACK,
  };
  const count = await register(first);
  const shutdownPort = invocation.port("shutdown-port");
  let stop = (): void => {};
  const stopped = Promise.race([
    untilSignal(),
    new Promise<void>((resolve) => {
      stop = resolve;
    }),
  ]);
  const shutdown = shutdownPort === undefined ? undefined : await listenForShutdown(shutdownPort, stop);
  const changed = (set: ContractSet): void =>
    void register(set).then(
      (now) => isQuiet || console.log(`Reloaded ${now}`),
      (error) => reportToConsole(errorMessage(error)),
    );
  const isWatching = !invocation.isOn("no-watch") && invocation.config.watch !== false;
  const unwatch = isWatching
    ? watchContracts(first, {
        load,
        changed,
        failed: reportToConsole,
        loaded: engine.setLoadError,
        anyFile: plugins.length > 0,
      })
    : undefined;
  await runner.start(where);

  const { transport } = own.mock;
  const url = transport?.url ?? `http://${hostInUrl(where.host)}:${runner.port()}`;
  console.log(`mocoz is serving ${count} at ${paint("bold", url)}`);
  const madeToken = transport?.adminToken && options.adminToken === undefined ? `#token=${transport.adminToken}` : "";
  if (transport && options.admin && invocation.name !== "socket" && (!isQuiet || madeToken))
    console.log(`Its page is ${url}/__mocoz/${madeToken}`);
  if (engine.variation) console.log(`Its answers vary, with --seed ${engine.variation.seed}`);
  if (shutdown) console.log(`Its shutdown port is ${shutdown.port}`);
  if (transport && process.stdin.isTTY && process.stdout.isTTY) openConsole(engine, stop);
  await stopped;
  unwatch?.();
  await Promise.all([runner.stop(), shutdown?.close()]);
  return 0;
}

const SERVING: Flags = {
  port: PORT,
  host: HOST,
  quiet: QUIET,
  contracts: { short: "c", value: "FILE", repeats: true, about: "A contract file or glob" },
  var: VARIABLE,
  proxy: { value: "URL", about: "Pass requests that no contract matches to this server" },
  "proxy-path": {
    value: "PREFIX",
    repeats: true,
    aliases: ["proxypath"],
    about: "Pass on only the paths that start so",
  },
  "use-env-proxy": USE_ENV_PROXY,
  cors: { about: "Answer every preflight, and allow every origin" },
  security: { about: "Answer 401 to a request without the credentials that an OpenAPI document asks for" },
  vary: { about: "Make each answer another that its rules allow, edges first" },
  seed: { value: "N", about: "Repeat the varied answers of an earlier run" },
  usage: { value: "FOLDER", about: "Record there which contracts are used, for check --usage" },
  "content-length": MAX_REQUEST,
  "max-response-size": MAX_RESPONSE,
  https: { value: "FILE", about: "Serve HTTPS with this JKS, PKCS#12 or PEM file" },
  keystore: { value: "PASSWORD", about: "The password of the keystore" },
  cert: { value: "PASSWORD", about: "The password of its key (or, without --https, a PEM certificate)" },
  key: { value: "FILE", about: "The PEM key, if it is in a file of its own" },
  "shutdown-port": SHUTDOWN_PORT,
  "no-watch": { about: "Do not reload on edits" },
  "no-admin": { about: "Turn off the API and page under /__mocoz/" },
  "admin-token": { value: "TOKEN", about: "The token that the admin API asks for" },
  "admin-host": { value: "NAME", repeats: true, about: "Another host name under which the admin API answers" },
  log: { value: "FILE", about: "Append whole requests and responses to a file" },
  ...LOADING,
};

export const command: Command = {
  usage: "[SOURCE…]",
  about: "Serve the contracts as a mock, on port 12306",
  flags: { ...SERVING, runner: { value: "NAME", about: "A plug-in's stub runner" } },
  run: serve,
};

export const mocoCommand = (about: string): Command => ({
  usage: "-c FILE | -g FILE",
  about,
  flags: SERVING,
  run: serve,
});
