import type { Contract } from "../model/contract.js";
import { allowsStatus } from "../model/rule.js";
import { type DeclaredResponse, isUnreadable, operationOrigin } from "../openapi/origin.js";
import { groupBy } from "../util/collections.js";

/** These stand for all the statuses that a range such as `2XX`, or `default`, lets pass. */
const RANGE_STATUSES = [299, 399];

export function allowedStatuses({ verify, response }: Contract): readonly string[] {
  return verify.status ?? [String(response.findLast((part) => part.kind === "status")?.status ?? 200)];
}

/** The declared responses with which a provider passes an OpenAPI operation. Undefined for any other contract. */
export function passingResponses(contract: Contract): DeclaredResponse[] | undefined {
  const origin = operationOrigin(contract);
  const responseFor = origin?.responseFor;
  if (!origin || !responseFor || isUnreadable(contract)) return undefined;
  const { responses } = origin.operation.read();
  const own = allowedStatuses(contract).map((status) => Number(status.replace("xx", "99")));
  const named = responses.map(({ code }) => Number(code)).filter((status) => status >= 200 && status < 400);
  const types = new Set([undefined, ...responses.flatMap(({ content }) => content.map(({ type }) => type))]);
  return [...new Set([...own, ...named, ...RANGE_STATUSES])].flatMap((status) => {
    const found = Array.from(types, (type) => responseFor(status, type));
    const passing = found.filter((each) => allowsStatus(allowedStatuses(each.contract), status));
    return Array.from(groupBy(passing, ({ media }) => media).values(), ([first]) => first as DeclaredResponse);
  });
}
