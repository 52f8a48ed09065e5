import type { LoadedContract } from "../formats/converter.js";
import { unwrapLoadedContract } from "../load/container.js";
import type { StubRunner } from "../load/plugin.js";
import { Mock } from "./mock.js";
import type { ServeOptions } from "./options.js";
import type { Protocol } from "./transport.js";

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
