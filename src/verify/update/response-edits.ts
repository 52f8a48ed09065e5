import { exampleEdits, NotUpdatableError } from "../../compare/example-edits.js";
import { providerErrors } from "../../compare/graphql-errors.js";
import { ReceivedBody } from "../../compare/received-body.js";
import type { RestResponse } from "../../compare/response.js";
import type { ResponseComparator } from "../../compare/response-comparator.js";
import type { JsonEdit } from "../../json/edit.js";
import { toText } from "../../json/print.js";
import { isObject, type Json, type JsonKey, mapLeaves, valueAt } from "../../json/value.js";
import type { Mismatch } from "../../model/mismatch.js";
import { printMismatchPath } from "../../model/mismatch-path.js";
import { isIdKey, lastKey, looksRandom } from "../../model/value-heuristics.js";
import type { Variables } from "../../model/variables.js";
import type { ContractRun } from "../contract-run.js";

// Works out how a contract's file must change so that a response passes it.

const hasAnyVariable = (text: string, variables: Variables): boolean =>
  variables.namesIn(text).length > 0 || text.includes("${");

/** Puts a variable where a new value repeats a generated id or the provider's address, which differ in the next run. */
function withVariables({ path, value }: JsonEdit, { values, run }: ContractRun): JsonEdit {
  const { host, port } = run.target;
  const replace = (leaf: Json, inside: JsonKey[]): Json => {
    const text = toText(leaf);
    const [lookalike] = run.suite.variables.namesIn(text);
    if (lookalike) throw new NotUpdatableError(`a new value has {${lookalike}}, which would be read as a variable`);
    const isId = isIdKey(lastKey([...path, ...inside])) || looksRandom(text);
    const [name] =
      (isId && [...values].find(([each, known]) => run.suite.variables.has(each) && toText(known) === text)) || [];
    if (name !== undefined) return `{${name}}`;
    return typeof leaf === "string" ? leaf.replaceAll(`//${host}:${port}`, "//{host}:{port}") : leaf;
  };
  return { path, value: value === undefined ? undefined : mapLeaves(value, replace) };
}

/** Throws unless the file has a single value without variables at the place of a mismatch. */
function requireLiteral(data: Json, { at, path }: Mismatch, variables: Variables): void {
  const written = valueAt(data, at.path);
  const isSingle = written !== undefined && !isObject(written) && !Array.isArray(written);
  if (!isSingle || hasAnyVariable(toText(written), variables) || at.path.includes("template"))
    throw new NotUpdatableError(`${printMismatchPath(path)} is a template, has a variable or has several values`);
}

function headerEdit(data: Json, mismatch: Mismatch, { contract, run }: ContractRun): JsonEdit {
  const name = String(mismatch.path[1]);
  if (contract.verify.matchHeaders.some(({ path }) => path.toLowerCase() === name.toLowerCase()))
    throw new NotUpdatableError(`a rule is broken at the header ${name}`);
  requireLiteral(data, mismatch, run.suite.variables);
  if (mismatch.at.path.at(-1) !== name) throw new NotUpdatableError(`its header ${name} is not written as plain text`);
  return { path: mismatch.at.path, value: mismatch.actual };
}

function bodyEdits(
  data: Json,
  comparator: ResponseComparator,
  response: RestResponse,
  { contract, run }: ContractRun,
): JsonEdit[] {
  const { variables } = run.suite;
  const { body } = comparator.expected;
  const path = body?.at.path ?? [];
  const written = valueAt(data, path);
  const received = ReceivedBody.of(response);
  if (body?.at.source === contract.at.source && path.at(-1) === "json" && typeof written === "object") {
    const comparison = comparator.bodyComparison(response).jsonComparison();
    if (!received.json || !comparison) throw new NotUpdatableError("the response is not JSON");
    const edits = exampleEdits(comparison, written, received.json.exact, (text) => hasAnyVariable(text, variables));
    return edits.map((edit) => ({ ...edit, path: [...path, ...edit.path] }));
  }
  if (body?.at.source !== contract.at.source || path.at(-1) !== "text")
    throw new NotUpdatableError('only a body in the contract\'s own "json" or "text" can be updated');
  if (contract.verify.match.length > 0) throw new NotUpdatableError("a rule is broken in its text");
  if (received.json && (contract.verify.necessity ?? run.options.necessity))
    throw new NotUpdatableError('its JSON is written as "text", so single values cannot be updated');
  requireLiteral(data, { path: ["body"], at: body.at }, variables);
  return [{ path, value: received.text }];
}

/** Returns the edits to a file's `data`. It throws a NotUpdatableError if a difference is not one of an example. */
export function responseEdits(
  data: Json,
  mismatches: readonly Mismatch[],
  comparator: ResponseComparator,
  response: RestResponse,
  contractRun: ContractRun,
): JsonEdit[] {
  const { contract } = contractRun;
  const other = mismatches.find(
    ({ path, at }) => /^(status|version|cookies|variable)$/.test(path[0]) || at.source !== contract.at.source,
  );
  if (other)
    throw new NotUpdatableError(
      other.path[0] === "status" ? "the status differs" : `${printMismatchPath(other.path)} differs`,
    );
  if (providerErrors(contract, ReceivedBody.of(response)).length > 0)
    throw new NotUpdatableError("the response has GraphQL errors");
  if (contract.verify.retry) throw new NotUpdatableError("it has a retry, so a response may not be the final one");
  const inHeaders = mismatches.filter(({ path }) => path[0] === "headers");
  return [
    ...inHeaders.map((mismatch) => headerEdit(data, mismatch, contractRun)),
    ...(inHeaders.length < mismatches.length ? bodyEdits(data, comparator, response, contractRun) : []),
  ].map((edit) => withVariables(edit, contractRun));
}
