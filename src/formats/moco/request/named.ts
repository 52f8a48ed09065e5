// The request keys whose value is a map from a name, such as a header's, to a matcher.

import { mapValues, objectFrom } from "../../../json/value.js";
import type { RequestField, ValueTest } from "../../../model/contract.js";
import type { RequestKeys } from "../key-table.js";
import { itemsWithPlaces, membersWithPlaces } from "../read-values.js";
import { list, map, ref } from "../schema-builders.js";
import { downgradeValue, readTests, readValues, writeTest } from "./operators.js";

const namedKey = (key: string, field: RequestField, description: string): RequestKeys["queries"] => ({
  schema: map(ref("value"), description),
  read: (values, at) =>
    membersWithPlaces(values, at).flatMap(([name, value, place]) => readValues(field, name, value, place)),
  write: (condition, { nameFile }) =>
    condition.kind === "value" && condition.field === field
      ? objectFrom([[condition.name, writeTest(condition, nameFile)]])
      : undefined,
  downgrade: (values, { lose }) => ({ [key]: mapValues(values, (value) => downgradeValue(value, lose)) }),
});

export const fieldKeys: Pick<RequestKeys, "queries" | "exact_queries" | "headers" | "cookies" | "forms"> = {
  queries: namedKey("queries", "query", "Query parameters. Others may be there too."),
  exact_queries: {
    schema: map(list(ref("value"), "Its values, in order."), "The whole query: no other parameter may be there."),
    read(queries, at) {
      const lists = membersWithPlaces(queries, at).map(([name, values, place]): [string, ValueTest[]] => [
        name,
        itemsWithPlaces(values, place).map(([value, itemAt]) => readTests(value, itemAt)[0]),
      ]);
      return [{ kind: "exactQueries", queries: new Map(lists), at }];
    },
    write: (condition, { nameFile }) =>
      condition.kind === "exactQueries"
        ? objectFrom(
            Array.from(condition.queries, ([name, tests]) => [name, tests.map((test) => writeTest(test, nameFile))]),
          )
        : undefined,
    downgrade(queries, { lose }) {
      lose("exact_queries (other parameters are let through)");
      return { queries: mapValues(queries, ([first = ""]) => downgradeValue(first, lose)) };
    },
  },
  headers: namedKey("headers", "header", "Headers. Names ignore letter case."),
  cookies: namedKey("cookies", "cookie", "Cookies."),
  forms: namedKey("forms", "form", "Fields of a urlencoded or multipart form."),
};

export const pathKeys: Pick<RequestKeys, "json_paths" | "xpaths"> = {
  json_paths: namedKey("json_paths", "jsonPath", "JSONPath → the value there."),
  xpaths: namedKey("xpaths", "xpath", "XPath → the value there."),
};
