import type { Readable } from "node:stream";
import type { SseEvent } from "../model/contract.js";
import { TooLargeError } from "./client.js";
import { EventReader, printSseEvent } from "./event-stream.js";

/** How long a stream is given to end after its last expected event. */
const GRACE_MS = 150;

/**
 * Reads server-sent events until `count` have arrived and `needsMore` is satisfied. If the stream then ends, all of it
 * is returned, so an extra event is noticed. If it stays open, it is cut after those events.
 */
export function readEvents(
  body: Readable,
  count: number,
  limit: number,
  arrived: () => void,
  awaits?: (events: readonly SseEvent[]) => boolean,
): Promise<Buffer> {
  const reader = new EventReader();
  const decoder = new TextDecoder();
  const chunks: Buffer[] = [];
  let size = 0;
  let kept = count;
  let grace: NodeJS.Timeout | undefined;
  const reading = new Promise<Buffer>((resolve, reject) => {
    const cut = (): void => resolve(Buffer.from(reader.events.slice(0, kept).map(printSseEvent).join("")));
    const take = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit && grace) cut();
      else if (size > limit)
        reject(new TooLargeError(`the event stream is larger than ${limit} bytes (--max-response-size)`));
      if (grace) return;
      reader.feed(decoder.decode(chunk, { stream: true }));
      if (reader.events.length < count || awaits?.(reader.events)) return;
      if (awaits?.(reader.events.slice(0, count))) kept = reader.events.length;
      arrived();
      grace = setTimeout(cut, GRACE_MS);
    };
    body.on("data", take).on("error", reject);
    body.on("end", () => resolve(Buffer.concat(chunks)));
    take(Buffer.alloc(0));
  });
  return reading.finally(() => {
    clearTimeout(grace);
    body.destroy();
  });
}
