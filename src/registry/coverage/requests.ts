import { writeRequest } from "../../formats/moco/request.js";
import { declaredRequests, declares } from "../../gate/diff/openapi/declared-requests.js";
import { matchesMediaType } from "../../http/media-type.js";
import { headerValues, type Pair } from "../../http/text.js";
import { canonicalJson, printJson } from "../../json/print.js";
import { fromPlain, type Json, objectAt } from "../../json/value.js";
import { requestSet } from "../../match/conditions.js";
import type { MockRequest } from "../../match/request.js";
import { SENDABLE_REQUESTS, WITHOUT_REPEATS } from "../../match/sets/request-sets.js";
import type { Condition, RequestField } from "../../model/condition.js";
import { isBodyCondition, routeName } from "../../model/conditions.js";
import { headerNames } from "../../model/message.js";
import { STATE_HEADER } from "../../model/state-header.js";
import { Variables } from "../../model/variables.js";
import { allConditions, referencedFiles } from "../../model/walk.js";
import { operationOrigin } from "../../openapi/origin.js";
import { toSolverValue } from "../../requests/solver-value.js";
import { isInSet } from "../../solver/membership.js";
import { findValue } from "../../solver/search.js";
import { all, any, type ValueSet, without } from "../../solver/sets.js";
import { DEFAULT_HEADERS } from "../../verify/default-headers.js";
import type { IdentifiedContract } from "../content-ids.js";
import { hashText } from "../records.js";
import { differInFragments, differInVariables } from "./graphql.js";
import { type Evidence, isRunTimeValue, type Participant, possibleVariables } from "./participant.js";

// Whether a contract that was passed says anything about the requests of another one.

/** mocoz sets these by itself, or they are compared in another form. */
const OWN_HEADER = new RegExp(`^(host|content-length|cookie|${STATE_HEADER})$`, "i");
/** With these an operation says that its outcome depends on the provider's data. */
const DATA_STATUS = /^(404|409|410|4XX|default)$/i;

const ownHeaders = ({ headers }: MockRequest): Pair[] =>
  headers.filter(([name]) => !OWN_HEADER.test(name)).map(([name, value]) => [name.toLowerCase(), value]);

const namedValues = (request: MockRequest): [RequestField, Pair[]][] => [
  ["query", request.standardQueries],
  ["header", ownHeaders(request)],
  ["cookie", request.cookies],
  ["form", request.parts?.map(({ name }): Pair => [name, ""]) ?? (request.json === undefined ? request.forms : [])],
];

const printRequest = (request: MockRequest): string =>
  JSON.stringify([
    request.method,
    request.target,
    request.version,
    ownHeaders(request).sort(),
    request.cookies,
    request.body.toString("base64"),
  ]);

/** Whether the request that `verify` sends can differ from the one that is built from the examples. */
function dependsOnRun(participant: Participant, given: readonly string[]): boolean {
  const { contract, leadUp } = participant;
  const parameters = operationOrigin(contract)?.operation.read().parameters;
  if (leadUp.length > 0) return true;
  if (parameters) return parameters.some(({ name }) => given.includes(name));
  const conditions = [...contract.request, ...contract.verify.request];
  const names = possibleVariables(printJson(fromPlain(writeRequest(conditions, ({ name }) => name))));
  const readsFile = referencedFiles({ ...contract, response: [] }).length > 0;
  return (
    names.some((name) => isRunTimeValue(name, participant, given)) ||
    (readsFile && given.length + contract.verify.given.length > 0)
  );
}

function keyPaths(json: Json | undefined, path = ""): string[] {
  if (Array.isArray(json)) return json.flatMap((item) => keyPaths(item, path));
  return Object.entries(objectAt(json)).flatMap(([key, value]) => [
    `${path}/${key}`,
    ...keyPaths(value, `${path}/${key}`),
  ]);
}

