import { encode } from "../../http/charset.js";
import { charsetOf } from "../../http/media-type.js";
import type { JsonEdit } from "../../json/edit.js";
import type { Place } from "../../json/place.js";
import { printJson } from "../../json/print.js";
import type { MockRequest } from "../../match/request.js";
import { type MismatchPath, printMismatchPath } from "../../model/mismatch-path.js";
import { applyChange } from "../../shape/samples/change.js";
import { type FieldLocation, replaceBody } from "../request-fields.js";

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
  /** The same change as an edit of the JSON body, if it is one. Several such edits are written out together. */
  jsonEdit?: JsonEdit;
}

export const describeRequestChange = ({ path, description }: RequestChange): string =>
  `${printMismatchPath(path)} ${description}`;

export function changeJson(request: MockRequest, edits: readonly JsonEdit[]): MockRequest {
  const text = printJson(edits.reduce(applyChange, request.json ?? null));
  return replaceBody(request, encode(text, charsetOf(request.header("content-type"))));
}

export function applyRequestChanges(request: MockRequest, changes: readonly RequestChange[]): MockRequest {
  const edits = changes.flatMap(({ jsonEdit }) => jsonEdit ?? []);
  const edited = edits.length > 0 ? changeJson(request, edits) : request;
  return changes.reduce((changed, change) => (change.jsonEdit ? changed : change.apply(changed)), edited);
}

/** What is known while the changes to one example request are listed. */
export interface ChangeContext {
  example: MockRequest;
  /** Whether a string of the contract has a variable. Its value is never changed. */
  hasVariable(text: string): boolean;
  /** Whether a field must keep its value, because it is a credential or the user gave it. */
  isFixed(location: FieldLocation, name: string): boolean;
}
