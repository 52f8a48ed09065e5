import { MockRequest } from "../match/request.js";
import { errorMessage } from "../util/errors.js";
import type { RecordedExchange } from "./exchange.js";
import { RecordingWriter } from "./recording-writer.js";
import type { ExchangeMessage, WriterReply } from "./writer-process.js";

// The entry of the process that writes a recording. writer-process.ts starts it and sends it the exchanges.

const PAUSE_MS = 100;

const [folder = "", target = ""] = process.argv.slice(2);
const writer = new RecordingWriter(folder, new URL(target));
const exchanges: RecordedExchange[] = [];
let timer: NodeJS.Timeout | undefined;

function write(isFinal: boolean): void {
  clearTimeout(timer);
  timer = undefined;
  let reply: WriterReply;
  try {
    reply = { summary: writer.write(exchanges), isFinal };
  } catch (error) {
    reply = { error: errorMessage(error), isFinal };
  }
  // If the recorder was killed, there is nobody to tell.
  process.send?.(reply, () => {});
}

// A pending write keeps this process alive after the recorder has gone, and then it ends by itself.
process.on("message", (message: ExchangeMessage | "finish") => {
  if (message === "finish") return write(true);
  exchanges.push({ ...message, request: new MockRequest(...message.request) });
  timer ??= setTimeout(write, PAUSE_MS, false);
});
