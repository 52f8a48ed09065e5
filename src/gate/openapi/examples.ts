import type { MockRequest } from "../../match/request.js";
import type { Condition, Contract, ResponsePart } from "../../model/contract.js";
import { allConditions } from "../../model/walk.js";
import type { Reply } from "../../respond/reply.js";
import type { Simulator } from "../../simulate/simulator.js";
import type { OperationIndex } from "./operation-index.js";

/** Whether a contract has a condition on the request's method, or on the header with this lower-case name. */
export const hasConditionOn = ({ request, verify }: Contract, field: "method" | "header", name = ""): boolean =>
  allConditions([...request, ...verify.request]).some(
    (each) => each.kind === "value" && each.field === field && each.name.toLowerCase() === name,
  );

/**
 * A contract with no method accepts any. If the document does not declare the one that `verify` would choose, use one
 * that it does declare.
 */
function withDeclaredMethod(
  api: OperationIndex,
  simulator: Simulator,
  contract: Contract,
  request: MockRequest,
): MockRequest {
  const methods = hasConditionOn(contract, "method")
    ? []
    : api.findByPath(request).map(({ operation }) => operation.method);
  const [operand] = methods;
  if (operand === undefined || methods.includes(request.method)) return request;
  const method: Condition = { kind: "value", field: "method", name: "", operator: "eq", operand, at: contract.at };
  return simulator.requestWith(contract, [method]) ?? request;
}

/** The request that `verify` would send, and one more for each further option of an `any_of`. */
export function buildExampleRequests(api: OperationIndex, simulator: Simulator, contract: Contract): MockRequest[] {
  const others = contract.request.flatMap((condition, index) => {
    const options = condition.kind === "any" && !condition.uri ? condition.options.slice(1) : [];
    const narrowed = (option: Condition[]): Contract => ({
      ...contract,
      request: contract.request.toSpliced(index, 1, ...option),
    });
    return options.flatMap((option) => simulator.requestWith(narrowed(option), []) ?? []);
  });
  return [simulator.exampleRequest(contract), ...others].map((request) =>
    withDeclaredMethod(api, simulator, contract, request),
  );
}

/** Every response of a contract, including each item of a `one_of`. Simulated connection faults are left out. */
export function renderAllReplies(simulator: Simulator, contract: Contract, request: MockRequest): Reply[] {
  const index = contract.response.findIndex(({ kind }) => kind === "oneOf");
  const choice = contract.response[index];
  const chosen = (item: ResponsePart[]): Contract => ({
    ...contract,
    response: contract.response.toSpliced(index, 1, ...item),
  });
  if (choice?.kind === "oneOf")
    return choice.items.flatMap((item) => renderAllReplies(simulator, chosen(item), request));
  return simulator.replies([contract], request).filter(({ fault }) => !fault);
}
