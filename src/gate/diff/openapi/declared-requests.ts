import { requestSet } from "../../../match/conditions.js";
import type { Route } from "../../../match/route.js";
import type { RoutePrecedence } from "../../../match/route-precedence.js";
import type { Condition, Contract } from "../../../model/contract.js";
import { STATE_HEADER } from "../../../model/state-header.js";
import type { Vocabulary } from "../../../model/vocabulary.js";
import { allConditions } from "../../../model/walk.js";
import { EVERYTHING, type ValueSet } from "../../../solver/sets.js";

function isUndeclared(names: Vocabulary["names"], field: string, name: string): boolean {
  if (field === "header") return !names.header.has(name.toLowerCase());
  return (field === "query" || field === "cookie" || field === "form") && !names[field].has(name);
}

/** Conditions that exclude the parameters and `Accept` types that `others` test and the operation does not declare. */
function excludeUndeclared({ names, offers }: Vocabulary, others: readonly Contract[]): Condition[] {
  return others
    .flatMap(({ request }) => allConditions(request))
    .flatMap((condition): Condition[] => {
      if (condition.kind !== "value" || condition.name === STATE_HEADER) return [];
      const { field, name, operand, at } = condition;
      if (field === "header" && name === "Accept" && !offers.includes(String(operand).toLowerCase()))
        return [{ kind: "not", conditions: [condition], at }];
      return isUndeclared(names, field, name) ? [{ ...condition, operator: "exist", operand: "false" }] : [];
    });
}

/**
 * The requests that use only what an OpenAPI operation declares. `diff` assumes that consumers send no others, so a new
 * optional parameter or property is safe. `now` holds the new routes, which may test such names. For a contract that is
 * not from an OpenAPI document, this is every request.
 */
export function declaredRequests(route: Route, now: RoutePrecedence): ValueSet {
  const { contract, variables } = route;
  const declaration = contract.vocabulary?.();
  if (!declaration) return EVERYTHING;
  const { at } = contract;
  const { $defs = {}, ...keys } = declaration.keys();
  const rules = [{ path: "$", schema: { not: keys, $defs }, at }];
  const hasOtherKeys: Condition = { kind: "json", mode: "equal", sample: { value: {} }, rules, at };
  const absent = excludeUndeclared(
    declaration,
    now.overlapping(route).map((other) => other.contract),
  );
  const noBody: Condition = { kind: "value", field: "text", name: "", operator: "exist", operand: "false", at };
  return requestSet(
    [...absent, declaration.hasBody ? { kind: "not", conditions: [hasOtherKeys], at } : noBody],
    variables,
  );
}

const responseStatus = ({ contract }: Route): number | undefined =>
  contract.response.findLast((part) => part.kind === "status")?.status;

/**
 * Whether a route is one of an operation's responses other than the main one, which the mock serves as provider states.
 */
export const isAlternateState = ({ contract }: Route): boolean =>
  contract.unprompted === true && contract.verify.given.length > 0;

/** Finds the new response with an old one's status, even if the operation was renamed. */
export function findSameResponse(old: Route, variants: readonly Route[]): Route | undefined {
  const alike = variants.filter((variant) => responseStatus(variant) === responseStatus(old));
  return alike.find(({ contract }) => contract.description === old.contract.description) ?? alike[0];
}
