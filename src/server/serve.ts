import type { LoadedContract } from "../formats/converter.js";
import { unwrapLoadedContract } from "../load/container.js";
import { type ContractSet, loadContracts, type Sources } from "../load/load.js";
import type { StubRunner } from "../load/plugin.js";
import { outlineOf } from "../model/lazy-contract.js";
import { type ContractProblem, drawProblem } from "../model/mismatch.js";
import { findServingDefects } from "../respond/inspect.js";
import { Mock } from "./mock.js";
import type { ServeOptions } from "./options.js";
import type { Protocol } from "./transport.js";
import { watchContracts } from "./watch.js";

/** The warnings to print when serving. As in Moco, a bad pattern or template breaks only its own contract. */
export function servingWarnings(set: ContractSet): ContractProblem[] {
  return [
    ...set.problems.filter(({ severity }) => severity !== "note"),
    ...set.contracts
      .map(outlineOf)
      .flatMap(findServingDefects)
      .map((problem): ContractProblem => ({ ...problem, severity: "warning" })),
  ];
}

export const reportToConsole = (message: string): void => console.error(`mocoz: ${message}`);

/** A mock of the contracts that is not yet listening. */
export function createMock(sources: Sources | undefined, options: ServeOptions): Mock {
  const load = (): ContractSet => loadContracts(sources, { ...options, isForMock: true });
  const set = load();
  const mock = new Mock({ ...options, proxy: options.proxy ?? set.serve.proxy });
  const use = (loaded: ContractSet): void => {
    for (const warning of servingWarnings(loaded)) reportToConsole(drawProblem(warning));
    mock.engine.problems = loaded.problems;
    mock.engine.use(loaded.contracts);
    mock.transport?.refresh();
  };
  mock.engine.observers.push({ problem: reportToConsole });
  use(set);
  if (options.watch)
    mock.startWatching = () =>
      watchContracts(set, {
        load,
        changed: use,
        failed: reportToConsole,
        loaded: mock.engine.setLoadError,
        anyFile: Boolean(options.plugins?.length),
      });
  return mock;
}

/** Starts a mock of the contracts, on a free port unless one is given. */
export async function serve(sources?: Sources, options: ServeOptions = {}): Promise<Mock> {
  const mock = createMock(sources, options);
  // Nothing here learns that a test has failed, so a random seed is printed at the start.
  if (mock.varied && options.seed === undefined) reportToConsole(mock.varied);
  return mock.open();
}

/** The default stub runner: our own mock, behind the interface that plug-ins implement. */
export class MocozRunner implements StubRunner {
  readonly name = "mocoz";
  readonly mock: Mock;
  #registered: readonly LoadedContract[] = [];

  constructor(options: ServeOptions, protocol?: Protocol) {
    this.mock = new Mock(options, protocol);
  }

  async start(where: { port: number; host: string }): Promise<void> {
    await this.mock.open(where);
  }

  stop(): Promise<void> {
    return this.mock.close();
  }

  port(): number | undefined {
    return this.mock.transport?.port;
  }

  isRunning(): boolean {
    return this.mock.transport !== undefined;
  }

  register(contracts: readonly LoadedContract[]): void {
    this.#registered = contracts;
    this.mock.engine.use(contracts.map((contract) => unwrapLoadedContract(contract).model));
    this.mock.transport?.refresh();
  }

  registered(): readonly LoadedContract[] {
    return this.#registered;
  }
}
