import { printJson } from "../../../json/print.js";
import { fromPlain, isObject, stringsIn } from "../../../json/value.js";
import type { ContractDefinition } from "../../../model/definition.js";
import { groupBy, toArray } from "../../../util/collections.js";
import type { ExportedContract } from "../../converter.js";
import { graphqlAsText } from "../../graphql-as-text.js";
import { type ReportLoss, reportVerifyLoss, usesKey } from "../../losses.js";
import { CALL_METHODS } from "../../moco/contract/events.js";
import { expandAnyOf } from "../../moco/request.js";
import { writeRequest } from "./request.js";
import { writeResponses } from "./response.js";

export interface ScenarioKeys {
  scenarioName?: string;
  requiredScenarioState?: string;
  newScenarioState?: string;
}

const FIRST_STATE = "Started";

const hasSteps = ({ filled: { response } }: ExportedContract): boolean => Boolean(response?.seq ?? response?.cycle);

/** A mapping can be in only one scenario, so a contract that already needs one cannot join another. */
const canJoinScenario = (contract: ExportedContract): boolean =>
  contract.enabled && !contract.filled.scenario && !hasSteps(contract) && toArray(contract.filled.after).length < 2;

function mayOverlap(
  { filled: { request: a } }: ExportedContract,
  { filled: { request: b } }: ExportedContract,
): boolean {
  const differ = (left: unknown, right: unknown): boolean =>
    typeof left === "string" && typeof right === "string" && left.toLowerCase() !== right.toLowerCase();
  return !differ(a?.method, b?.method) && !differ(a?.uri, b?.uri);
}

/**
 * Expresses `after` as WireMock scenarios. A chain is a sequence of contracts in which each comes `after` the one
 * before. Each chain becomes a scenario, whose state says how many of its contracts have been served.
 */
export class FlowScenarios {
  readonly #followers: Map<string | undefined, ExportedContract[]>;
  /** For each contract of a flow: its chain, and how many contracts of the chain must be served before it. */
  readonly #places = new Map<ExportedContract, { chain: ExportedContract[]; served: number }>();
  readonly #order: Map<ExportedContract, number>;

  constructor(contracts: readonly ExportedContract[]) {
    this.#followers = groupBy(contracts.filter(canJoinScenario), ({ filled }) => toArray(filled.after)[0]);
    const byDescription = groupBy(contracts, ({ description }) => description);
    const isAwaited = ({ description }: ExportedContract): boolean =>
      this.#followers.has(description) && byDescription.get(description)?.length === 1;
    for (const start of this.#followers.get(undefined)?.filter(isAwaited) ?? []) {
      const chain = [start];
      this.#places.set(start, { chain, served: 0 });
      for (const link of chain) {
        const followers = this.#followers.get(link.description) ?? [];
        for (const follower of followers) this.#places.set(follower, { chain, served: chain.length });
        chain.push(...followers.filter(isAwaited).slice(0, 1));
      }
    }
    // The contract that is furthest along its flow gets the best priority, and a fallback gets the worst.
    const rank = (contract: ExportedContract): number =>
      contract.filled.request ? -(this.#places.get(contract)?.served ?? 0) : 1;
    this.#order = new Map(contracts.toSorted((a, b) => rank(a) - rank(b)).map((each, index) => [each, index + 1]));
  }

  priorityOf(contract: ExportedContract): number {
    return this.#order.get(contract) ?? 1;
  }

  /** The scenario keys for a contract's mappings. It needs one mapping for each state in which it matches. */
  scenarioKeysFor(contract: ExportedContract, lose: ReportLoss): ScenarioKeys[] {
    const { scenario, after } = contract.filled;
    const place = this.#places.get(contract);
    if (after && !place) lose("after (it answers from the start)");
    if (scenario)
      return [{ scenarioName: scenario.name, requiredScenarioState: scenario.state, newScenarioState: scenario.next }];
    if (!place) return [{}];
    const { chain, served } = place;
    const earlier = chain
      .slice(0, Math.max(0, served - 1))
      .flatMap((link) => this.#followers.get(link.description) ?? []);
    if (earlier.some((other) => mayOverlap(contract, other))) lose("after, when its flow is run again without a reset");
    const states = [FIRST_STATE, ...chain.map(({ description }) => `after ${description}`)];
    return states.slice(served).map((state, index) => ({
      scenarioName: chain[0]?.description,
      requiredScenarioState: state,
      newScenarioState: index === 0 && chain[served] === contract ? states[served + 1] : undefined,
    }));
  }
}

/** The scenario keys that make the mapping for one response of a `seq` or `cycle` match in its turn. */
function stepKeys(name: string, index: number, count: number, isCycle: boolean): ScenarioKeys {
  const state = (step: number): string => (step === 0 ? FIRST_STATE : `step ${step + 1}`);
  return {
    scenarioName: name,
    requiredScenarioState: state(index),
    newScenarioState: index < count - 1 || isCycle ? state((index + 1) % count) : undefined,
  };
}

/** Writes the event calls that are plain text. WireMock would render any `{{` in a webhook as a template. */
function writeWebhooks({ on }: ContractDefinition, lose: ReportLoss): object[] {
  return toArray(on?.complete).flatMap((event) =>
    CALL_METHODS.flatMap((method) =>
      toArray(event[method]).flatMap((call) => {
        const { url, headers, content, json } = call;
        const texts = [url, content, ...Object.values(headers ?? {})];
        const hasBraces = stringsIn(fromPlain(call)).some((text) => text.includes("{{"));
        if (texts.some(isObject) || call.json_template || hasBraces) {
          lose("an event with a template or a file");
          return [];
        }
        const parameters = {
          method: method.toUpperCase(),
          url,
          headers: json === undefined ? headers : { "Content-Type": "application/json", ...headers },
          body: json === undefined ? content : printJson(fromPlain(json)),
          delay: event.latency ? { type: "fixed", milliseconds: Math.ceil(Number(event.latency)) } : undefined,
        };
        return [{ name: "webhook", parameters }];
      }),
    ),
  );
}

/** Mappings for a contract. Priorities keep the order of the contracts, and a scenario steps through a `seq` or `cycle`. */
export function writeMappings(contract: ExportedContract, flows: FlowScenarios, lose: ReportLoss): object[] {
  const { description: name, filled } = contract;
  const responses = writeResponses(contract, lose);
  if (responses.length === 0) return [];
  reportVerifyLoss(filled, lose);
  const priority = flows.priorityOf(contract);
  const scenarios = flows.scenarioKeysFor(contract, lose);
  if (filled.scenario && responses.length > 1) lose("seq or cycle in a scenario (the first answer is kept)");
  const isCycle = usesKey(filled.response, "cycle");
  const variants =
    responses.length > 1 && !filled.scenario
      ? responses.map((response, index) => ({
          keys: stepKeys(`${name} (${priority})`, index, responses.length, isCycle),
          response,
        }))
      : scenarios.map((keys) => ({ keys, response: responses[0] }));
  const webhooks = writeWebhooks(filled, lose);
  const serveEventListeners = webhooks.length > 0 ? webhooks : undefined;
  return expandAnyOf(graphqlAsText(filled.request ?? {}, lose)).flatMap((option) => {
    const request = writeRequest(option, { lose, readFile: contract.readFile });
    return variants.map(({ keys, response }) => ({ name, priority, ...keys, request, response, serveEventListeners }));
  });
}
