import type { Contract } from "../../model/contract.js";
import { lazyContract } from "../../model/lazy-contract.js";
import { WEBHOOK_FORMAT } from "../../model/message.js";
import { isOpenApi, OpenApiDocument } from "../../openapi/document.js";
import { listOperations, type Operation } from "../../openapi/operations.js";
import type { OperationOrigin } from "../../openapi/origin.js";
import { listWebhooks } from "../../openapi/webhooks.js";
import type { ModelConverter } from "../built-in-converter.js";
import type { ReadSettings } from "../moco/read-values.js";
import { ContractBuilder } from "./contract-builder.js";
import { readDeclaredMessages } from "./message-contracts.js";
import { OperationContracts } from "./operation-contracts.js";
import { findSamePathOperations, type SamePathConditions } from "./same-path.js";
import { listUnmodelledParts } from "./unmodelled-parts.js";

/** A mock makes up to this many contracts at once, so that it can warn of their faults. More are made on first use. */
const MAX_EAGER_CONTRACTS = 200;

/** Returns a function for each contract of an operation. It makes the contract, lazily if it is asked to. */
function readOperation(
  operation: Operation,
  samePath: SamePathConditions | undefined,
  settings: ReadSettings,
): ((isLazy: boolean) => Contract)[] {
  const build = new ContractBuilder(operation, settings);
  try {
    return new OperationContracts(build, samePath).planned.map((planned) => (isLazy) => {
      const make = (): Contract => {
        try {
          return planned.make();
        } catch (error) {
          return build.unreadable(planned, error);
        }
      };
      return isLazy ? lazyContract(build.outline(planned), make) : make();
    });
  } catch (error) {
    const origin: OperationOrigin = { format: "openapi", operation, role: "main" };
    return [() => build.unreadable({ description: operation.title, origin }, error)];
  }
}

export const openApiConverter: ModelConverter = {
  name: "openapi",
  accepts: isOpenApi,
  readModel(file, settings) {
    const document = new OpenApiDocument(file);
    const operations = listOperations(document);
    const samePath = findSamePathOperations(operations);
    const makers = operations.flatMap((operation) => readOperation(operation, samePath.get(operation), settings));
    const isLazy = file.options.isForMock === true && makers.length > MAX_EAGER_CONTRACTS;
    const how = { format: WEBHOOK_FORMAT, isLazy: file.options.isForMock === true };
    const webhooks = readDeclaredMessages(document, listWebhooks(document, operations), how, settings);
    return {
      contracts: [...makers.map((make) => make(isLazy)), ...webhooks.contracts],
      unmodelled: [...listUnmodelledParts(document), ...webhooks.unmodelled],
    };
  },
};
