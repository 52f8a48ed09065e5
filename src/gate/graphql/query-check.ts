import type { DocumentNode, GraphQLError, GraphQLSchema, OperationDefinitionNode } from "graphql";
import { parseJson } from "../../json/parse.js";
import type { Place, Position } from "../../json/place.js";
import { printPath } from "../../json/print.js";
import {
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  objectAt,
  objectFrom,
  toPlain,
} from "../../json/value.js";
import { offsetOf, parseGraphql } from "../../languages/graphql/parse.js";
import { chooseOperation } from "../../languages/graphql/query.js";
import { graphqlCall } from "../../match/graphql-request.js";
import type { MockRequest } from "../../match/request.js";
import type { GraphqlCondition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import { errorMessages } from "../../model/graphql.js";
import { graphqlConditions } from "../../model/walk.js";
import { buildCandidate } from "../../requests/candidate-request.js";
import { variableChanges } from "../../requests/vary/graphql-variables.js";
import { type ChangeContext, describeRequestChange } from "../../requests/vary/request-change.js";
import { replyBytes } from "../../respond/reply.js";
import { responseShape } from "../../shape/contract-shapes.js";
import type { Simulator } from "../../simulate/simulator.js";
import { groupBy } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import { type Finding, findingAt } from "../finding.js";
import { ExampleCheck, type ExampleProblem, exampleBelow } from "./example-check.js";
import { graphqlPackage } from "./schema.js";

/** Checks one GraphQL condition of a contract, with the contract's responses, against the provider's schema. */
export class QueryCheck {
  readonly #contract: Contract;
  readonly #document: DocumentNode;
  readonly #operation: OperationDefinitionNode;
  readonly #request: MockRequest;
  readonly #variables: JsonObject;

  constructor(
    readonly schema: GraphQLSchema,
    readonly simulator: Simulator,
    contract: Contract,
    readonly condition: GraphqlCondition,
  ) {
    this.#contract = contract;
    this.#document = parseGraphql(condition.query.text);
    this.#operation = chooseOperation(this.#document, condition.operationName);
    // A contract may have several queries under `any_of`, and each gets a request of its own.
    const alone =
      graphqlConditions(contract).length > 1 &&
      buildCandidate({ ...contract, request: [condition] }, simulator.contextFor(contract));
    this.#request = alone || simulator.exampleRequest(contract);
    this.#variables = graphqlCall(this.#request)?.variables ?? {};
  }

  #finding(severity: Finding["severity"], message: string, position: Position): Finding {
    return findingAt(this.#contract, severity, message, { position });
  }

  #inQuery(severity: Finding["severity"], { message, positions }: GraphQLError): Finding {
    return this.#finding(severity, message, this.condition.positionInQuery(positions?.[0] ?? 0));
  }

  #coerce(variables: Json): ReturnType<ReturnType<typeof graphqlPackage>["getVariableValues"]> {
    const values = toPlain(objectAt(variables)) as Record<string, unknown>;
    return graphqlPackage().getVariableValues(this.schema, this.#operation.variableDefinitions ?? [], values);
  }

  #queryErrors(): Finding[] {
    const { operation } = this.#operation;
    if (!this.schema.getRootType(operation))
      return [
        this.#finding(
          "error",
          `The schema has no ${operation} type.`,
          this.condition.positionInQuery(offsetOf(this.#operation)),
        ),
      ];
    const errors = graphqlPackage().validate(this.schema, this.#document);
    if (errors.length > 0) return errors.map((error) => this.#inQuery("error", error));
    const { at } = this.condition.variables;
    return (this.#coerce(this.#variables).errors ?? []).map(({ message }) =>
      this.#finding("error", message, at.child(/"\$(\w+)"/.exec(message)?.[1] ?? "").position()),
    );
  }

  /** The cases that the rules state, such as an absent optional variable, must be valid too, since the mock accepts them. */
  #ruleErrors(): Finding[] {
    const context: ChangeContext = {
      example: this.#request,
      hasVariable: (text) => this.simulator.variables.namesIn(text).length > 0,
      isFixed: () => false,
    };
    return variableChanges(this.condition, context).flatMap((change) => {
      const variables = change.kind === "stated" ? graphqlCall(change.apply(this.#request))?.variables : undefined;
      const error = variables && this.#coerce(variables).errors?.[0];
      if (!error) return [];
      return this.#finding(
        "error",
        `The rules allow a request in which ${describeRequestChange(change)}. ${error.message}`,
        change.at.position(),
      );
    });
  }

  #exampleFindings(json: Json, at: Place): Finding[] {
    const { schema } = this;
    const root = schema.getRootType(this.#operation.operation);
    const data = exampleBelow({ value: json, shape: responseShape(this.#contract, json, { at }), path: [] }, "data");
    if (!root || !isObject(data.value))
      return errorMessages(json).length > 0
        ? []
        : [this.#finding("error", 'The response has neither an object in "data" nor "errors".', at.position())];
    const named = this.#document.definitions.filter((each) => each.kind === "FragmentDefinition");
    const fragments = objectFrom(named.map((fragment) => [fragment.name.value, fragment]));
    const check = new ExampleCheck({ schema, fragments, variables: this.#coerce(this.#variables).coerced ?? {} });
    const problems = check.data(root, this.#operation.selectionSet, data);
    // The items of an array usually share a problem, and one rule with `[*]` settles it for all.
    const general = (path: readonly JsonKey[]): string => printPath(path).replace(/\[\d+\]/g, "[*]");
    return Array.from(groupBy(problems, ({ path, message }) => general(path) + message).values(), ([first]) => {
      const { severity, path, message } = first as ExampleProblem;
      return this.#finding(
        severity,
        `${severity === "error" ? printPath(path) : general(path)} ${message}`,
        at.below(path).position(),
      );
    });
  }

  findings(): Finding[] {
    const replies = this.simulator.replies([this.#contract], this.#request);
    const examples = replies.flatMap((reply) => {
      const json = reply.body && tryParse(() => parseJson(replyBytes(reply).toString()));
      return reply.body && json !== undefined && reply.status < 300 ? [{ json, at: reply.body.at }] : [];
    });
    const errors = this.#queryErrors();
    const hasNoData = ({ json }: { json: Json }): boolean =>
      errorMessages(json).length > 0 && getMember(json, "data") === undefined;
    const isRefusal =
      replies.every(({ status }) => status === 400) || (examples.length > 0 && examples.every(hasNoData));
    if (errors.length > 0 && isRefusal)
      return errors.map((error) => ({
        ...error,
        severity: "note",
        message: `The contract expects a refusal, and the schema gives one. ${error.message}`,
      }));
    if (errors.length > 0) return errors;
    const { validate, NoDeprecatedCustomRule } = graphqlPackage();
    return [
      ...this.#ruleErrors(),
      ...validate(this.schema, this.#document, [NoDeprecatedCustomRule]).map((error) =>
        this.#inQuery("warning", error),
      ),
      ...examples.flatMap(({ json, at }) => this.#exampleFindings(json, at)),
    ];
  }
}
