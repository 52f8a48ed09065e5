import type { IncomingMessage } from "node:http";
import { PassThrough, type Readable } from "node:stream";

/** Gives the whole body, or, once it passes the limit, a stream of it from its start. A cut request gives nothing. */
export function readBody(incoming: IncomingMessage, limit: number, done: (body: Buffer | Readable) => void): void {
  const chunks: Buffer[] = [];
  let size = 0;
  const overflow = (): void => {
    incoming.off("data", onData).off("end", onEnd);
    const stream = new PassThrough();
    for (const chunk of chunks) stream.write(chunk);
    done(incoming.pipe(stream));
  };
  const onEnd = (): void => done(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
  const onData = (chunk: Buffer): void => {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) overflow();
  };
  if (Number(incoming.headers["content-length"]) > limit) overflow();
  else incoming.on("data", onData).on("end", onEnd);
}
