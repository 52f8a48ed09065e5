import crypto from "node:crypto";
import type { Part, PartOf } from "../contract/model.js";
import { literal } from "../formats/moco/read-body.js";
import type { MockRequest } from "../match/request.js";

export type Several = Extract<Part, { items: unknown }>;

const MOST_LIMITED = 10_000;
export const MOST_STEPS = 1000;

export const isSeveral = (part: Part): part is Several => "items" in part;

/** Remembers how far each `seq` and `cycle` has come, and when each rate limit last saw a request. */
export class Chooser {
  readonly #counts = new WeakMap<Part, number>();
  readonly #seen = new WeakMap<Part, Map<string, number>>();

  #next(part: Several): Part[] {
    const count = part.kind === "oneOf" ? 0 : (this.#counts.get(part) ?? 0);
    this.#counts.set(part, count + 1);
    return part.items[part.kind === "cycle" ? count % part.items.length : Math.min(count, part.items.length - 1)] ?? [];
  }

  #limited(part: PartOf<"limit">, request: MockRequest): Part[] {
    const seen = this.#seen.get(part) ?? new Map<string, number>();
    this.#seen.set(part, seen);
    const key = crypto.createHash("sha256").update(`${request.target}\n`).update(request.body).digest("base64");
    const last = seen.get(key);
    const now = performance.now();
    // The map stays in order of time, so its first entry is the oldest.
    seen.delete(key);
    seen.set(key, now);
    if (seen.size > MOST_LIMITED) seen.delete(seen.keys().next().value as string);
    if (last === undefined || now - last >= part.intervalMs) return part.allowed;
    const { at } = part;
    return (
      part.limited ?? [
        { kind: "status", status: 429, at },
        { kind: "header", name: "Retry-After", value: literal(String(Math.ceil(part.intervalMs / 1000)), at), at },
      ]
    );
  }

  /** The parts that answer this request. `pinned` is the index of an item that answers in place of the next. */
  choose(parts: readonly Part[], request: MockRequest | undefined, pinned?: number): readonly Part[] {
    if (!parts.some((part) => isSeveral(part) || part.kind === "limit")) return parts;
    return parts.flatMap((part) => {
      if (part.kind === "limit") return this.choose(request ? this.#limited(part, request) : part.allowed, request);
      return isSeveral(part) ? this.choose(part.items[pinned ?? -1] ?? this.#next(part), request) : part;
    });
  }
}

function countSteps(parts: readonly Part[]): number {
  const counts = parts.filter(isSeveral).map(({ kind, items }) => {
    if (kind === "cycle") return items.length * Math.max(...items.map(countSteps));
    return kind === "seq" ? items.length - 1 + countSteps(items.at(-1) ?? []) : countSteps(items[0] ?? []);
  });
  return Math.min(MOST_STEPS, Math.max(1, ...counts));
}

/** The answers to the first requests, for as many as it takes to see every item of a `seq` or `cycle`. */
export function stepsOf(parts: readonly Part[]): (readonly Part[])[] {
  if (!parts.some(isSeveral)) return [parts];
  const chooser = new Chooser();
  return Array.from({ length: countSteps(parts) }, () => chooser.choose(parts, undefined));
}
