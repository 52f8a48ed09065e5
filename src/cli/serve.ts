import { messageOf, UsageError } from "../contract/errors.js";
import { drawProblem } from "../contract/mismatch.js";
import { printable } from "../contract/snippet.js";
import { counted } from "../contract/spelling.js";
import { isWritten, viewOf } from "../load/container.js";
import { type ContractSet, loadContracts } from "../load/load.js";
import type { StubRunner } from "../load/plugin.js";
import { requestLine } from "../report/request-line.js";
import { paintFor } from "../report/text.js";
import { hostInUrl, LOOPBACK } from "../server/listen.js";
import type { ServeOptions, TlsOptions } from "../server/options.js";
import { MocozRunner } from "../server/runner.js";
import { reportToConsole, servingWarnings } from "../server/serve.js";
import { watchContracts } from "../server/watch.js";
import { byName, type Invocation } from "./invocation.js";
import { listenForShutdown, untilSignal } from "./stopping.js";

const DEFAULT_PORT = 12306;

function tlsOptions(invocation: Invocation): TlsOptions | undefined {
  const [keystore, password, cert, key] = ["https", "keystore", "cert", "key"].map((flag) => invocation.text(flag));
  // In Moco's command line, --cert is the password of the key.
  if (keystore !== undefined) return { keystore, password, keyPassword: cert, key };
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
  return {
    ...invocation.loadOptions,
    variables: invocation.variables,
    proxy,
    proxyPaths,
    cors: invocation.isOn("cors"),
    https: tlsOptions(invocation),
    admin: !invocation.isOn("no-admin") && config.admin !== false,
    adminToken: invocation.text("admin-token"),
    adminHosts: [...invocation.list("admin-host"), ...(config.adminHosts ?? [])],
    log: invocation.text("log"),
  };
}

/** `serve`, and Moco's `http`, `start`, `https` and `socket`. */
export async function serve(invocation: Invocation): Promise<number> {
  const mocoRules = invocation.name !== "serve";
  const [sources, paint, isQuiet] = [invocation.sources(), paintFor(process.stdout), invocation.isOn("quiet")];
  if (mocoRules && sources.length === 0) throw new UsageError(`mocoz ${invocation.name} needs -c FILE or -g FILE.`);
  const load = (): ContractSet => loadContracts(sources, { ...invocation.loadOptions, mocoRules });
  const first = load();
  const [options, plugins] = [serveOptions(invocation, first), invocation.config.plugins ?? []];
  const own = new MocozRunner(options, invocation.name === "socket" ? "socket" : "http");
  const runner = byName<StubRunner>("runner", invocation.text("runner") ?? own.name, [
    ...plugins.flatMap((plugin) => plugin.runners ?? []),
    own,
  ]);
  const { engine } = own.mock;
  engine.observers.push({ problem: (message) => reportToConsole(printable(message)) });
  if (!isQuiet) engine.observers.push({ exchange: (entry) => console.log(requestLine(engine, entry, paint)) });
  const register = async (set: ContractSet): Promise<string> => {
    for (const warning of servingWarnings(set)) console.error(drawProblem(warning, paintFor(process.stderr)));
    await runner.register(set.contracts.map((contract) => viewOf(contract, set.contracts)));
    return counted(set.contracts.filter(isWritten).length, "contract");
  };

  const where = {
    port: invocation.port() ?? first.serve.port ?? (mocoRules ? 0 : DEFAULT_PORT),
    host: invocation.text("host") ?? LOOPBACK,
  };
  const [count, shutdownPort] = [await register(first), invocation.port("shutdown-port")];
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
      (error) => reportToConsole(messageOf(error)),
    );
  const isWatching = !invocation.isOn("no-watch") && invocation.config.watch !== false;
  const unwatch = isWatching
    ? watchContracts(first, { load, changed, failed: reportToConsole, anyFile: plugins.length > 0 })
    : undefined;
  await runner.start(where);

  const { transport } = own.mock;
  const url = transport?.url ?? `http://${hostInUrl(where.host)}:${runner.port()}`;
  console.log(`mocoz is serving ${count} at ${paint("bold", url)}`);
  const madeToken = transport?.adminToken && options.adminToken === undefined ? `#token=${transport.adminToken}` : "";
  if (transport && options.admin && invocation.name !== "socket" && (!isQuiet || madeToken))
    console.log(`Its page is ${url}/__mocoz/${madeToken}`);
  if (shutdown) console.log(`Its shutdown port is ${shutdown.port}`);
  if (transport && process.stdin.isTTY && process.stdout.isTTY) (await import("./seldom.js")).openConsole(engine, stop);
  await stopped;
  unwatch?.();
  await Promise.all([runner.stop(), shutdown?.close()]);
  return 0;
}
