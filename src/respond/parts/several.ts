import type { ResponsePart } from "../../model/contract.js";
import type { PartKind } from "../kind.js";

export type Several = Extract<ResponsePart, { items: unknown }>;

export const isSeveral = (part: ResponsePart): part is Several => "items" in part;

/** `seq`, `cycle` and `one_of`. */
export const several: PartKind<Several> = {
  choose(part, { counts, pinned }) {
    const { kind, items } = part;
    const held = items[pinned ?? -1];
    if (held) return held;
    const count = kind === "oneOf" ? 0 : (counts.get(part) ?? 0);
    counts.set(part, count + 1);
    return items[kind === "cycle" ? count % items.length : Math.min(count, items.length - 1)] ?? [];
  },
  fill: (part, _, inner) => ({ ...part, items: part.items.map(inner) }),
};
