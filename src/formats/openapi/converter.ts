import type { ContractDefinition } from "../../model/definition.js";
import { isOpenApi, OpenApiDocument } from "../../openapi/document.js";
import { createDocumentSchemas, type DocumentSchemas } from "../../openapi/message-schemas.js";
import type { Operation } from "../../openapi/operation.js";
import { listOperations } from "../../openapi/operations.js";
import { errorMessage } from "../../util/errors.js";
import type { ContractConverter, ConvertedContract } from "../converter.js";
import { OperationContracts } from "./operation-contracts.js";
import { findSamePathOperations, type SamePathConditions } from "./same-path.js";
import { unconstrainedUri } from "./uri.js";

function readOperation(
  schemas: DocumentSchemas,
  operation: Operation,
  samePath: SamePathConditions | undefined,
): ConvertedContract[] {
  const { title, method, where } = operation;
  const request = { method, ...unconstrainedUri(operation) };
  const unreadable = (contract: ContractDefinition, error: unknown): ConvertedContract => {
    return { contract, where, defect: `This operation cannot be read: ${errorMessage(error)}.` };
  };
  try {
    const contracts = new OperationContracts(schemas, operation, samePath);
    return contracts.planned.map(({ description, given, unprompted, make }) => {
      const outline = { description, request, response: {}, ...(given && { verify: { given } }) };
      const complete = (): ConvertedContract => {
        try {
          return { contract: { description, ...make() }, where, unprompted, vocabulary: () => contracts.vocabulary() };
        } catch (error) {
          return unreadable(outline, error);
        }
      };
      return { contract: outline, where, unprompted, complete };
    });
  } catch (error) {
    return [unreadable({ description: title, request, response: {} }, error)];
  }
}

export const openApiConverter: ContractConverter = {
  name: "openapi",
  accepts: isOpenApi,
  read(file) {
    const document = new OpenApiDocument(file);
    const schemas = createDocumentSchemas(document);
    const operations = listOperations(document);
    const samePath = findSamePathOperations(operations);
    return { contracts: operations.flatMap((operation) => readOperation(schemas, operation, samePath.get(operation))) };
  },
};