/**
 * A mock ignores the parameters, headers and keys that its contract does not mention, but a provider need not:
 * `?fields=id` changes its answer. So a request that has any such part is not one that the evidence speaks of.
 */
function hasOnlyKnownParts(wanted: Participant, sent: MockRequest, evidence: Evidence, tried: MockRequest): boolean {
  const operation = operationOrigin(evidence.contract)?.operation;
  const known = new Map(namedValues(tried));
  const isKnown = (field: RequestField, [name, value]: Pair): boolean => {
    if (field === "header" && name === "accept")
      return (
        value === (tried.header("accept") ?? headerValues(DEFAULT_HEADERS, name)[0]) ||
        (operation !== undefined && acceptsOwnType(value, evidence))
      );
    return operation ? declares(operation, field, name) : (known.get(field) ?? []).some(([other]) => other === name);
  };
  if (!namedValues(sent).every(([field, pairs]) => pairs.every((pair) => isKnown(field, pair)))) return false;
  if (sent.hasBody && !tried.hasBody) return false;
  if (sent.hasBody && !matchesMediaType(tried.header("content-type") ?? "", sent.header("content-type") ?? ""))
    return false;
  if (operation) {
    const declared = declaredRequests(evidence.simulator.routeOf(evidence.contract), wanted.simulator.precedence);
    return !sent.hasBody || sent.json === undefined || isInSet(declared, toSolverValue(sent)) === true;
  }
  // The reverse holds too. `verify.request` can add a part, such as a token, that the contract does not demand.
  const lacksPart = namedValues(tried).some(([field, pairs]) =>
    pairs.some(([name]) => !new Map(namedValues(sent)).get(field)?.some(([other]) => other === name)),
  );
  const knownKeys = new Set(keyPaths(tried.json));
  return (
    !lacksPart &&
    evidence.contract.verify.request.length === 0 &&
    keyPaths(sent.json).every((key) => knownKeys.has(key))
  );
}

const acceptsOwnType = (accept: string, { contract }: Evidence): boolean =>
  contract.response.some(
    (part) =>
      part.kind === "header" &&
      /^content-type$/i.test(part.name) &&
      part.value.kind === "literal" &&
      part.value.text === accept,
  );

/** Whether the path or the body may name data that the provider does not have, for all that the evidence shows. */
function mayLackData(sent: MockRequest, evidence: Evidence, tried: MockRequest): boolean {
  const operation = operationOrigin(evidence.contract)?.operation;
  if (!operation) {
    const { contract, simulator, step } = evidence;
    const hasExample = (name: string): boolean => simulator.variables.example(name, contract) !== undefined;
    const namesOwnData = [...step.usage.required, ...step.usage.optional].some(hasExample);
    return (namesOwnData && sent.target !== tried.target) || differInVariables(sent, tried);
  }
  if (dependsOnRun(evidence, evidence.result.variables ?? [])) {
    const isRead = ({ contract }: IdentifiedContract): boolean => /^get /i.test(routeName(contract.request));
    const namesSame = evidence.result.request === hashText(`${sent.method} ${sent.target}`);
    return !namesSame || sent.hasBody || !evidence.leadUp.every(isRead);
  }
  const namesOther = sent.target !== tried.target || !sent.body.equals(tried.body);
  return namesOther && operation.read().responses.some(({ code }) => DATA_STATUS.test(code));
}

/**
 * "identical": both contracts make `verify` send the same request in the same situation. "similar": they send other
 * values to the same operation, in the same state. Undefined if the evidence says nothing about the contract.
 */
