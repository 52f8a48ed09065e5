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
  onEnough: () => void,
  needsMore?: (events: readonly SseEvent[]) => boolean,
): Promise<Buffer> {
  const reader = new EventReader();
  const decoder = new TextDecoder();
  const chunks: Buffer[] = [];
  let size = 0;
  let kept = count;
  let grace: NodeJS.Timeout | undefined;
  const reading = new Promise<Buffer>((resolve, reject) => {
    const cut = (): void => resolve(Buffer.from(reader.events.slice(0, kept).map(printSseEvent).join("")));
    const onData = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit && grace) cut();
      else if (size > limit)
        reject(new TooLargeError(`the event stream is larger than ${limit} bytes (--max-response-size)`));
      if (grace) return;
      reader.feed(decoder.decode(chunk, { stream: true }));
      if (reader.events.length < count || needsMore?.(reader.events)) return;
      if (needsMore?.(reader.events.slice(0, count))) kept = reader.events.length;
      onEnough();
      grace = setTimeout(cut, GRACE_MS);
    };
    body.on("data", onData).on("error", reject);
    body.on("end", () => resolve(Buffer.concat(chunks)));
    onData(Buffer.alloc(0));
  });
  return reading.finally(() => {
    clearTimeout(grace);
    body.destroy();
  });
}
