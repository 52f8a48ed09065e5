// Reads and writes `after` and `scenario`, which make a contract depend on those served before it.

import type { Place } from "../../../json/place.js";
import { toText } from "../../../json/print.js";
import { asJson, type JsonObject } from "../../../json/value.js";
import type { Condition } from "../../../model/condition.js";
import { routeName } from "../../../model/conditions.js";
import type { Contract, HttpContract } from "../../../model/contract.js";
import type { ExchangeDefinition } from "../../../model/definition.js";
import type { ResponsePart } from "../../../model/response-part.js";
import { EMPTY, isSet, itemsWithPlaces, type ReadSettings, refuse } from "../read-values.js";
import { anyJson, type FormatSchema, object, ofTypes, ref, string, stringOrList } from "../schema-builders.js";
import { withUrlMeanings } from "../uri.js";
import { checkVariableNames, DEFAULT_VERIFY, readVerify } from "./verify.js";

const FLOW_SCHEMAS: Record<string, FormatSchema> = {
  after: stringOrList("The contract is due once the one with this description, or any of these, has been served."),
  scenario: object(
    "A state that contracts share.",
    {
      name: string("The name of the scenario."),
      state: string('The contract matches only in this state. The first is "Started".'),
      next: string("The state that follows its answer."),
    },
    ["name"],
  ),
};

type Flow = Pick<Contract, "after" | "scenario">;

function readFlow({ after, scenario }: ExchangeDefinition, at: Place): Flow {
  if (Array.isArray(after) && after.length === 0) refuse(at.child("after"), '"after" needs at least one description.');
  return {
    after: isSet(after)
      ? itemsWithPlaces(after, at.child("after")).map(([written, place]) => ({
          description: written.trim(),
          at: place,
        }))
      : EMPTY,
    scenario: isSet(scenario)
      ? { name: scenario.name ?? "", state: scenario.state ?? undefined, next: scenario.next ?? undefined }
      : undefined,
  };
}

export function writeFlow({ after, scenario }: Flow): ExchangeDefinition {
  const descriptions = after.map(({ description }) => description);
  return { after: descriptions.length > 1 ? descriptions : descriptions[0], scenario };
}

// The keys that both a contract and an entry of a REST `resource` can have.

export const EXCHANGE_SCHEMAS: Record<string, FormatSchema> = {
  description: anyJson("The name of the contract. One that starts with # is served and not verified."),
  ...FLOW_SCHEMAS,
  vars: ofTypes("object", "Variables, each with an example value."),
  request: ref("request", "What a request must have. Without it, the contract answers whatever no other does."),
  response: ref("response", "The answer."),
  verify: ref("verify", "How the provider is verified."),
};

/** Builds a contract from its own request and response, plus those that a settings file adds to every contract. */
export function buildContract(
  definition: ExchangeDefinition,
  own: { request: readonly Condition[]; response: readonly ResponsePart[] | undefined; role?: HttpContract["role"] },
  at: Place,
  settings: ReadSettings,
): HttpContract {
  const conditions = settings.request ? [...own.request, ...settings.request] : own.request;
  const request = settings.literalUris ? conditions : withUrlMeanings(conditions);
  const { after, scenario } = readFlow(definition, at);
  const written = isSet(definition.description) ? toText(asJson(definition.description)).trim() : "";
  if (isSet(definition.vars)) checkVariableNames(definition.vars, at.child("vars"));
  return {
    description: written || routeName(request),
    named: written !== "",
    role: own.role ?? "exchange",
    after,
    scenario,
    request,
    response: settings.response ? [...settings.response, ...(own.response ?? [])] : (own.response ?? EMPTY),
    hasResponse: own.response !== undefined,
    events: EMPTY,
    websocket: undefined,
    vars: (definition.vars ?? undefined) as JsonObject | undefined,
    verify: isSet(definition.verify) ? readVerify(definition.verify, at.child("verify"), settings) : DEFAULT_VERIFY,
    enabled: true,
    at,
  };
}
