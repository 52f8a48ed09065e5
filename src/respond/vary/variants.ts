import type { Place } from "../../json/place.js";
import { unicodeEscape } from "../../json/snippet.js";
import type { Json } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import { applyChange, CHANGE_RANKS, type ValueChange } from "../../shape/samples/change.js";
import { seeded, shuffled } from "../../util/random.js";
import { type Reply, replyBytes, replyHeader } from "../reply.js";
import { type VariablePart, variableParts } from "./variable-parts.js";

/** One change to a response that its rules allow. */
export interface ResponseEdge {
  part: VariablePart;
  change: ValueChange;
  /** Its description, such as "$.coupon is absent". */
  text: string;
}

export const UNCHANGED = "nothing";
const MAX_COMBINED_EDGES = 6;

const overlap = (a: ResponseEdge, b: ResponseEdge): boolean =>
  a.part === b.part && a.change.path.every((key, at) => at >= b.change.path.length || key === b.change.path[at]);

/** Where a response is written. It tells the responses of a `seq` apart, so that each goes through its own edges. */
export const originOf = (reply: Reply, contract: Contract): Place => reply.body?.at ?? contract.at;

const edgeCache = new WeakMap<Place, { contract: Contract; content: string; edges: ResponseEdge[] }>();

/** The edges are cached until the response changes, as a template's does. */
function edgesFor(reply: Reply, contract: Contract): ResponseEdge[] {
  const { match, matchHeaders, necessity } = contract.verify;
  const body = match.length > 0 || necessity ? replyBytes(reply).toString("latin1") : "";
  const content = [...matchHeaders.map(({ path }) => replyHeader(reply, path.toLowerCase())), body].join("\n");
  const known = edgeCache.get(originOf(reply, contract));
  if (known?.contract === contract && known.content === content) return known.edges;
  const edges = variableParts(reply, contract).flatMap((part) =>
    part.changes
      .filter((change) => part.allowsChange?.(change) ?? part.allows(applyChange(part.value, change)))
      .map((change) => ({ part, change, text: part.describe(change) })),
  );
  edgeCache.set(originOf(reply, contract), { contract, content, edges });
  return edges;
}

/** The other responses that a contract's rules allow in place of its example. */
export class ResponseVariants {
  readonly edges: ResponseEdge[];

  constructor(
    readonly reply: Reply,
    readonly contract: Contract,
  ) {
    this.edges = edgesFor(reply, contract);
  }

  /** The edges for a contract's nth response: first each edge alone, by rank, and then random combinations. */
  forTurn(turn: number, seed: number): ResponseEdge[] {
    const order = seeded(seed);
    const [structure = [], ...others] = CHANGE_RANKS.map((rank) =>
      shuffled(
        this.edges.filter(({ change }) => change.rank === rank),
        order,
      ).map((edge) => [edge]),
    );
    const first = structure.length > 0 ? [...structure, [], ...others.flat()] : [...others.flat(), []];
    const random = seeded(Math.imul(seed, 31) + turn);
    return (
      first[turn] ?? shuffled(this.edges, random).slice(0, random(Math.min(this.edges.length, MAX_COMBINED_EDGES) + 1))
    );
  }

  /** Applies as many of the edges as are compatible, and adds the header that names them. */
  apply(edges: readonly ResponseEdge[]): { reply: Reply; changed: string } {
    const values = new Map<VariablePart, Json>();
    const applied: ResponseEdge[] = [];
    for (const edge of edges) {
      const { part, change } = edge;
      if (applied.some((other) => overlap(edge, other))) continue;
      const value = applyChange(values.get(part) ?? part.value, change);
      // Each edge is allowed by itself, so only combinations need a test.
      if (values.has(part) && !part.allows(value)) continue;
      values.set(part, value);
      applied.push(edge);
    }
    const reply = [...values].reduce((old, [part, value]) => part.write(old, value), this.reply);
    const changed = applied.map(({ text }) => text).join("; ") || UNCHANGED;
    const header = { name: "X-Mocoz-Vary", value: changed.replace(/[^ -~]/g, unicodeEscape), at: this.contract.at };
    return { reply: { ...reply, headers: [...reply.headers, header] }, changed };
  }
}
