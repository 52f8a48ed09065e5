import { writeContract } from "../../formats/moco/write.js";
import { prettyJson, printJson } from "../../json/print.js";
import { fromPlain } from "../../json/value.js";
import { contractRoute } from "../../model/conditions.js";
import type { Contract } from "../../model/contract.js";
import { FIRST_STATE, isInFlow } from "../../model/flow.js";
import { type ContractProblem, describeMismatch } from "../../model/mismatch.js";
import type { Rule } from "../../model/rule.js";
import { contractConditions, jsonConditionIn } from "../../model/walk.js";
import { findVerifyingDefects, lint } from "../../respond/inspect.js";
import { getOrCreate, groupBy } from "../../util/collections.js";
import { ContractLoadError } from "../../util/errors.js";
import { draftRequest } from "../draft-contract.js";
import type { MockEngine } from "../engine.js";
import type { JournalRecord } from "../journal.js";
import { ANY_REQUEST, type MockRoute } from "../mock-route.js";
import type {
  ContractDetail,
  ContractSummary,
  FindingView,
  LoadErrorView,
  RequestView,
  RuleView,
  ScenarioView,
  WarningView,
} from "./api-types.js";
import { knownFindings } from "./findings.js";
import { operationNames, queryTexts } from "./search.js";

function listRules(contract: Contract): RuleView[] {
  const views = (on: RuleView["on"], rules: readonly Rule[]): RuleView[] =>
    rules.map(({ path, schema }) => ({ on, path, rule: printJson(schema) }));
  const ofRequest = contractConditions(contract).flatMap(
    (condition) => (condition.kind === "xml" ? condition : jsonConditionIn(condition))?.rules ?? [],
  );
  const { match, matchHeaders } = contract.verify;
  return [...views("request", ofRequest), ...views("header", matchHeaders), ...views("body", match)];
}

export const warningView = ({ message, position: { file, line } }: ContractProblem): WarningView => ({
  message,
  file,
  line,
});

export function loadErrorView({ loadError }: MockEngine): LoadErrorView | undefined {
  if (!(loadError instanceof ContractLoadError)) return loadError && { message: loadError.message };
  const { message, file, line, column } = loadError;
  return { message, file, line, column };
}

const warnings = new WeakMap<Contract, WarningView[]>();

/** Computed when a contract is first shown, so that it does not slow down the mock's start. */
const listWarnings = (contract: Contract): WarningView[] =>
  getOrCreate(warnings, contract, () => [...findVerifyingDefects(contract), ...lint(contract)].map(warningView));

const listFindings = (contract: Contract, engine: MockEngine): FindingView[] =>
  (knownFindings(engine)?.get(contract) ?? [])
    .filter(({ message }) => !listWarnings(contract).some((warning) => warning.message === message))
    .map(({ severity, mismatches = [], ...finding }) => {
      const view = warningView({ severity, ...finding });
      return { ...view, severity, message: [view.message, ...mismatches.slice(0, 5).map(describeMismatch)].join("\n") };
    });

function answersInState(route: MockRoute, { router: { stateVariants }, state }: MockEngine): boolean | undefined {
  return stateVariants.of(route) && route.enabled && stateVariants.choose(route, ANY_REQUEST, state) === route;
}

/** Whether its flow lets a contract answer now, for at least some values of its variables. */
function isDue(contract: Contract, { progress }: MockEngine): boolean | undefined {
  if (!isInFlow(contract) || contract.message) return undefined;
  const { after } = contract;
  const isTriggered = after.length === 0 || after.some(({ description }) => progress.served.has(description));
  return isTriggered && progress.isInState(contract);
}

export function listScenarioViews({ router, progress }: MockEngine): ScenarioView[] {
  const steps = router.routes.flatMap(({ contract }) => contract.scenario ?? []);
  return Array.from(
    groupBy(steps, ({ name }) => name),
    ([name, own]) => {
      const named = own.flatMap(({ state, next }) => [state ?? [], next ?? []].flat());
      return { name, state: progress.stateOf(name), states: [...new Set([FIRST_STATE, ...named])] };
    },
  );
}

const MAX_BODY_CHARS = 16_384;

export const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

export function contractSummary(route: MockRoute, engine: MockEngine): ContractSummary {
  const { id, contract, enabled, hits, pin, fault, statuses } = route;
  const { file, line } = contract.at.position();
  const given = contract.verify.given.map(({ name }) => name);
  return {
    id,
    description: contract.description,
    route: contractRoute(contract),
    isMessage: contract.message ? true : undefined,
    query: queryTexts(contract.request).join("&") || undefined,
    operation: operationNames(contract).join(" or ") || undefined,
    file,
    line,
    enabled,
    hits,
    given,
    responses: contract.message ? [] : statuses,
    pinned: pin ?? null,
    fault,
    after: unlessEmpty(contract.after.map(({ description }) => description)),
    scenario: contract.scenario,
    due: isDue(contract, engine),
    answers: answersInState(route, engine),
    ruleCount: listRules(contract).length || undefined,
    warnings: unlessEmpty(listWarnings(contract)),
    findings: unlessEmpty(listFindings(contract, engine)),
  };
}

export const contractDetail = (route: MockRoute, engine: MockEngine): ContractDetail => ({
  ...contractSummary(route, engine),
  rules: listRules(route.contract),
  text: route.contract.at.writtenText(),
  source: prettyJson(fromPlain([writeContract(route.contract)]), "")
    .slice(4, -2)
    .replaceAll("\n  ", "\n"),
});

export function requestView(entry: JournalRecord, engine: MockEngine): RequestView {
  const { id, time, request, route, outcome, status, error, fault } = entry;
  const { method, target, headers } = request;
  const view: RequestView = {
    id,
    time: new Date(time).toISOString(),
    method,
    url: target,
    headers: headers.map(([name, value]) => [name, value]),
    body: request.bytes ? request.text.slice(0, MAX_BODY_CHARS) : "",
    bodyCut: !request.bytes || request.text.length > MAX_BODY_CHARS ? true : undefined,
    status,
    outcome,
    error,
    fault,
    contract: route && { id: route.id, description: route.contract.description },
  };
  if (outcome === "unmatched") {
    view.nearMisses = entry.miss?.nearest.map(({ route: near, ...then }) => ({
      ...contractSummary(near, engine),
      ...then,
    }));
    view.asContract = prettyJson(
      fromPlain({
        description: `${method} ${request.path}`,
        request: draftRequest(request),
        response: { status: 200 },
      }),
    );
  }
  request.clearCache();
  return view;
}
