import type { Place } from "../../json/place.js";
import type { Condition } from "../../model/condition.js";
import type { Contract, HttpContract } from "../../model/contract.js";
import type { ContractDefinition } from "../../model/definition.js";
import type { ResponsePart } from "../../model/response-part.js";
import { allConditions } from "../../model/walk.js";
import { readEvent } from "./contract/events.js";
import { buildContract } from "./contract/exchange.js";
import { readMessageContract } from "./contract/message.js";
import { readMount } from "./contract/mount.js";
import { readResource } from "./contract/resource.js";
import { readWebSocket } from "./contract/websocket.js";
import { isSet, itemsWithPlaces, type ReadSettings, refuse, trim } from "./read-values.js";
import { readRequest } from "./request.js";
import { readForward } from "./response/proxy.js";
import { readResponse } from "./response.js";
import { readText } from "./text.js";
import { subtreeCondition, underContext, uriCondition } from "./uri.js";
import { validateDefinition } from "./validate.js";

interface OwnParts {
  request: Condition[];
  response: ResponsePart[] | undefined;
  role?: HttpContract["role"];
}

/** Reads the response, and the request conditions that `mount`, `websocket` or `proxy` imply. */
function readOwnParts(definition: ContractDefinition, at: Place, settings: ReadSettings): OwnParts {
  const { mount, proxy, redirectTo, response, websocket } = definition;
  if (isSet(mount)) return readMount(mount, at.child("mount"), settings);
  if (isSet(websocket)) {
    const path = underContext(trim(websocket.uri ?? ""), settings);
    return { request: [uriCondition("eq", path, at)], response: [], role: "websocket" };
  }
  if (isSet(proxy)) {
    const forward = readForward(proxy, at.child("proxy"), settings);
    if (!("from" in forward.target))
      refuse(at.child("proxy"), 'A proxy beside "request" needs "from" and "to". One URL goes inside "response".');
    return {
      request: [uriCondition("startsWith", forward.target.from, at)],
      response: [{ kind: "proxy", forward, at: at.child("proxy") }],
    };
  }
  if (isSet(redirectTo)) {
    const place = at.child("redirectTo");
    const location: ResponsePart = { kind: "header", name: "Location", value: readText(redirectTo, place), at: place };
    return { request: [], response: [{ kind: "status", status: 302, at: place }, location] };
  }
  return {
    request: [],
    response: isSet(response) ? readResponse(response, at.child("response"), settings) : undefined,
  };
}

const isPathCondition = (condition: Condition): boolean =>
  condition.kind === "mount" || (condition.kind === "value" && condition.field === "uri");

/** Validates one written contract and converts it to the model. A `resource` gives several contracts. */
export function readContract(data: unknown, at: Place, settings: ReadSettings): Contract[] {
  const definition = validateDefinition("contract", data, at);
  if (isSet(definition.message)) return [readMessageContract(definition, definition.message, at, settings)];
  if (isSet(definition.resource)) return readResource(definition.resource, at.child("resource"), settings);
  const own = readOwnParts(definition, at, settings);
  if (isSet(definition.request)) own.request.push(...readRequest(definition.request, at.child("request"), settings));
  if (own.request.length === 0) own.role = own.response ? "fallback" : "blank";
  const isBelowContext =
    own.request.some(isPathCondition) ||
    own.request.some(
      (each) => each.kind === "any" && each.options.every((option) => allConditions(option).some(isPathCondition)),
    );
  if (settings.context !== undefined && !isBelowContext) own.request.unshift(subtreeCondition(settings.context, at));
  const contract = buildContract(definition, own, at, settings);
  if (isSet(definition.websocket))
    contract.websocket = readWebSocket(definition.websocket, at.child("websocket"), settings);
  if (isSet(definition.on))
    contract.events = itemsWithPlaces(definition.on.complete, at.below(["on", "complete"])).map(([event, place]) =>
      readEvent(event, place, settings),
    );
  return [contract];
}
