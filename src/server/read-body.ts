import type { IncomingMessage, ServerResponse } from "node:http";
import { PassThrough, type Readable } from "node:stream";

/** Bodies up to this size are read without waiting, however many arrive at once. */
const SMALL_BODY = 1024 * 1024;
/** How many bodies of the largest size may be held at a time. */
const MAX_LARGE_BODIES = 2;

/** Reads request bodies. Large ones take turns, so that many uploads at once hold a bounded amount of memory. */
export class BodyReader {
  #free: number;
  readonly #waiting = new Set<{ bytes: number; resume(): void }>();

  constructor(readonly limit: number) {
    this.#free = MAX_LARGE_BODIES * limit;
  }

  #admit(): void {
    for (const next of this.#waiting) {
      if (next.bytes > this.#free) return;
      this.#waiting.delete(next);
      this.#free -= next.bytes;
      next.resume();
    }
  }

  /** Pauses a request until there is room for it, and keeps that room until it is answered. */
  #reserve(incoming: IncomingMessage, response: ServerResponse, bytes: number): void {
    const turn = { bytes, resume: () => void incoming.resume() };
    incoming.pause();
    this.#waiting.add(turn);
    response.once("close", () => {
      if (!this.#waiting.delete(turn)) this.#free += bytes;
      this.#admit();
    });
    this.#admit();
  }

  /** Calls `done` with the body, or with a stream if the body passes the limit. An aborted request gets no call. */
  read(incoming: IncomingMessage, response: ServerResponse, done: (body: Buffer | Readable) => void): void {
    const length = incoming.headers["content-length"];
    const announced = Number(length ?? this.limit);
    let hasRoom = false;
    const chunks: Buffer[] = [];
    let size = 0;
    const overflow = (): void => {
      incoming.off("data", onData).off("end", onEnd);
      const stream = new PassThrough();
      for (const chunk of chunks.splice(0)) stream.write(chunk);
      done(incoming.pipe(stream));
    };
    const onEnd = (): void => done(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks.splice(0)));
    const onData = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > this.limit) overflow();
      else if (!hasRoom && (length === undefined ? size : announced) > SMALL_BODY) {
        hasRoom = true;
        this.#reserve(incoming, response, announced);
      }
    };
    if (announced > this.limit) overflow();
    else incoming.on("data", onData).on("end", onEnd);
  }
}
