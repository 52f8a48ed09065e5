import type { Place } from "../../json/place.js";
import { unicodeEscape } from "../../json/snippet.js";
import type { Json } from "../../json/value.js";
import { type Random, seeded } from "../../languages/regex/sample.js";
import type { Contract } from "../../model/contract.js";
import { applyChange, type Change, RANKS } from "../../shape/samples/change.js";
import { headerOf, type Reply } from "../reply.js";
import { bytesOf } from "../wire.js";
import { type Facet, facetsOf } from "./facets.js";

/** One change to a response that its rules allow. */
export interface Edge {
  facet: Facet;
  change: Change;
  /** Its description, such as "$.coupon is absent". */
  text: string;
}

export const AS_WRITTEN = "nothing";
const MOST_MIXED = 6;

const shuffled = <T>(items: readonly T[], random: Random): T[] =>
  items
    .map((item) => ({ item, rank: random(2 ** 30) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);

const overlap = (a: Edge, b: Edge): boolean =>
  a.facet === b.facet && a.change.path.every((key, at) => at >= b.change.path.length || key === b.change.path[at]);

/** Where a response is written. It tells the responses of a `seq` apart, so that each goes through its own edges. */
export const originOf = (reply: Reply, contract: Contract): Place => reply.body?.at ?? contract.at;

const latest = new WeakMap<Place, { contract: Contract; content: string; edges: Edge[] }>();

/** Finding edges checks the whole response once for each, so they are cached until the response changes. */
function edgesFor(reply: Reply, contract: Contract): Edge[] {
  const { match, matchHeaders, necessity } = contract.verify;
  const body = match.length > 0 || necessity ? bytesOf(reply).toString("latin1") : "";
  const content = [...matchHeaders.map(({ path }) => headerOf(reply, path.toLowerCase())), body].join("\n");
  const known = latest.get(originOf(reply, contract));
  if (known?.contract === contract && known.content === content) return known.edges;
  const edges = facetsOf(reply, contract).flatMap((facet) =>
    facet.changes
      .filter((change) => facet.allows(applyChange(facet.value, change)))
      .map((change) => ({ facet, change, text: facet.describe(change) })),
  );
  latest.set(originOf(reply, contract), { contract, content, edges });
  return edges;
}

/** The other responses that a contract's rules allow in place of its example. */
export class Variants {
  readonly edges: Edge[];

  constructor(
    readonly reply: Reply,
    readonly contract: Contract,
  ) {
    this.edges = edgesFor(reply, contract);
  }

  /**
   * The edges for a contract's nth response: first each edge alone, in the order of their ranks, and then random
   * combinations.
   */
  forTurn(turn: number, seed: number): Edge[] {
    const order = seeded(seed);
    const [structure = [], ...others] = RANKS.map((rank) =>
      shuffled(
        this.edges.filter(({ change }) => change.rank === rank),
        order,
      ).map((edge) => [edge]),
    );
    const first = structure.length > 0 ? [...structure, [], ...others.flat()] : [...others.flat(), []];
    const random = seeded(Math.imul(seed, 31) + turn);
    return first[turn] ?? shuffled(this.edges, random).slice(0, random(Math.min(this.edges.length, MOST_MIXED) + 1));
  }

  /** Applies as many of the edges as are compatible, and adds the header that names them. */
  with(edges: readonly Edge[]): { reply: Reply; changed: string } {
    const values = new Map<Facet, Json>();
    const made: Edge[] = [];
    for (const edge of edges) {
      const { facet, change } = edge;
      if (made.some((other) => overlap(edge, other))) continue;
      const value = applyChange(values.get(facet) ?? facet.value, change);
      if (!facet.allows(value)) continue;
      values.set(facet, value);
      made.push(edge);
    }
    const reply = [...values].reduce((old, [facet, value]) => facet.write(old, value), this.reply);
    const changed = made.map(({ text }) => text).join("; ") || AS_WRITTEN;
    const header = { name: "X-Mocoz-Vary", value: changed.replace(/[^ -~]/g, unicodeEscape), at: this.contract.at };
    return { reply: { ...reply, headers: [...reply.headers, header] }, changed };
  }
}
