// The keys that combine requests.

import { omitKey } from "../../losses.js";
import type { RequestKeys } from "../key-table.js";
import { itemsWithPlaces } from "../read-values.js";
import { list, ref } from "../schema-builders.js";

export const logicKeys: Pick<RequestKeys, "all_of" | "any_of" | "not"> = {
  all_of: {
    schema: list(ref("request"), "Each of these must hold."),
    read: (requests, at, { nested }) =>
      itemsWithPlaces(requests, at).flatMap(([request, place]) => nested(request, place)),
    downgrade: (_, { lose }) => omitKey(lose, "several matchers for one field (the first is kept)"),
  },
  any_of: {
    schema: list(ref("request"), "One of these must hold."),
    read: (requests, at, { nested }) => [
      { kind: "any", options: itemsWithPlaces(requests, at).map(([request, place]) => nested(request, place)), at },
    ],
    write: (condition, { nested }) =>
      condition.kind === "any" && !condition.uri ? condition.options.map(nested) : undefined,
  },
  not: {
    schema: ref("request", "This must not hold."),
    read: (request, at, { nested }) => [{ kind: "not", conditions: nested(request, at), at }],
    write: (condition, { nested }) => (condition.kind === "not" ? nested(condition.conditions) : undefined),
    downgrade: (_, { lose }) => omitKey(lose, "not"),
  },
};
