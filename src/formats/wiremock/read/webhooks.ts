import { printJson } from "../../../json/print.js";
import { isObject, objectFrom } from "../../../json/value.js";
import type { EventDefinition } from "../../../model/definition.js";
import { delayRange } from "./delay.js";
import type { MappingNode } from "./mapping-node.js";
import { headerTexts } from "./response.js";
import { ResponseTemplating } from "./templating.js";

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

export function readWebhooks(mapping: MappingNode): EventDefinition[] {
  const actions = ["postServeActions", "serveEventListeners"].flatMap((key) => readActions(mapping.get(key)));
  return actions.flatMap(
    ([name, parameters, at]) =>
      (name === "webhook" ? readWebhook(parameters) : at.refuseExtension("action", name)) ?? [],
  );
}
