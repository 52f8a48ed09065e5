import type { Contract } from "../model/contract.js";
import type { Operation } from "./operations.js";

/** Which operation of an OpenAPI document a contract is from, and which of its responses it stands for. */
export interface OperationOrigin {
  format: "openapi";
  operation: Operation;
  /**
   * The `main` contract answers every valid request. An `example` answers the request of one named example. An
   * `alternate` is another response or media type, which `verify` cannot bring about.
   */
  role: "main" | "example" | "alternate";
}

/** Undefined for a contract that is not from an OpenAPI document. */
export const operationOrigin = ({ origin }: Contract): OperationOrigin | undefined =>
  origin?.format === "openapi" ? (origin as OperationOrigin) : undefined;
