import { isNullResult, isUnexpectedErrors } from "../../compare/graphql-errors.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { ChangeKind } from "../../requests/vary/request-change.js";

/**
 * - `crashed`: a 5xx that the contract does not expect.
 * - `unanswered`: a broken connection or a timeout.
 * - `refused`: a 400 or 422, or GraphQL errors, for a request that the contract states.
 * - `accepted`: no refusal for a request that an OpenAPI document forbids.
 * - `misfit`: the response does not fit the contract.
 */
export type FaultKind = "crashed" | "unanswered" | "refused" | "accepted" | "misfit";

export type Verdict =
  | { outcome: "accepted" | "refused" | "inconclusive" }
  | { outcome: "fault"; fault: FaultKind; mismatches?: Mismatch[] };

/** These statuses depend on the provider's data or its load, and not on the form of the request. */
const INCONCLUSIVE = [404, 409, 410, 412, 429];

const fault = (kind: FaultKind, mismatches?: Mismatch[]): Verdict => ({ outcome: "fault", fault: kind, mismatches });

export interface VariedAnswer {
  kind: ChangeKind;
  status: number;
  /** Whether the contract is an operation of an OpenAPI document, which also says what the provider refuses. */
  isOperation: boolean;
  isGraphql: boolean;
  /** Whether the contract itself has this status. */
  isOwnStatus: boolean;
  /** How the response differs from the contract's for its status. Undefined if the contract has none for that status. */
  differences(): Mismatch[] | undefined;
}

/** A GraphQL server refuses a request with `errors`, and says "not found" with null, under the status of a success. */
function judgeGraphql({ kind, differences }: VariedAnswer): Verdict | undefined {
  const mismatches = differences() ?? [];
  const errors = mismatches.filter(isUnexpectedErrors);
  if (errors.length > 0) return kind === "stated" ? fault("refused", errors) : { outcome: "refused" };
  const isNotFound = kind === "valid" && mismatches.length > 0 && mismatches.every(isNullResult);
  return isNotFound ? { outcome: "inconclusive" } : undefined;
}

/** Decides whether a provider's response to a varied request is a fault. docs/vary.md has the same rules as a table. */
export function judge(answer: VariedAnswer): Verdict {
  const { kind, status, isOperation, isOwnStatus, differences } = answer;
  const inBody = answer.isGraphql && isOwnStatus ? judgeGraphql(answer) : undefined;
  if (inBody) return inBody;
  const outcome = status < 400 || (isOwnStatus && kind !== "anonymous") ? "accepted" : "refused";
  const isValid = kind === "stated" || kind === "valid";
  if (status >= 500 && !isOwnStatus) return fault("crashed");
  if (INCONCLUSIVE.includes(status) && !isOwnStatus) return { outcome: "inconclusive" };
  if (!isValid && !isOperation) return { outcome };
  if (kind === "anonymous" ? status !== 401 && status !== 403 : kind === "invalid" && status < 400)
    return fault("accepted");
  if (kind === "stated" && !isOwnStatus && (status === 400 || status === 422)) return fault("refused");
  if (isValid && !isOwnStatus && status >= 300 && status < 400) return { outcome: "inconclusive" };
  const mismatches = differences();
  if (mismatches) return mismatches.length > 0 ? fault("misfit", mismatches) : { outcome };
  if (status >= 300) return { outcome };
  // Only a document lists all the successes. A contract says nothing about another one, such as a 200 in place of a 201.
  return isOperation ? fault("misfit") : { outcome: "inconclusive" };
}
