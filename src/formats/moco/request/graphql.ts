import type { Place } from "../../../json/place.js";
import { asJson, objectAt } from "../../../json/value.js";
import { requireQuery } from "../../../languages/graphql/query.js";
import type { GraphqlCondition } from "../../../model/condition.js";
import type { GraphqlDefinition } from "../../../model/definition.js";
import { UNREAD_QUERY } from "../../../model/graphql.js";
import { graphqlAsText } from "../../graphql-as-text.js";
import type { FileNamer, RequestKeys } from "../key-table.js";
import { isSet, type ReadSettings, readFileName, refuse } from "../read-values.js";
import { readRules, rulesSchema, writeRules } from "../rules.js";
import { object, ofTypes, string } from "../schema-builders.js";

function read(written: GraphqlDefinition, at: Place, settings: ReadSettings): GraphqlCondition {
  const { query, file, variables, match } = written;
  if (isSet(query) === isSet(file)) refuse(at, '"graphql" needs either "query" or "file".');
  const inQuery = {
    operationName: written.operationName ?? undefined,
    positionInQuery: (offset: number) => at.child("query").positionInString(query ?? "", offset),
  };
  return {
    kind: "graphql",
    ...inQuery,
    file: isSet(file) ? readFileName(file, at.child("file"), settings) : undefined,
    query: isSet(query) ? requireQuery(query, inQuery) : UNREAD_QUERY,
    variables: {
      kind: "json",
      mode: "equal",
      sample: { value: asJson(variables ?? {}) },
      rules: readRules(match, at.child("match")),
      at: at.child("variables"),
    },
    at,
  };
}

function write({ query, file, operationName, variables }: GraphqlCondition, nameFile: FileNamer): GraphqlDefinition {
  const example = objectAt(variables.sample.value);
  const match = writeRules(variables.rules);
  return {
    ...(file ? { file: nameFile(file) } : { query: query.text }),
    ...(operationName !== undefined && { operationName }),
    ...(Object.keys(example).length > 0 && { variables: example }),
    ...(match && { match }),
  };
}

export const graphqlKeys: Pick<RequestKeys, "graphql"> = {
  graphql: {
    schema: object("A GraphQL request, by POST or GET. Its query is compared by its meaning.", {
      query: string("The query or mutation, with its fragments."),
      file: string("A file that holds the query."),
      operationName: string("Which operation is meant, if the document has several."),
      variables: ofTypes("object", "The variables of the query."),
      match: rulesSchema("JSONPath → a rule for the values of variables."),
    }),
    read: (written, at, { settings }) => [read(written, at, settings)],
    write: (condition, { nameFile }) => (condition.kind === "graphql" ? write(condition, nameFile) : undefined),
    downgrade({ match, ...graphql }, { definition, lose, nested }) {
      if (match) lose("graphql.match (only the example's variables are matched)");
      return nested(graphqlAsText({ method: definition.method, graphql }, lose));
    },
  },
};
