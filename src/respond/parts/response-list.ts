import type { ResponsePart } from "../../model/contract.js";
import type { PartKind } from "../kind.js";

export type ResponseList = Extract<ResponsePart, { items: unknown }>;

export const isResponseList = (part: ResponsePart): part is ResponseList => "items" in part;

/** `seq`, `cycle` and `one_of`. */
export const responseList: PartKind<ResponseList> = {
  choose(part, { counts, pinned }) {
    const { kind, items } = part;
    const pinnedItem = items[pinned ?? -1];
    if (pinnedItem) return pinnedItem;
    const count = kind === "oneOf" ? 0 : (counts.get(part) ?? 0);
    counts.set(part, count + 1);
    return items[kind === "cycle" ? count % items.length : Math.min(count, items.length - 1)] ?? [];
  },
  fill: (part, _, inner) => ({ ...part, items: part.items.map(inner) }),
};
