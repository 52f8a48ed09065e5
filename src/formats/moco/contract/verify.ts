import type { Place } from "../../../json/place.js";
import { loadError } from "../../../json/snippet.js";
import { type JsonObject, objectFrom } from "../../../json/value.js";
import type { VerifySettings } from "../../../model/contract.js";
import type { VerifyDefinition } from "../../../model/definition.js";
import { VARIABLE_NAME } from "../../../model/variables.js";
import type { FileNamer } from "../key-table.js";
import {
  DURATION_FIELDS,
  EMPTY,
  isLongForm,
  isSet,
  itemsWithPlaces,
  membersWithPlaces,
  type ReadSettings,
  readDuration,
  readFlag,
  refuse,
} from "../read-values.js";
import { readRequest, writeRequest } from "../request.js";
import { readRules, readStatuses, rulesSchema, STATUSES_SCHEMA, writeRules, writeStatuses } from "../rules.js";
import { type FormatSchema, fields, flag, map, object, ofTypes, oneOrList, ref, string } from "../schema-builders.js";
import { withUrlMeanings } from "../uri.js";

export const VERIFY_DEFS: Record<string, FormatSchema> = {
  state: ofTypes(
    "string object",
    "A provider state.",
    fields({ name: string("Its name."), params: ofTypes("object", "Values for its handler.") }, ["name"]),
  ),
  verify: object("How the provider is verified.", {
    necessity: flag("The provider's JSON objects may hold more keys."),
    status: STATUSES_SCHEMA,
    timeout: ref("duration", "Milliseconds for the whole response."),
    retry: ofTypes(
      "number string object",
      "Repeat the request until the contract passes, for this many milliseconds.",
      fields({
        within: ref("duration", "For how long."),
        every: ref("duration", "The pause between requests. The default is 100 ms."),
        ...DURATION_FIELDS,
      }),
    ),
    match: rulesSchema("JSONPath, or XPath for XML → a rule for the values there."),
    matchHeaders: rulesSchema("Header name → a rule for its value."),
    capture: map({ type: "string" }, "Variable → a JSONPath into the response body."),
    given: oneOrList("state", "The provider state, or a list of them."),
    request: ref("request", "Literal request parts to send, where the matchers give no realistic value."),
    skip: string("Why this contract is served and not verified."),
  }),
};

export const DEFAULT_VERIFY: VerifySettings = {
  match: EMPTY,
  matchHeaders: EMPTY,
  capture: EMPTY,
  given: EMPTY,
  request: EMPTY,
};
const WHOLE_NAME = new RegExp(`^${VARIABLE_NAME}$`);

export function checkVariableNames(map: Record<string, unknown> | null | undefined, at: Place): void {
  const wrong = Object.keys(map ?? {}).find((name) => !WHOLE_NAME.test(name));
  if (wrong === undefined) return;
  throw loadError(
    at.child(wrong).position("key"),
    `"${wrong}" cannot name a variable: use a letter, then letters, digits, _ or -.`,
  );
}

function readRetry(retry: NonNullable<VerifyDefinition["retry"]>, at: Place): VerifySettings["retry"] {
  if (!isLongForm(retry) || "duration" in retry) return { withinMs: readDuration(retry, at) ?? 0 };
  const withinMs = readDuration(retry.within, at.child("within")) ?? refuse(at, '"retry" needs the key "within".');
  return { withinMs, everyMs: readDuration(retry.every, at.child("every")) };
}

export function readVerify(verify: VerifyDefinition, at: Place, settings: ReadSettings): VerifySettings {
  checkVariableNames(verify.capture, at.child("capture"));
  const timeoutMs = readDuration(verify.timeout, at.child("timeout"));
  if (timeoutMs === 0) refuse(at.child("timeout"), "A timeout must be above 0.");
  return {
    necessity: readFlag(verify.necessity, at.child("necessity")),
    status: readStatuses(verify.status, at.child("status")),
    timeoutMs,
    retry: isSet(verify.retry) ? readRetry(verify.retry, at.child("retry")) : undefined,
    match: readRules(verify.match, at.child("match")),
    matchHeaders: readRules(verify.matchHeaders, at.child("matchHeaders")),
    capture: membersWithPlaces(verify.capture, at.child("capture")).map(([name, path, place]) => ({
      name,
      path,
      at: place,
    })),
    given: itemsWithPlaces(verify.given, at.child("given")).map(([state]) =>
      isLongForm(state)
        ? { name: state.name, params: (state.params ?? {}) as JsonObject }
        : { name: state, params: {} },
    ),
    request: isSet(verify.request)
      ? withUrlMeanings(readRequest(verify.request, at.child("request"), settings))
      : EMPTY,
    skip: verify.skip ?? undefined,
  };
}

export function writeVerify(verify: VerifySettings, nameFile: FileNamer): VerifyDefinition | undefined {
  const given = verify.given.map((state) => (Object.keys(state.params).length > 0 ? state : state.name));
  const written: VerifyDefinition = {
    given: given.length > 1 ? given : given[0],
    request: verify.request.length > 0 ? writeRequest(verify.request, nameFile) : undefined,
    necessity: verify.necessity,
    status: writeStatuses(verify.status),
    timeout: verify.timeoutMs,
    retry: verify.retry && { within: verify.retry.withinMs, every: verify.retry.everyMs },
    match: writeRules(verify.match),
    matchHeaders: writeRules(verify.matchHeaders),
    capture: verify.capture.length > 0 ? objectFrom(verify.capture.map(({ name, path }) => [name, path])) : undefined,
    skip: verify.skip,
  };
  return Object.values(written).some((value) => value !== undefined) ? written : undefined;
}