export function relateRequests(wanted: Participant, evidence: Evidence): "identical" | "similar" | undefined {
  // Headers are later compared in lower case, but those of a message must be spelt alike.
  const isSpeltAlike = (name: string): boolean => headerNames(evidence.contract).includes(name);
  if (wanted.contract.message && !headerNames(wanted.contract).every(isSpeltAlike)) return undefined;
  if (wanted.requestId === evidence.requestId) return "identical";
  const stateOf = ({ contract }: Participant): string => canonicalJson(fromPlain(contract.verify.given));
  const [sent, tried] = [wanted.sent(), evidence.sent()];
  if (!sent || !tried || sent.method !== tried.method || stateOf(wanted) !== stateOf(evidence)) return undefined;
  if (wanted.contract.role !== "exchange" || evidence.contract.role !== "exchange") return undefined;
  if (differInFragments(sent, tried)) return undefined;
  if (sent.path.split("/").length !== tried.path.split("/").length) return undefined;
  const given = evidence.result.variables ?? [];
  const operation = operationOrigin(evidence.contract)?.operation;
  if (dependsOnRun(wanted, given) || (!operation && dependsOnRun(evidence, given))) return undefined;
  // The operation was verified with the provider's own credentials, which say nothing about the consumer's.
  if (operation?.read().security.some((credentials) => credentials.length > 0)) return undefined;
  if (printRequest(sent) === printRequest(tried) && !dependsOnRun(evidence, given)) return "identical";
  return hasOnlyKnownParts(wanted, sent, evidence, tried) && !mayLackData(sent, evidence, tried)
    ? "similar"
    : undefined;
}

/** Whether the evidence is the contract that its own mock would answer the wanted contract's request with. */
function answersRequestOf(wanted: Participant, { simulator, contract }: Participant): boolean {
  const sent = wanted.sent();
  return sent !== undefined && simulator.answering(sent).includes(simulator.routeOf(contract));
}

/** A consumer sends only the parameters and headers that its contract names, though its mock would accept any others. */
function unnamedParts(wanted: Participant, sent: MockRequest, evidence: readonly Evidence[]): Condition[] {
  const fieldsOf = ({ contract }: Participant): { field: RequestField; name: string }[] =>
    allConditions(contract.request).flatMap((each) => {
      if (each.kind !== "value" && each.kind !== "decoded") return [];
      const { field, name } = each.kind === "value" ? each : each.decoded;
      return /^(query|header|cookie)$/.test(field)
        ? { field, name: field === "header" ? name.toLowerCase() : name }
        : [];
    });
  const own = fieldsOf(wanted);
  const values = new Map(namedValues(sent));
  const { at } = wanted.contract;
  const absent = (field: RequestField, name: string): Condition => ({
    kind: "value",
    field,
    name,
    operator: "exist",
    operand: "false",
    at,
  });
  const pinned = evidence
    .flatMap(fieldsOf)
    .filter(({ field, name }) => !own.some((each) => each.field === field && each.name === name))
    .map(({ field, name }): Condition => {
      const value = values.get(field)?.find(([each]) => each === name)?.[1];
      return value === undefined
        ? absent(field, name)
        : { kind: "value", field, name, operator: "eq", operand: value, at };
    });
  return sent.hasBody || wanted.contract.request.some(isBodyCondition) ? pinned : [...pinned, absent("text", "")];
}

/** Whether the solver proves that every request of a contract matches one of the others. */
export function takeEveryRequest(wanted: Participant, evidence: readonly Evidence[]): boolean {
  if (evidence.some(({ requestId }) => requestId === wanted.requestId)) return true;
  const sent = wanted.sent();
  if (!sent || !evidence.some((each) => answersRequestOf(wanted, each))) return false;
  const setOf = ({ contract, simulator }: Participant): ValueSet => requestSet(contract.request, simulator.variables);
  const own = all([
    setOf(wanted),
    requestSet(unnamedParts(wanted, sent, evidence), new Variables([])),
    SENDABLE_REQUESTS,
    WITHOUT_REPEATS,
  ]);
  // An empty set would be a part of any other, so the contract's own request must be in it.
  if (isInSet(own, toSolverValue(sent)) === false) return false;
  return findValue(without(own, any(evidence.map(setOf)))).kind === "none";
}
