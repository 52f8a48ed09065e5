import { requestSet } from "../../match/conditions.js";
import type { Lineup } from "../../match/lineup.js";
import type { Route } from "../../match/route.js";
import type { Condition, Contract } from "../../model/model.js";
import { STATE_HEADER } from "../../model/state-header.js";
import type { Vocabulary } from "../../model/vocabulary.js";
import { allConditions } from "../../model/walk.js";
import { EVERYTHING, type ValueSet } from "../../solver/sets.js";

function isUndeclared(names: Vocabulary["names"], field: string, name: string): boolean {
  if (field === "header") return !names.header.has(name.toLowerCase());
  return (field === "query" || field === "cookie" || field === "form") && !names[field].has(name);
}

/** What keeps a request from using a name, or asking for a media type, that only other contracts know. */
function unknownToIt({ names, offers }: Vocabulary, others: readonly Contract[]): Condition[] {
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
 * The requests that use only what an operation's document declares, so that a new optional parameter or property breaks
 * nobody. `now` has the routes that may give such a name a meaning. Any other contract is not narrowed.
 */
export function declaredRequests(route: Route, now: Lineup): ValueSet {
  const { contract, variables } = route;
  const vocabulary = contract.vocabulary?.();
  if (!vocabulary) return EVERYTHING;
  const { at } = contract;
  const { $defs = {}, ...keys } = vocabulary.keys();
  const rules = [{ path: "$", schema: { not: keys, $defs }, at }];
  const hasOtherKeys: Condition = { kind: "json", mode: "equal", sample: { value: {} }, rules, at };
  const absent = unknownToIt(
    vocabulary,
    now.around(route).map((other) => other.contract),
  );
  const noBody: Condition = { kind: "value", field: "text", name: "", operator: "exist", operand: "false", at };
  return requestSet(
    [...absent, vocabulary.hasBody ? { kind: "not", conditions: [hasOtherKeys], at } : noBody],
    variables,
  );
}

const statusOf = ({ contract }: Route): number | undefined =>
  contract.response.findLast((part) => part.kind === "status")?.status;

/** Whether it is one of an operation's other responses, which the mock serves as states. */
export const isOtherResponse = ({ contract }: Route): boolean =>
  contract.unprompted === true && contract.verify.given.length > 0;

/** The new response that stands for an old one, whatever the operation is now called. */
export function sameResponse(old: Route, twins: readonly Route[]): Route | undefined {
  const alike = twins.filter((twin) => statusOf(twin) === statusOf(old));
  return alike.find(({ contract }) => contract.description === old.contract.description) ?? alike[0];
}
