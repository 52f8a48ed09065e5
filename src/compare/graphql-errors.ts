import type { Place } from "../json/place.js";
import type { Json } from "../json/value.js";
import { parseJsonPath, singleKey } from "../languages/json-path/parse.js";
import type { Contract } from "../model/contract.js";
import { errorMessages } from "../model/graphql.js";
import type { Mismatch } from "../model/mismatch.js";
import { isAtOrBelow, type MismatchPath } from "../model/mismatch-path.js";
import { isGraphql } from "../model/walk.js";
import { tryParse } from "../util/errors.js";
import type { BodyComparison } from "./body.js";
import type { BodyResult } from "./json.js";
import type { ReceivedBody } from "./received-body.js";

const MAX_SHOWN_ERRORS = 5;
const MAX_MESSAGE_LENGTH = 200;
const NO_ERRORS = "no errors";
const ERRORS: MismatchPath = ["json", "errors"];

const isAboutErrors = ({ path }: Mismatch): boolean => isAtOrBelow(path, ERRORS);

/** The messages of the errors in a provider's response to a GraphQL contract. Any other contract has none. */
export const providerErrors = (contract: Contract, body: ReceivedBody): string[] =>
  isGraphql(contract) ? errorMessages(body.json?.approximate) : [];

/** Whether a contract lets a response have errors: its example has some, or a rule speaks of them. */
export const allowsErrors = (contract: Contract, example: Json | undefined): boolean =>
  !isGraphql(contract) ||
  errorMessages(example).length > 0 ||
  contract.verify.match.some(({ path }) => tryParse(() => parseJsonPath(path))?.steps.map(singleKey)[0] === "errors");

export const unexpectedErrors = (messages: readonly string[], at: Place): Mismatch => ({
  path: ERRORS,
  wanted: NO_ERRORS,
  actual: [...messages],
  got: describeErrors(messages),
  at,
});

function describeErrors(messages: readonly string[]): string {
  const shown = messages
    .slice(0, MAX_SHOWN_ERRORS)
    .map((text) => (text.length > MAX_MESSAGE_LENGTH ? `${text.slice(0, MAX_MESSAGE_LENGTH)}…` : text));
  const more = messages.length - shown.length;
  return `${shown.map((text) => JSON.stringify(text)).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}

/**
 * Compares a body. A GraphQL server reports a failure in `errors`, usually with the status 200. So errors that the contract lacks are a
 * mismatch, even where `necessity` allows other keys. It comes first, because it explains the others.
 */
export function withGraphqlErrors(comparison: BodyComparison, contract: Contract): BodyResult {
  const result = comparison.compare();
  const messages = providerErrors(contract, comparison.received);
  if (messages.length === 0) return result;
  const expected = comparison.jsonComparison();
  if (allowsErrors(contract, expected?.example)) return result;
  const mismatch = unexpectedErrors(messages, expected?.at ?? contract.at);
  return {
    mismatches: [mismatch, ...result.mismatches.filter((each) => !isAboutErrors(each))],
    warnings: result.warnings,
  };
}

/** Whether a mismatch is that of errors which the contract lacks. */
export const isUnexpectedErrors = (mismatch: Mismatch): boolean =>
  isAboutErrors(mismatch) && mismatch.wanted === NO_ERRORS;

/** Whether a mismatch is a null in place of a whole field of the operation, which is how GraphQL says "not found". */
export const isNullResult = ({ path, actual }: Mismatch): boolean =>
  path.length === 3 && isAtOrBelow(path, ["json", "data"]) && actual === null;
