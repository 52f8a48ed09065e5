import type { ContractDefinition } from "../../../model/definition.js";
import type { ConvertedContract } from "../../converter.js";
import type { MappingNode } from "./mapping-node.js";
import { readRequest } from "./request.js";
import { readResponse } from "./response.js";
import { readWebhooks } from "./webhooks.js";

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

export function readMapping(mapping: MappingNode): ConvertedContract {
  mapping.allowOnly(["$schema", "description", "request", "response", ...OWN_MAPPING_KEYS]);
  const request = readRequest(mapping.get("request"));
  const response = readResponse(mapping.get("response"));
  const complete = readWebhooks(mapping);
  return {
    contract: {
      description: mapping.get("name").text(),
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
