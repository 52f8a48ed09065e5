import { valuesNamed } from "../../http/text.js";
import { printJson } from "../../json/print.js";
import { isObject, type Json, type JsonObject } from "../../json/value.js";
import { isUserWritten } from "../../load/container.js";
import type { MockRequest } from "../../match/request.js";
import { STATE_HEADER } from "../../model/state-header.js";
import { UsageError } from "../../util/errors.js";
import type { MockEngine } from "../engine.js";
import { messageView } from "../messages.js";
import type { ContractList, RequestList } from "./api-types.js";
import { parseFault, readUntrusted, routeById, setScenarioState } from "./changes.js";
import { knownFindings, runCheck } from "./findings.js";
import { searchRoutes } from "./search.js";
import {
  contractDetail,
  contractSummary,
  listScenarioViews,
  loadErrorView,
  requestView,
  unlessEmpty,
  warningView,
} from "./views.js";

/** Returns the body of the response. A string is JSON text, in which long numbers keep their digits. */
type Action = (engine: MockEngine, request: MockRequest, id: number) => object | string | Promise<object>;

function readNumberParam(request: MockRequest, name: string): number | undefined {
  const [text] = valuesNamed(request.queries, name);
  if (text !== undefined && !/^\d+$/.test(text)) throw new UsageError(`"${name}" must be a whole number.`);
  return text === undefined ? undefined : Number(text);
}

function readJsonBody(request: MockRequest, keys: string[]): JsonObject {
  const { json } = request;
  if (isObject(json) && Object.keys(json).length > 0 && Object.keys(json).every((key) => keys.includes(key)))
    return json;
  throw new UsageError(`Send a JSON object with ${keys.map((key) => `"${key}"`).join(" or ")}.`);
}

const checkIfDue = (engine: MockEngine, request: MockRequest): Promise<void> =>
  runCheck(engine, valuesNamed(request.queries, "check")[0] === "true");

const listContracts: Action = async (engine, request): Promise<ContractList> => {
  await checkIfDue(engine, request);
  const routes = searchRoutes(engine.router.routes, valuesNamed(request.queries, "q")[0] ?? "");
  const offset = readNumberParam(request, "offset") ?? 0;
  const contracts = routes
    .slice(offset, offset + (readNumberParam(request, "limit") ?? routes.length))
    .map((route) => contractSummary(route, engine));
  return {
    total: routes.length,
    contracts,
    state: engine.state ?? null,
    states: engine.states,
    scenarios: unlessEmpty(listScenarioViews(engine)),
    warnings: unlessEmpty(engine.problems.filter(({ severity }) => severity !== "note").map(warningView)),
    loadError: loadErrorView(engine),
    unchecked: knownFindings(engine) ? undefined : true,
  };
};

const showContract: Action = async (engine, request, id) => {
  await checkIfDue(engine, request);
  return contractDetail(routeById(engine, id), engine);
};

const addContracts: Action = (engine, request) => {
  const contracts = readUntrusted(request.text);
  // The last in the list is tried first, so a new batch overrides earlier ones and keeps its own order.
  engine.use(engine.loaded, [...engine.added, ...contracts.toReversed()]);
  return {
    contracts: engine.router.routes
      .filter(({ contract }) => contracts.includes(contract) && isUserWritten(contract))
      .map((route) => contractSummary(route, engine)),
  };
};

/** NaN makes the range check of an index or status fail, with its usual message. */
const numberOrNaN = (value: Json): number => (typeof value === "number" ? value : Number.NaN);

const changeContract: Action = (engine, request, id) => {
  const route = routeById(engine, id);
  const change = readJsonBody(request, ["enabled", "response", "status", "fault"]);
  const { enabled = route.enabled, response, status, fault = route.fault } = change;
  // Everything is validated first, so that a bad request changes nothing.
  if (typeof enabled !== "boolean") throw new UsageError('"enabled" is true or false.');
  const knownFault = parseFault(fault);
  if (response === null || status === null) route.pin = undefined;
  else if (response !== undefined) route.pinIndex(numberOrNaN(response));
  else if (status !== undefined) route.pinStatus(numberOrNaN(status));
  route.enabled = enabled;
  route.fault = knownFault;
  return contractSummary(route, engine);
};

const listScenarios: Action = (engine) => ({ scenarios: listScenarioViews(engine) });

const changeScenario: Action = (engine, request) => {
  const { name, state } = readJsonBody(request, ["name", "state"]);
  if (name === undefined || state === undefined) throw new UsageError('Send a JSON object with "name" and "state".');
  setScenarioState(engine, name, state);
  return { scenarios: listScenarioViews(engine) };
};

const chooseState: Action = (engine, request) => {
  const { state } = readJsonBody(request, ["state"]);
  engine.chooseState(state === null ? undefined : String(state));
  return { state: engine.state ?? null };
};

const listRequests: Action = (engine, request): RequestList => {
  const { generation, total, unmatched, entries } = engine.journal;
  const after = readNumberParam(request, "after") ?? 0;
  const only = valuesNamed(request.queries, "outcome")[0];
  const matching = entries.filter(({ id, outcome }) => id > after && outcome === (only ?? outcome));
  const latest = matching.slice(Math.max(0, matching.length - (readNumberParam(request, "limit") ?? matching.length)));
  return { generation, total, unmatched, requests: latest.map((entry) => requestView(entry, engine)) };
};

export const health = (engine: MockEngine): object => ({
  status: "ok",
  server: "mocoz",
  contracts: engine.router.routes.filter(({ contract }) => isUserWritten(contract)).length,
  loadError: loadErrorView(engine),
});

const showMessage: Action = (engine, request) => {
  const description = request.path.slice(request.path.indexOf("/messages/") + "/messages/".length);
  return printJson(messageView(engine, description, request.header(STATE_HEADER.toLowerCase())));
};

const reset: Action = (engine) => {
  engine.reset();
  return { status: "ok" };
};

/** The routes of the admin API, by path below /__mocoz/ and then by method. */
export const ACTIONS = new Map<string, Record<string, Action>>([
  ["health", { GET: health }],
  ["contracts", { GET: listContracts, POST: addContracts }],
  ["contracts/ID", { GET: showContract, PATCH: changeContract }],
  ["contracts/state", { GET: (engine) => ({ state: engine.state ?? null }), PUT: chooseState }],
  ["messages/DESCRIPTION", { GET: showMessage }],
  ["scenarios", { GET: listScenarios, PUT: changeScenario }],
  ["requests", { GET: listRequests }],
  ["reset", { POST: reset }],
]);
