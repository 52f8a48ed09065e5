import type { Json, JsonObject } from "../json/value.js";
import type { GraphqlCall } from "./graphql-call.js";
import { MockRequest, NO_BYTES } from "./request.js";

/** Undefined unless the request is a valid GraphQL request. */
export const graphqlCall = ({ graphql }: MockRequest): GraphqlCall | undefined =>
  "query" in graphql ? graphql : undefined;

/** Wraps a call's variables as the JSON body of a request, so that the code for JSON bodies works on them. */
export class VariablesRequest extends MockRequest {
  constructor(readonly variables: JsonObject | undefined) {
    super("", "", "", [], NO_BYTES);
  }

  static of(request: MockRequest): VariablesRequest {
    return new VariablesRequest(graphqlCall(request)?.variables);
  }

  override get json(): Json | undefined {
    return this.variables;
  }
}
