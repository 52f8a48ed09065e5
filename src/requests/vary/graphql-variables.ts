import type { Json } from "../../json/value.js";
import { VariablesRequest } from "../../match/graphql-request.js";
import type { MockRequest } from "../../match/request.js";
import type { GraphqlCondition } from "../../model/condition.js";
import { applyChange } from "../../shape/samples/change.js";
import { toArray } from "../../util/collections.js";
import { withGraphqlInTarget } from "../graphql.js";
import { changeRequest } from "../request-parts.js";
import { jsonChanges } from "./json-body.js";
import { type ChangeContext, changeJson, type RequestChange } from "./request-change.js";

function withVariables(request: MockRequest, variables: Json): MockRequest {
  return request.method === "GET"
    ? changeRequest(request, { target: withGraphqlInTarget(request.target, { variables }) })
    : changeJson(request, [{ path: ["variables"], value: variables }]);
}

/** Lists the changes to the variables of a GraphQL request, as those to a JSON body are listed. The query stays. */
export function variableChanges({ variables }: GraphqlCondition, context: ChangeContext): RequestChange[] {
  return jsonChanges(variables, { ...context, example: VariablesRequest.of(context.example) }).map(
    ({ jsonEdit, ...change }) => ({
      ...change,
      apply: (request) =>
        withVariables(request, toArray(jsonEdit).reduce(applyChange, VariablesRequest.of(request).json ?? null)),
    }),
  );
}
