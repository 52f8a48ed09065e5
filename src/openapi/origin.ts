import type { Json } from "../json/value.js";
import type { Condition } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import type { MediaContent, Parameter } from "./operation.js";
import type { Operation } from "./operations.js";

/** What a provider's response is compared with, once its status and Content-Type are known. */
export interface DeclaredResponse {
  /** It demands only that the required headers are there. Their values are validated against `headers`. */
  contract: Contract;
  headers: readonly Parameter[];
  media: MediaContent | undefined;
}

/** What a request has beyond the required parts of an operation's example, or in their place. */
export interface RequestChanges {
  values?: ReadonlyMap<Parameter, Json>;
  body?: { media: MediaContent; value: Json };
}

/** Which operation of an OpenAPI document a contract is from, and which of its responses it stands for. */
export interface OperationOrigin {
  format: "openapi";
  operation: Operation;
  /**
   * The `main` contract answers every valid request. An `example` answers the request of one named example. An
   * `alternate` is another response or media type, which `verify` cannot bring about.
   */
  role: "main" | "example" | "alternate";
  /**
   * The declared response that applies to a provider's. It is the contract's own if the status is not one that passes.
   * With `anyStatus`, a declared error passes too.
   */
  responseFor?(status: number, contentType: string | undefined, anyStatus?: boolean): DeclaredResponse;
  /** The conditions from which the operation's example request is built, with some changes. */
  requestWith?(changes: RequestChanges): Condition[];
}

/** Undefined for a contract that is not from an OpenAPI document. */
export const operationOrigin = ({ origin }: Contract): OperationOrigin | undefined =>
  origin?.format === "openapi" ? (origin as OperationOrigin) : undefined;

/** Whether a contract stands for an operation, or a response of it, that cannot be read. */
export const isUnreadable = ({ request }: Contract): boolean => request.some(({ kind }) => kind === "broken");
