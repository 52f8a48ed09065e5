import { literalText } from "../../formats/moco/text.js";
import type { ResponsePart, ResponsePartOf } from "../../model/contract.js";
import { getOrCreate, setLatest } from "../../util/collections.js";
import { nodeCrypto } from "../../util/lazy.js";
import type { PartKind } from "../kind.js";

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
