// Reads and writes the key `on`, which lists the calls that the mock makes to other servers.

import type { Place } from "../../../json/place.js";
import type { ContractEvent, EventCall } from "../../../model/contract.js";
import type {
  BodyDefinition,
  CallDefinition,
  CallMethod,
  ContractDefinition,
  EventDefinition,
  TextDefinition,
} from "../../../model/definition.js";
import type { ReportLoss } from "../../losses.js";
import type { FileNamer } from "../key-table.js";
import { isLongForm, itemsWithPlaces, type ReadSettings, readDuration, readFlag, refuse } from "../read-values.js";
import { BODY, contentKeys, readBodies } from "../response/body.js";
import { readResponse, writeResponse } from "../response.js";
import {
  type FormatSchema,
  fields,
  flag,
  forEachName,
  map,
  object,
  ofTypes,
  oneOrList,
  ref,
  SCALAR,
  string,
} from "../schema-builders.js";
import { readText, writeText } from "../text.js";

export const CALL_METHODS: CallMethod[] = ["get", "post", "put", "patch", "delete"];

export const EVENT_DEFS: Record<string, FormatSchema> = {
  event: object("Calls to make.", {
    async: flag("Make the calls after answering."),
    latency: ref("duration", "A pause before the calls."),
    ...forEachName("get post put patch delete", (method) => oneOrList("call", `A ${method} call, or a list of them.`)),
  }),
  call: object(
    "A call to another server.",
    {
      url: ref("text", "Its URL."),
      headers: map(ref("text"), "Its headers."),
      content: ofTypes(
        `${SCALAR} object`,
        "Its body.",
        fields({ ...BODY.schemas, raw: string("A text that is not trimmed."), template: ref("template") }),
      ),
      json: contentKeys.json.schema,
      json_template: contentKeys.json_template.schema,
    },
    ["url"],
  ),
};

function readCall(
  method: string,
  { url, content, ...rest }: CallDefinition,
  at: Place,
  settings: ReadSettings,
): EventCall {
  const isBody = isLongForm(content) && BODY.names.some((key) => key in content);
  const body = isBody ? (content as BodyDefinition) : { text: content as TextDefinition };
  const bodies = readBodies(body, at.child("content"), settings);
  return {
    method: method.toUpperCase(),
    url: readText(url ?? "", at.child("url")),
    parts: [...bodies, ...readResponse(rest, at, settings)],
  };
}

export function readEvent(event: EventDefinition, at: Place, settings: ReadSettings): ContractEvent {
  const calls = CALL_METHODS.flatMap((method) =>
    itemsWithPlaces(event[method], at.child(method)).map(([call, place]) => readCall(method, call, place, settings)),
  );
  if (calls.length === 0) refuse(at, 'An event needs a call, such as "get" or "post".');
  return {
    async: readFlag(event.async, at.child("async")) ?? false,
    latencyMs: readDuration(event.latency, at.child("latency")) ?? 0,
    calls,
  };
}

function writeCall({ url, parts }: EventCall, nameFile: FileNamer): CallDefinition {
  const { headers, json, json_template, ...body } = writeResponse(parts, nameFile);
  const keys = Object.keys(body);
  const content = keys.every((key) => key === "text") ? body.text : body;
  return { url: writeText(url), headers, json, json_template, content } as CallDefinition;
}

export function writeEvents(events: readonly ContractEvent[], nameFile: FileNamer): ContractDefinition["on"] {
  const written = events.flatMap(({ async, latencyMs, calls }) =>
    calls.map(
      (call, index): EventDefinition => ({
        async: async || undefined,
        latency: ((async || index === 0) && latencyMs) || undefined,
        [call.method.toLowerCase()]: writeCall(call, nameFile),
      }),
    ),
  );
  return written.length > 0 ? { complete: written.length > 1 ? written : written[0] } : undefined;
}

export function downgradeEvents(events: readonly EventDefinition[], lose: ReportLoss): ContractDefinition["on"] {
  const usable = events.filter((event) => event.get ?? event.post);
  if (events.length > 1 || usable.length < events.length)
    lose("more than one event call, and methods other than GET and POST");
  const [event] = usable;
  // Moco's jar accepts `async` and `latency` only together.
  return event && { complete: { ...event, latency: event.async ? event.latency || 1 : undefined } };
}
