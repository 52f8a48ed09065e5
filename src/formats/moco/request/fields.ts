// The keys of the request line.

import { mapValues, objectFrom } from "../../../json/value.js";
import type { RequestField, ValueTest } from "../../../model/condition.js";
import { uriCondition } from "../../../model/walk.js";
import { omitKey } from "../../losses.js";
import type { RequestKeys } from "../key-table.js";
import { itemsWithPlaces, membersWithPlaces } from "../read-values.js";
import { list, map, ref } from "../schema-builders.js";
import { applyContextPath } from "../uri.js";
import { downgradeValue, type InlineTest, readTests, readValues, VALUE_DEFS, writeTest } from "./operators.js";

type LineKey = RequestKeys["uri"];

const fieldWriter =
  (field: RequestField): LineKey["write"] =>
  (condition, { nameFile }) =>
    condition.kind === "value" && condition.field === field ? writeTest(condition, nameFile) : undefined;

function upperCaseOperand({ operator, operand }: InlineTest): string {
  if (operator === "exist") return operand;
  if (operator !== "match") return operand.toUpperCase();
  // Upper-casing a whole pattern would turn \w into \W.
  return operand.replace(/\\.|\(\?\w+|[a-z]+/g, (part) => (/^[a-z]/.test(part) ? part.toUpperCase() : part));
}

const upperCaseKey = (field: RequestField, description: string): LineKey => ({
  schema: ref("value", description),
  read: (value, at) => readValues(field, "", value, at).map((test) => ({ ...test, operand: upperCaseOperand(test) })),
  write: fieldWriter(field),
});

export const lineKeys: Pick<RequestKeys, "method" | "uri" | "target" | "version"> = {
  method: upperCaseKey("method", "The method, in any letter case."),
  uri: {
    schema: ref(
      "value",
      "The decoded path. A literal one may have a query, and one that is only {name} follows a link.",
    ),
    defs: VALUE_DEFS,
    read: (value, at, { settings }) =>
      readValues("uri", "", value, at).flatMap((test) => applyContextPath(test, settings)),
    write(condition, { nameFile }) {
      const uri = uriCondition(condition);
      return uri && (uri.link === undefined ? writeTest(uri, nameFile) : `{${uri.link}}`);
    },
  },
  target: {
    schema: ref("value", "The path and query, as they were sent."),
    read: (value, at) => readValues("target", "", value, at),
    write: fieldWriter("target"),
    downgrade: (_, { lose }) => omitKey(lose, "target"),
  },
  version: upperCaseKey("version", "The HTTP version."),
};

// The request keys whose value is a map from a name, such as a header's, to a matcher.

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
