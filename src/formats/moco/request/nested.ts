// The keys that combine requests.

import { objectFrom } from "../../../json/value.js";
import type { Condition } from "../../../model/condition.js";
import type { WithinSource } from "../../../model/definition.js";
import { omitKey } from "../../losses.js";
import type { RequestKeys } from "../key-table.js";
import { itemsWithPlaces, membersWithPlaces, refuse } from "../read-values.js";
import { list, map, object, oneOrList, ref, string } from "../schema-builders.js";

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

// `within` matches one value of a request as if it were a whole body, and `date` compares a value as a date.

const SOURCES: [WithinSource, string][] = [
  ["segments", "Segments of the path, by their position from 0."],
  ["queries", "Query parameters."],
  ["headers", "Headers."],
  ["cookies", "Cookies."],
  ["forms", "Fields of a form."],
  ["json_paths", "What a JSONPath selects."],
  ["xpaths", "What an XPath selects."],
  ["parts", "Parts of a multipart body, with their headers. The name * is any part."],
];
const INNER = oneOrList("request", "A request whose body is the value, or a list with one for each value.");
const BOUND = 'A date in ISO 8601 or "now", then any steps: "now, +3 days, first hour of day".';

export const withinKeys: Pick<RequestKeys, "within" | "date"> = {
  within: {
    schema: object(
      "Matches a value of the request as if it were a body.",
      Object.fromEntries(SOURCES.map(([source, about]) => [source, map(INNER, about)])),
    ),
    read: (written, at, { nested }) =>
      SOURCES.flatMap(([source]) =>
        membersWithPlaces(written[source], at.child(source)).map(([name, requests, place]): Condition => {
          if (source === "segments" && !/^\d+$/.test(name))
            refuse(place, "A segment is named by its position, from 0.");
          const wanted = itemsWithPlaces(requests, place).map(([request, itemAt]) => nested(request, itemAt));
          return { kind: "within", source, name, wanted, isCounted: Array.isArray(requests), at: place };
        }),
      ),
    write(condition, { nested }) {
      if (condition.kind !== "within") return undefined;
      const requests = condition.wanted.map(nested);
      return { [condition.source]: objectFrom([[condition.name, condition.isCounted ? requests : requests[0]]]) };
    },
    downgrade: (_, { lose }) => omitKey(lose, "within"),
  },
  date: {
    schema: object("The body is a date. Inside within, the value is.", {
      before: string(BOUND),
      after: string(BOUND),
      on: string(BOUND),
      format: string('A Java date pattern, "unix" or "epoch". The default is ISO 8601 or an HTTP date.'),
      truncate: string('Rounds the date first, such as to the "first hour of day".'),
    }),
    read(written, at) {
      const given = membersWithPlaces({ ...written }, at).map(([key, text]) => [key, text]);
      return [{ kind: "date", ...Object.fromEntries(given), at }];
    },
    write(condition) {
      if (condition.kind !== "date") return undefined;
      const { kind: _kind, at: _at, ...written } = condition;
      return written;
    },
    downgrade: (_, { lose }) => omitKey(lose, "date"),
  },
};
