import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import { requestSet } from "../../../match/conditions.js";
import type { Route } from "../../../match/route.js";
import type { RoutePrecedence } from "../../../match/route-precedence.js";
import type { Condition, RequestField } from "../../../model/condition.js";
import type { Contract } from "../../../model/contract.js";
import { STATE_HEADER } from "../../../model/state-header.js";
import { allConditions } from "../../../model/walk.js";
import { declaredNames } from "../../../openapi/decode.js";
import { formFields, isForm } from "../../../openapi/media.js";
import type { Operation } from "../../../openapi/operations.js";
import { isUnreadable, operationOrigin } from "../../../openapi/origin.js";
import { EVERYTHING, type ValueSet } from "../../../solver/sets.js";
import { declaredKeysSchema } from "./consumer-schemas.js";

/** Whether an operation declares a parameter or a form field with this name. */
export function declares(operation: Operation, field: RequestField, name: string): boolean {
  const values = operation.schemas.request;
  const { parameters, body } = operation.read();
  const forms = body?.content.filter(({ type }) => isForm(type)) ?? [];
  if (field === "form") return forms.some((media) => formFields(values, media).some((each) => each.name === name));
  if (field !== "query" && field !== "header" && field !== "cookie") return true;
  const own = parameters.filter((each) => each.in === field);
  if (field === "header")
    return [...own.map((each) => each.name), "accept", "content-type", STATE_HEADER].some(
      (each) => each.toLowerCase() === name.toLowerCase(),
    );
  return own.some((each) => declaredNames(values.schemas, { ...each, schema: values.schemaOf(each) })(name));
}

/** The requests without the parameters and `Accept` types that `others` test and the operation does not declare. */
function excludeUndeclared(operation: Operation, others: readonly Contract[]): Condition[] {
  const offers = operation
    .read()
    .responses.flatMap(({ content }) => content.map(({ type }) => parseMediaType(type).type));
  return others
    .flatMap(({ request }) => allConditions(request))
    .flatMap((condition): Condition[] => {
      if (condition.kind !== "value" && condition.kind !== "decoded") return [];
      const { field, name } = condition.kind === "value" ? condition : condition.decoded;
      const { at } = condition;
      if (condition.kind === "value" && name === "Accept" && !offers.includes(String(condition.operand).toLowerCase()))
        return [{ kind: "not", conditions: [condition], at }];
      if (name === "" || declares(operation, field, name)) return [];
      return [{ kind: "value", field, name, operator: "exist", operand: "false", at }];
    });
}

/**
 * The requests that use only what an OpenAPI operation declares. `diff` assumes that consumers send no others, so a new
 * optional parameter or property is safe. `now` holds the new routes, which may test such names. For a contract that is
 * not from an OpenAPI document, this is every request.
 */
export function declaredRequests(route: Route, now: RoutePrecedence): ValueSet {
  const { contract, variables } = route;
  const operation = operationOrigin(contract)?.operation;
  if (!operation || isUnreadable(contract)) return EVERYTHING;
  const { at } = contract;
  const values = operation.schemas.request;
  const { body } = operation.read();
  const bodies = (body?.content ?? []).filter(({ type }) => isJsonType(type)).map((media) => values.schemaOf(media));
  const { $defs = {}, ...keys } = declaredKeysSchema(values.schemas, bodies);
  const rules = [{ path: "$", schema: { not: keys, $defs }, at }];
  const hasOtherKeys: Condition = { kind: "json", mode: "equal", sample: { value: {} }, rules, at };
  const absent = excludeUndeclared(
    operation,
    now.overlapping(route).map((other) => other.contract),
  );
  const noBody: Condition = { kind: "value", field: "text", name: "", operator: "exist", operand: "false", at };
  return requestSet([...absent, body ? { kind: "not", conditions: [hasOtherKeys], at } : noBody], variables);
}

const responseStatus = ({ contract }: Route): number | undefined =>
  contract.response.findLast((part) => part.kind === "status")?.status;

/**
 * Whether a route is one of an operation's responses other than the main one, which the mock serves as provider states.
 */
export const isAlternateState = ({ contract }: Route): boolean =>
  operationOrigin(contract)?.role === "alternate" && contract.verify.given.length > 0;

/** Finds the new response with an old one's status, even if the operation was renamed. */
export function findSameResponse(old: Route, variants: readonly Route[]): Route | undefined {
  const alike = variants.filter((variant) => responseStatus(variant) === responseStatus(old));
  return alike.find(({ contract }) => contract.description === old.contract.description) ?? alike[0];
}
