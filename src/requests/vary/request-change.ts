import type { Place } from "../../json/place.js";
import type { MockRequest } from "../../match/request.js";
import { type MismatchPath, printMismatchPath } from "../../model/mismatch-path.js";
import type { FieldLocation } from "../request-fields.js";

/**
 * What a contract says about a changed request, which decides what the provider must do with it.
 *
 * - `stated`: the contract names this case, such as an optional field that is absent, or a value of an enum.
 * - `valid`: the contract allows it among many others, such as an empty string under `like`.
 * - `invalid`: the contract does not allow it.
 * - `anonymous`: the request lacks its credentials.
 */
export type ChangeKind = "stated" | "valid" | "invalid" | "anonymous";

/** One way in which a request differs from its contract's example. */
export interface RequestChange {
  kind: ChangeKind;
  path: MismatchPath;
  /** The words that follow the path in a report, such as "is absent". */
  description: string;
  /** The rule that allows or forbids the change. */
  at: Place;
  apply(request: MockRequest): MockRequest;
}

export const describeRequestChange = ({ path, description }: RequestChange): string =>
  `${printMismatchPath(path)} ${description}`;

export const applyRequestChanges = (request: MockRequest, changes: readonly RequestChange[]): MockRequest =>
  changes.reduce((changed, change) => change.apply(changed), request);

/** What is known while the changes to one example request are listed. */
export interface ChangeContext {
  example: MockRequest;
  /** Whether a string of the contract has a variable. Its value is never changed. */
  hasVariable(text: string): boolean;
  /** Whether a field must keep its value, because it is a credential or the user gave it. */
  isFixed(location: FieldLocation, name: string): boolean;
}
