import type { Place } from "../../json/place.js";
import { printJson } from "../../json/print.js";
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

const edgeCache = new WeakMap<Place, { contract: Contract; content: (Json | undefined)[]; edges: ResponseEdge[] }>();

/** The edges are cached until the response changes, as a template's does. */
function edgesFor(reply: Reply, contract: Contract): ResponseEdge[] {
  const { match, matchHeaders, necessity } = contract.verify;
  const bodyContent = (): Json =>
    reply.body?.kind === "json" ? reply.body.value : replyBytes(reply).toString("latin1");
  const headers = matchHeaders.map(({ path }) => replyHeader(reply, path.toLowerCase()));
  const content = [...headers, match.length > 0 || necessity ? bodyContent() : ""];
  const known = edgeCache.get(originOf(reply, contract));
  // A constant JSON body is the same object every time, so it need not be printed.
  const isSame = (part: Json | undefined, index: number): boolean =>
    part === known?.content[index] || printJson(part ?? null) === printJson(known?.content[index] ?? null);
  if (known?.contract === contract && content.every(isSame)) return known.edges;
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
