import type { ContractDefinition } from "../../model/definition.js";
import { messageOf } from "../../util/errors.js";
import type { ContractConverter, ConvertedContract } from "../converter.js";
import { OperationContracts } from "./contracts/contracts.js";
import { type Namesakes, namesakesOf } from "./contracts/namesakes.js";
import { outlineUri } from "./contracts/uri.js";
import { type Sides, sidesOf } from "./contracts/values.js";
import { isOpenApi, OpenApiDocument } from "./document/document.js";
import type { Operation } from "./document/operation.js";
import { operationsOf } from "./document/operations.js";

function readOperation(sides: Sides, operation: Operation, namesakes: Namesakes | undefined): ConvertedContract[] {
  const { title, method, where } = operation;
  const request = { method, ...outlineUri(operation) };
  const spoilt = (contract: ContractDefinition, error: unknown): ConvertedContract => {
    return { contract, where, defect: `This operation cannot be read: ${messageOf(error)}.` };
  };
  try {
    const contracts = new OperationContracts(sides, operation, namesakes);
    return contracts.planned.map(({ description, given, unprompted, make }) => {
      const outline = { description, request, response: {}, ...(given && { verify: { given } }) };
      const complete = (): ConvertedContract => {
        try {
          return { contract: { description, ...make() }, where, unprompted, vocabulary: () => contracts.vocabulary() };
        } catch (error) {
          return spoilt(outline, error);
        }
      };
      return { contract: outline, where, unprompted, complete };
    });
  } catch (error) {
    return [spoilt({ description: title, request, response: {} }, error)];
  }
}

export const openApiConverter: ContractConverter = {
  name: "openapi",
  accepts: isOpenApi,
  read(file) {
    const document = new OpenApiDocument(file);
    const sides = sidesOf(document);
    const operations = operationsOf(document);
    const namesakes = namesakesOf(operations);
    return { contracts: operations.flatMap((operation) => readOperation(sides, operation, namesakes.get(operation))) };
  },
};
