import type { RegexNode } from "../../languages/regex/parse.js";
import { javaRegex } from "../../languages/regex/regex.js";
import { conditionSlot, isLiteral } from "../../match/conditions.js";
import type { Condition, RequestField, ValueCondition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import { skipReason } from "../../run/step.js";
import type { Simulator } from "../../simulate/simulator.js";
import { memoize } from "../../util/collections.js";
import { hasStaticResponse } from "../static-response.js";

/** For each part of a request, the literal values that any HTTP client can send. */
const SENDABLE_LITERALS: Partial<Record<RequestField, RegExp>> = {
  uri: /^\//,
  method: /^(?:GET|POST|PUT|PATCH|DELETE)$/,
  query: /^/,
  header: /^[!-~]+(?: [!-~]+)*$/,
};

const matchesAlphanumeric = memoize((source: string): boolean => new RegExp(source, "v").test("a1A"));

/**
 * Whether a string generated from this pattern is sure to match it. Lookarounds and back references give no such
 * guarantee.
 */
function canGenerateMatch(node: RegexNode): boolean {
  if (node.kind === "sequence") return node.items.every(canGenerateMatch);
  if (node.kind === "choice") return node.options.every(canGenerateMatch);
  if (node.kind === "repeat") return node.min < 100 && canGenerateMatch(node.inner);
  if (node.kind === "group") return canGenerateMatch(node.inner);
  return node.kind === "text" || (node.kind === "set" && matchesAlphanumeric(node.source));
}

function isSendable({ field, name, operator, operand }: ValueCondition): boolean {
  if (typeof operand !== "string" || /^(?:content-length|cookie|host)$/i.test(name)) return false;
  if (operator === "eq") return SENDABLE_LITERALS[field]?.test(operand) ?? false;
  if (field !== "uri" || !operand.startsWith("/")) return false;
  if (operator === "path") return !operand.includes(":");
  return operator === "match" && !operand.includes("|") && canGenerateMatch(javaRegex(operand).tree.root);
}

function isTriviallySatisfiable(conditions: readonly Condition[]): boolean {
  const slots = new Set(conditions.map(conditionSlot).map(({ part, name }) => `${part} ${name}`));
  const isMet = (each: Condition): boolean =>
    each.kind === "value" ? isSendable(each) : isLiteral(each) && conditionSlot(each).part === "body";
  return slots.size === conditions.length && conditions.every(isMet);
}

/**
 * The fast path of `check`. A contract needs no simulated round trip if its request is simple to build, its response is
 * static, and no earlier contract could match its requests. That holds for most contracts.
 */
export function canSkipSimulation(contract: Contract, simulator: Simulator): boolean {
  const { role, request, verify } = contract;
  if (role !== "exchange" || verify.request.length > 0 || skipReason(contract) !== undefined) return false;
  if (!isTriviallySatisfiable(request) || !hasStaticResponse(contract, simulator.variables)) return false;
  const route = simulator.routeOf(contract);
  if (route.variableNames.length > 0) return false;
  return simulator.precedence
    .overlappingWithoutRepeats(route)
    .every(({ order, contract: other }) => order >= route.order || other.role === "fallback");
}
