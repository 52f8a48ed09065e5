import type { Readable } from "node:stream";
import { TooLargeError } from "./client.js";
import { parseSse, printSseEvent } from "./event-stream.js";

/** How long a stream is given to end after its last expected event. */
const GRACE_MS = 150;

/**
 * Reads server-sent events until there are enough. A stream that then ends is taken whole, so an extra event counts.
 * One that stays open is cut after the expected events, since it may go on for ever.
 */
export function readEvents(body: Readable, count: number, limit: number, arrived: () => void): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let [size, seen, pending] = [0, 0, ""];
    let grace: NodeJS.Timeout | undefined;
    const settle = (finish: () => void): void => {
      clearTimeout(grace);
      finish();
      body.destroy();
    };
    const cut = (): void =>
      settle(() =>
        resolve(
          Buffer.from(parseSse(Buffer.concat(chunks).toString(), "stream").slice(0, count).map(printSseEvent).join("")),
        ),
      );
    const take = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit)
        grace
          ? cut()
          : settle(() =>
              reject(new TooLargeError(`the event stream is larger than ${limit} bytes (--max-response-size)`)),
            );
      if (grace) return;
      const text = chunk.toString("latin1");
      pending += text;
      if (/[\r\n]/.test(text)) {
        const blocks = pending.split(/\r\n\r\n|\n\n|\r\r/);
        pending = blocks.pop() ?? "";
        seen += blocks.filter((block) => /^(\xef\xbb\xbf)?data(:|$)/m.test(block)).length;
      }
      if (seen < count) return;
      arrived();
      grace = setTimeout(cut, GRACE_MS);
    };
    body.on("data", take).on("end", () => settle(() => resolve(Buffer.concat(chunks))));
    body.on("error", (error) => settle(() => reject(error)));
    take(Buffer.alloc(0));
  });
}
