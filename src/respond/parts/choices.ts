import { literalText } from "../../formats/moco/text.js";
import type { ResponsePart, ResponsePartOf } from "../../model/response-part.js";
import { getOrCreate, setLatest } from "../../util/collections.js";
import { nodeCrypto } from "../../util/lazy.js";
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

const MAX_TRACKED_REQUESTS = 10_000;

const tooManyRequests = ({ intervalMs, at }: ResponsePartOf<"limit">): ResponsePart[] => [
  { kind: "status", status: 429, at },
  { kind: "header", name: "Retry-After", value: literalText(String(Math.ceil(intervalMs / 1000)), at), at },
];

export const limit: PartKind<ResponsePartOf<"limit">> = {
  choose(part, { seen, request }) {
    if (!request) return part.allowed;
    const times = getOrCreate(seen, part, () => new Map<string, number>());
    const key = nodeCrypto().createHash("sha256").update(`${request.target}\n`).update(request.body).digest("base64");
    const last = times.get(key);
    const now = performance.now();
    setLatest(times, key, now, MAX_TRACKED_REQUESTS);
    return last === undefined || now - last >= part.intervalMs ? part.allowed : (part.limited ?? tooManyRequests(part));
  },
  unverifiable: "a rate limit depends on timing",
  fill: (part, _, inner) => ({ ...part, allowed: inner(part.allowed), limited: part.limited && inner(part.limited) }),
};
