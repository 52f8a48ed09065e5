import { printJson } from "../../../json/print.js";
import { fromPlain, isObject, stringsIn } from "../../../json/value.js";
import type { ContractDefinition } from "../../../model/definition.js";
import { toArray } from "../../../util/collections.js";
import type { ExportedContract } from "../../converter.js";
import { type ReportLoss, reportVerifyLoss, usesKey } from "../../losses.js";
import { CALL_METHODS } from "../../moco/contract/events.js";
import { expandAnyOf } from "../../moco/request.js";
import { writeRequest } from "./request.js";
import { writeResponses } from "./response.js";
import { type FlowScenarios, stepKeys } from "./scenarios.js";

/** Writes the event calls that are plain text. WireMock would render any `{{` in a webhook as a template. */
function writeWebhooks({ on }: ContractDefinition, lose: ReportLoss): object[] {
  return toArray(on?.complete).flatMap((event) =>
    CALL_METHODS.flatMap((method) =>
      toArray(event[method]).flatMap((call) => {
        const { url, headers, content, json } = call;
        const texts = [url, content, ...Object.values(headers ?? {})];
        if (
          texts.some(isObject) ||
          call.json_template ||
          stringsIn(fromPlain(call)).some((text) => text.includes("{{"))
        ) {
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
  return expandAnyOf(filled.request ?? {}).flatMap((option) => {
    const request = writeRequest(option, { lose, readFile: contract.readFile });
    return variants.map(({ keys, response }) => ({ name, priority, ...keys, request, response, serveEventListeners }));
  });
}
