import { FixedPlace } from "../../json/place.js";
import { queryDifferences } from "../../languages/graphql/differences.js";
import type { GraphqlCondition } from "../../model/condition.js";
import { type GraphqlQuery, haveSameMeaning } from "../../model/graphql.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Variables } from "../../model/variables.js";
import { all, any, exactly, member, ofType, optional, type ValueSet } from "../../solver/sets.js";
import { toArray } from "../../util/collections.js";
import {
  BODY_SLOT,
  type ConditionKind,
  type ConditionOperations,
  type RequestMatcher,
  type RouteKey,
} from "../condition-kind.js";
import { graphqlCall, VariablesRequest } from "../graphql-request.js";
import { jsonValueSet } from "../sets/body-sets.js";
import { withPart } from "../sets/request-sets.js";
import { json, jsonSample } from "./json.js";

const MAX_DIFFERENCES = 200;

function queryMismatches({ query, positionInQuery, at }: GraphqlCondition, actual: GraphqlQuery): Mismatch[] {
  const found: Mismatch[] = [];
  for (const { path, expected, actual: got, offset } of queryDifferences(query, actual)) {
    const place = new FixedPlace(at.source, () => positionInQuery(offset));
    if (
      found.push({ path: ["query", ...path], wanted: expected ?? "no such field", got, at: place }) >= MAX_DIFFERENCES
    )
      break;
  }
  return found;
}

function compile(condition: GraphqlCondition, variables: Variables, inner: ConditionOperations): RequestMatcher {
  const values = json.compile(condition.variables, variables, inner);
  return {
    test(request, bound) {
      const call = graphqlCall(request);
      if (!call || !haveSameMeaning(condition.query, call.query)) return false;
      return values.test(new VariablesRequest(call.variables), bound);
    },
    explain(request) {
      const call = request.graphql;
      if (!("query" in call)) return [{ ...call, at: condition.at }];
      const inQuery = haveSameMeaning(condition.query, call.query) ? [] : queryMismatches(condition, call.query);
      return [...inQuery, ...values.explain(new VariablesRequest(call.variables))];
    },
  };
}

function keys({ query, variables: example }: GraphqlCondition, variables: Variables): RouteKey[] {
  const ofVariables = (json.keys?.(example, variables) ?? []).map(
    ({ id, value, read }): RouteKey => ({
      id: `graphql ${id}`,
      value,
      read: (request) => read(VariablesRequest.of(request)),
    }),
  );
  const read: RouteKey["read"] = (request) => toArray(graphqlCall(request)?.query.meaning);
  return [{ id: "graphql", value: query.meaning, read }, ...ofVariables];
}

function set({ query, variables: example }: GraphqlCondition, variables: Variables): ValueSet {
  const methods = query.type === "mutation" ? ["POST"] : ["POST", "GET"];
  const types = Object.entries(query.fragmentTypes).map(([position, type]) =>
    member(position, optional(exactly(type))),
  );
  const call = all([
    member("meaning", exactly(query.meaning)),
    member("fragmentTypes", all([ofType("object"), ...types])),
    member("variables", all([ofType("object"), jsonValueSet(example, jsonSample(example), variables)])),
  ]);
  return all([withPart("method", any(methods.map(exactly))), withPart("graphql", call)]);
}

/** The request must be a GraphQL request whose query has the same meaning, and whose variables match an example. */
export const graphql: ConditionKind<GraphqlCondition> = {
  compile,
  slot: () => BODY_SLOT,
  constraints(condition, constraints) {
    constraints.graphql ??= condition;
  },
  keys,
  fill(condition, filler) {
    const { variables } = condition;
    const value = filler.json(variables.sample.value);
    return value === variables.sample.value
      ? condition
      : { ...condition, variables: { ...variables, sample: { value } } };
  },
  set,
  defects: (condition, found) => json.defects?.(condition.variables, found),
};
