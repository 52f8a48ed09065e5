import type { Condition, Contract } from "../../model/contract.js";
import { lazyContract } from "../../model/lazy-contract.js";
import { isOpenApi, OpenApiDocument } from "../../openapi/document.js";
import { listOperations, type Operation } from "../../openapi/operations.js";
import type { OperationOrigin } from "../../openapi/origin.js";
import { errorMessage } from "../../util/errors.js";
import type { ModelConverter } from "../built-in-converter.js";
import { buildContract } from "../moco/contract/exchange.js";
import type { ReadSettings } from "../moco/read-values.js";
import { readResponse } from "../moco/response.js";
import { ConditionBuilder } from "./conditions.js";
import { type ContractParts, OperationContracts, type PlannedContract } from "./operation-contracts.js";
import { findSamePathOperations, type SamePathConditions } from "./same-path.js";
import { unconstrainedUri } from "./uri.js";

/** A mock makes up to this many contracts at once, so that it can warn of their faults. More are made on first use. */
const MAX_EAGER_CONTRACTS = 200;

/** Returns a function for each contract of an operation. It makes the contract, lazily if it is asked to. */
function readOperation(
  operation: Operation,
  samePath: SamePathConditions | undefined,
  settings: ReadSettings,
): ((isLazy: boolean) => Contract)[] {
  const { title, method, at } = operation;
  const build = new ConditionBuilder(at, settings);
  const toContract = (
    { description, role }: Omit<PlannedContract, "make">,
    { request, response, verify }: ContractParts,
  ): Contract => {
    const origin: OperationOrigin = { format: "openapi", operation, role };
    const parts = { request, response: readResponse(response, at, settings) };
    return { ...buildContract({ description, verify }, parts, at, settings), origin };
  };
  const outline = (planned: Omit<PlannedContract, "make">, ...more: Condition[]): Contract => {
    const request = [...build.plain([{ method }, unconstrainedUri(operation)]), ...more];
    return toContract(planned, { request, response: {}, verify: { given: planned.given } });
  };
  const broken = (error: unknown): Condition => ({
    kind: "broken",
    reason: `This operation cannot be read: ${errorMessage(error)}.`,
    at,
  });
  try {
    return new OperationContracts(build, operation, samePath).planned.map((planned) => (isLazy) => {
      const make = (): Contract => {
        try {
          return toContract(planned, planned.make());
        } catch (error) {
          return outline(planned, broken(error));
        }
      };
      return isLazy ? lazyContract(outline(planned), make) : make();
    });
  } catch (error) {
    return [() => outline({ description: title, role: "main" }, broken(error))];
  }
}

export const openApiConverter: ModelConverter = {
  name: "openapi",
  accepts: isOpenApi,
  readModel(file, settings) {
    const operations = listOperations(new OpenApiDocument(file));
    const samePath = findSamePathOperations(operations);
    const makers = operations.flatMap((operation) => readOperation(operation, samePath.get(operation), settings));
    return makers.map((make) => make(file.options.isForMock === true && makers.length > MAX_EAGER_CONTRACTS));
  },
};
