import type { ExchangeDefinition, VerifyDefinition } from "../../contract/definition.js";
import { textOf } from "../../contract/json/print.js";
import type { Json, JsonObject } from "../../contract/json/value.js";
import type { Condition, Contract, Part, ValueCondition, VerifySettings } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import { loadError } from "../../contract/snippet.js";
import { VARIABLE_NAME } from "../../contract/variables.js";
import { readRequest } from "./read-request.js";
import {
  isLongForm,
  isSet,
  itemsOf,
  membersOf,
  NOTHING,
  readDuration,
  readFlag,
  readRules,
  refuse,
  type Surroundings,
} from "./reading.js";

const DEFAULT_VERIFY: VerifySettings = {
  match: NOTHING,
  matchHeaders: NOTHING,
  capture: NOTHING,
  given: NOTHING,
  request: NOTHING,
};
const WHOLE_NAME = new RegExp(`^${VARIABLE_NAME}$`);

function checkVariableNames(map: Record<string, unknown> | null | undefined, at: Place): void {
  const wrong = Object.keys(map ?? {}).find((name) => !WHOLE_NAME.test(name));
  if (wrong === undefined) return;
  throw loadError(
    at.child(wrong).position("key"),
    `"${wrong}" cannot name a variable: use a letter, then letters, digits, _ or -.`,
  );
}

function readVerify(verify: VerifyDefinition, at: Place, around: Surroundings): VerifySettings {
  checkVariableNames(verify.capture, at.child("capture"));
  const timeoutMs = readDuration(verify.timeout, at.child("timeout"));
  if (timeoutMs === 0) refuse(at.child("timeout"), "A timeout must be above 0.");
  return {
    necessity: readFlag(verify.necessity, at.child("necessity")),
    timeoutMs,
    match: readRules(verify.match, at.child("match")),
    matchHeaders: readRules(verify.matchHeaders, at.child("matchHeaders")),
    capture: membersOf(verify.capture, at.child("capture")).map(([name, path, place]) => ({ name, path, at: place })),
    given: itemsOf(verify.given, at.child("given")).map(([state]) =>
      isLongForm(state)
        ? { name: state.name, params: (state.params ?? {}) as JsonObject }
        : { name: state, params: {} },
    ),
    request: isSet(verify.request) ? readRequest(verify.request, at.child("request"), around) : NOTHING,
    skip: verify.skip ?? undefined,
  };
}

export const isAboutBody = (condition: Condition): boolean =>
  condition.kind === "value"
    ? ["text", "form", "jsonPath", "xpath"].includes(condition.field) && condition.operand !== "false"
    : ["json", "xml", "bytes"].includes(condition.kind);

/** `METHOD /uri`, the name of a contract without a description. */
export function routeName(conditions: readonly Condition[]): string {
  const written = (field: string): string | undefined => {
    const found = conditions.find((each): each is ValueCondition => each.kind === "value" && each.field === field);
    return typeof found?.operand === "string" ? found.operand : undefined;
  };
  const mounted = conditions.find((condition) => condition.kind === "mount")?.mount.prefix;
  return `${written("method") ?? (conditions.some(isAboutBody) ? "POST" : "GET")} ${written("uri") ?? mounted ?? "/"}`;
}

/** A contract from its own conditions and parts, with those of the settings around it. */
export function contractOf(
  definition: ExchangeDefinition,
  own: { request: readonly Condition[]; response: readonly Part[] | undefined; role?: Contract["role"] },
  at: Place,
  around: Surroundings,
): Contract {
  const request = around.request ? [...own.request, ...around.request] : own.request;
  const written = isSet(definition.description) ? textOf(definition.description as Json).trim() : "";
  if (isSet(definition.vars)) checkVariableNames(definition.vars, at.child("vars"));
  return {
    description: written || routeName(request),
    named: written !== "",
    role: own.role ?? "exchange",
    request,
    response: around.response ? [...around.response, ...(own.response ?? [])] : (own.response ?? NOTHING),
    hasResponse: own.response !== undefined,
    events: NOTHING,
    websocket: undefined,
    vars: (definition.vars ?? undefined) as JsonObject | undefined,
    verify: isSet(definition.verify) ? readVerify(definition.verify, at.child("verify"), around) : DEFAULT_VERIFY,
    enabled: true,
    at,
  };
}
