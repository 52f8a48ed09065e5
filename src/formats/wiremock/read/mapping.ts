import { printJson } from "../../../json/print.js";
import { isObject, objectFrom } from "../../../json/value.js";
import type { ContractDefinition, EventDefinition, RequestDefinition } from "../../../model/definition.js";
import type { ConvertedContract } from "../../converter.js";
import { ResponseTemplating } from "./body.js";
import type { MappingNode } from "./mapping-node.js";
import { readRequest } from "./request.js";
import { delayRange, headerTexts, readResponse } from "./response.js";

function readWebhook(parameters: MappingNode): EventDefinition | undefined {
  const templating = new ResponseTemplating(true, parameters);
  const method = parameters.get("method").text()?.toLowerCase() ?? "get";
  if (!/^(get|post|put|patch|delete)$/.test(method))
    return parameters.get("method").refuse("A webhook can be a GET, POST, PUT, PATCH or DELETE.");
  const url = parameters.get("url").text() ?? parameters.refuse('A webhook needs a "url".') ?? "";
  if (parameters.get("base64Body").isSet) parameters.get("base64Body").refuse("A webhook's body must be text.");
  const json = parameters.get("jsonBody");
  const body = parameters.get("body").text() ?? (json.isSet ? printJson(json.value ?? null) : undefined);
  const headers = parameters.get("headers").members();
  const [least, most] = delayRange(parameters.get("delay"));
  return {
    async: true,
    latency: Math.round((least + most) / 2),
    [method]: {
      url: templating.text(url, parameters),
      headers: objectFrom(headers.map(([name, header]) => [name, headerTexts(header, templating)[0] ?? ""])),
      content: body === undefined ? undefined : templating.text(body, parameters),
    },
  };
}

/** Each action's name and parameters. WireMock 2 wrote them as a map, and 3 writes a list. */
function readActions(actions: MappingNode): [name: string | undefined, parameters: MappingNode, at: MappingNode][] {
  if (isObject(actions.value)) return actions.members().map(([name, parameters]) => [name, parameters, parameters]);
  return actions.items().map((action) => [action.get("name").text(), action.get("parameters"), action]);
}

function readWebhooks(mapping: MappingNode): EventDefinition[] {
  const actions = ["postServeActions", "serveEventListeners"].flatMap((key) => readActions(mapping.get(key)));
  return actions.flatMap(
    ([name, parameters, at]) =>
      (name === "webhook" ? readWebhook(parameters) : at.refuseExtension("action", name)) ?? [],
  );
}

/** Spring Cloud Contract has the same default, since it serves its stubs with WireMock. */
export const DEFAULT_PRIORITY = 5;

/** The keys that only WireMock has, by which a mapping is recognised. */
export const OWN_MAPPING_KEYS = [
  ...["id", "uuid", "name", "priority", "persistent", "metadata", "insertionIndex"],
  ...["scenarioName", "requiredScenarioState", "newScenarioState", "postServeActions", "serveEventListeners"],
];

function readScenario(mapping: MappingNode): ContractDefinition["scenario"] {
  const name = mapping.get("scenarioName").text();
  const state = mapping.get("requiredScenarioState").text();
  const next = mapping.get("newScenarioState").text();
  return name === undefined || (state ?? next) === undefined ? undefined : { name, state, next };
}

/** Such a stub cannot be verified, since a generated request would name a body file that does not exist. */
const requestChoosesFile = (mapping: MappingNode): boolean =>
  !mapping.get("request").get("url").isSet &&
  /\{\{.*\brequest\./.test(String(mapping.get("response").get("bodyFileName").value));

/** If a path pattern was rewritten to see escapes, a stub without a name is still named after the pattern as written. */
function nameAfterPattern(written: MappingNode, { method, target }: RequestDefinition): string | undefined {
  if (target === undefined || written.firstKey(["url", "urlPattern"])) return undefined;
  const implied = written.firstKey(["bodyPatterns", "formParameters"]) ? "POST" : "GET";
  return `${typeof method === "string" ? method.toUpperCase() : implied} ${written.get("urlPathPattern").text()}`;
}

export function readMapping(mapping: MappingNode): ConvertedContract {
  mapping.allowOnly(["$schema", "description", "request", "response", ...OWN_MAPPING_KEYS]);
  const request = readRequest(mapping.get("request"));
  const response = readResponse(mapping.get("response"));
  const complete = readWebhooks(mapping);
  return {
    contract: {
      description: mapping.get("name").text() ?? nameAfterPattern(mapping.get("request"), request),
      scenario: readScenario(mapping),
      request,
      response,
      verify: requestChoosesFile(mapping) ? { skip: "the request picks its body file" } : undefined,
      on: complete.length > 0 ? { complete } : undefined,
    },
    where: mapping.where,
    priority: mapping.get("priority").number() ?? DEFAULT_PRIORITY,
  };
}
