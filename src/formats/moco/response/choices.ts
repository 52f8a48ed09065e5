// The keys that choose one of several responses.

import type { ResponseKeys } from "../key-table.js";
import { isSet, itemsWithPlaces, readDuration, refuse } from "../read-values.js";
import { list, object, ref } from "../schema-builders.js";

const listKey = (kind: "seq" | "cycle" | "oneOf", description: string): ResponseKeys["seq"] => ({
  schema: list(ref("response"), description),
  read(responses, at, { nested }) {
    const items = itemsWithPlaces(responses, at).map(([response, place]) => nested(response, place));
    return items.length > 0 ? [{ kind, items, at }] : refuse(at, "This list needs at least one response.");
  },
  write: (part, { nested }) => (part.kind === kind ? part.items.map(nested) : undefined),
  // Moco's jar rejects a list with one item, so the item is doubled.
  downgrade: (responses, { nested }) => ({
    [kind]: (responses.length === 1 ? [...responses, ...responses] : responses).map(nested),
  }),
});

export const choiceKeys: Pick<ResponseKeys, "seq" | "cycle" | "one_of" | "limit"> = {
  seq: listKey("seq", "Answers in order. The last one repeats."),
  cycle: listKey("cycle", "Answers in order, and then from the start."),
  one_of: {
    ...listKey("oneOf", "The first answers, unless another is pinned on the running mock."),
    downgrade([first = {}], { lose, nested }) {
      lose("one_of (the first response is kept)");
      return nested(first);
    },
  },
  limit: {
    schema: object("A rate limit for requests with the same URI and body.", {
      interval: ref("duration", "The default is 1000 ms."),
      allowed: ref("response", "The usual answer."),
      limited: ref("response", "The answer within the interval. The default is 429 with Retry-After."),
    }),
    read: ({ interval, allowed, limited }, at, { nested }) => [
      {
        kind: "limit",
        intervalMs: readDuration(interval, at.child("interval")) ?? 1000,
        allowed: nested(allowed ?? {}, at.child("allowed")),
        limited: isSet(limited) ? nested(limited, at.child("limited")) : undefined,
        at,
      },
    ],
    write: (part, { nested }) =>
      part.kind === "limit"
        ? { interval: part.intervalMs, allowed: nested(part.allowed), limited: part.limited && nested(part.limited) }
        : undefined,
    downgrade({ allowed = {} }, { lose, nested }) {
      lose("limit (the allowed response is kept)");
      return nested(allowed);
    },
  },
};
