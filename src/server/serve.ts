import { type ContractSet, loadContracts, type Sources } from "../load/load.js";
import { type ContractProblem, drawProblem } from "../model/mismatch.js";
import { outlineOf } from "../model/walk.js";
import { findServingDefects } from "../respond/inspect.js";
import { Mock } from "./mock.js";
import type { ServeOptions } from "./options.js";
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
      watchContracts(set, { load, changed: use, failed: reportToConsole, anyFile: Boolean(options.plugins?.length) });
  return mock;
}

/** Starts a mock of the contracts, on a free port unless one is given. */
export async function serve(sources?: Sources, options: ServeOptions = {}): Promise<Mock> {
  const mock = createMock(sources, options);
  // Nothing here learns that a test has failed, so a random seed is printed at the start.
  if (mock.varied && options.seed === undefined) reportToConsole(mock.varied);
  return mock.open();
}
