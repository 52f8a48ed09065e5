import { type ChildProcess, fork } from "node:child_process";
import fs from "node:fs";
import { FileError } from "../load/files.js";
import type { MockRequest } from "../match/request.js";
import { errorMessage, UsageError } from "../util/errors.js";
import type { RecordedExchange } from "./exchange.js";
import type { RecordingSummary } from "./recording-writer.js";

/** An exchange as plain data, which can be sent to another process. */
export type ExchangeMessage = Omit<RecordedExchange, "request"> & {
  request: ConstructorParameters<typeof MockRequest>;
};

export type WriterReply = { error: string; isFinal: boolean } | { summary: RecordingSummary; isFinal: boolean };

/**
 * Sends the recorded exchanges to the process that writes them, whose code is in writer-main.ts. Turning a long session
 * into contracts takes a while, and the proxy must not wait for it. That process also saves what it has if the
 * recorder is killed.
 */
export class WriterProcess {
  readonly #child: ChildProcess;
  readonly #finished: Promise<WriterReply | undefined>;

  constructor(folder: string, target: URL, onError: (message: string) => void) {
    try {
      fs.mkdirSync(folder, { recursive: true });
      fs.accessSync(folder, fs.constants.W_OK);
    } catch (error) {
      throw new UsageError(`Cannot record into ${folder}: ${errorMessage(error)}`);
    }
    // It is detached, so that the terminal's Ctrl-C reaches only the recorder.
    const options = { detached: true, stdio: "ignore", serialization: "advanced", execArgv: [] as string[] } as const;
    this.#child = fork(new URL("record-writer.js", import.meta.url), [folder, target.href], options);
    this.#child.on("error", (error) => onError(errorMessage(error)));
    this.#finished = new Promise((resolve) => {
      this.#child.on("disconnect", () => resolve(undefined));
      this.#child.on("message", (reply: WriterReply) => {
        if (reply.isFinal) resolve(reply);
        else if ("error" in reply) onError(reply.error);
      });
    });
  }

  add({ request: { method, target, version, rawHeaders, bytes }, ...rest }: RecordedExchange): void {
    this.#child.send({ ...rest, request: [method, target, version, rawHeaders, bytes] } satisfies ExchangeMessage);
  }

  /** Writes the files a last time. */
  async finish(): Promise<RecordingSummary> {
    this.#child.send("finish");
    const reply = (await this.#finished) ?? { error: "The process that writes the recording has ended early." };
    if ("error" in reply) throw new FileError(reply.error);
    return reply.summary;
  }
}
