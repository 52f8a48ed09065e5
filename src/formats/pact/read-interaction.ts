import { isJsonType } from "../../http/media-type.js";
import { toText } from "../../json/print.js";
import {
  entriesOf,
  fromPlain,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  objectAt,
  objectFrom,
  valueAt,
} from "../../json/value.js";
import type { ContractDefinition, StateDefinition } from "../../model/definition.js";
import { isContentTypeKey } from "../../model/message.js";
import { toArray } from "../../util/collections.js";
import { errorMessage } from "../../util/errors.js";
import type { ContractFile } from "../converter.js";
import { rulesBelow } from "./cascade.js";
import { buildExample } from "./examples.js";
import type { InteractionContext } from "./interaction-context.js";
import { type MessageSide, type PactMessage, readMessage } from "./message.js";
import { readRequest } from "./read-request.js";
import { readResponse } from "./read-response.js";

const inInteraction = (description: string | undefined, message: string): string =>
  `In ${description === undefined ? "this interaction" : `"${description}"`}, ${message}.`;

function readStates({ providerStates, providerState, provider_state }: JsonObject): StateDefinition[] {
  return toArray<Json>(providerStates ?? providerState ?? provider_state).flatMap((state): StateDefinition[] => {
    if (!isObject(state)) return state ? [toText(state)] : [];
    return state.name ? [{ name: toText(state.name), params: isObject(state.params) ? state.params : undefined }] : [];
  });
}

function readExample(interaction: JsonObject, side: MessageSide, context: InteractionContext): PactMessage {
  const message = readMessage(interaction, side, context);
  const kind = message.body?.kind;
  // Paths into a text or binary body belong to a Pact plug-in, such as those for CSV or server-sent events.
  if ((kind === "text" || kind === "binary") && rulesBelow(message.rules, "body").hasDeeperPaths)
    context.refuse("the rules name parts of a body that only a Pact plug-in can read", [side, "matchingRules"]);
  return buildExample(message, context);
}

/** What a reader makes of an interaction, apart from what all kinds of interaction share. */
type ReadParts = (interaction: JsonObject, context: InteractionContext) => ContractDefinition;

/** As in Pact, a response may have extra keys and a request may not. */
const readHttp: ReadParts = (interaction, context) => {
  const { request, sent } = readRequest(readExample(interaction, "request", context), context);
  const { response, verify } = readResponse(readExample(interaction, "response", context), context);
  return { request, response, verify: { request: sent, ...verify } };
};

/** A message is read as a response would be, with its metadata as the headers. */
const readAsynchronous: ReadParts = (interaction, context) => {
  const metadata = entriesOf(objectAt(interaction.metadata ?? interaction.metaData));
  const headerName = (name: string): string => (isContentTypeKey(name) ? "Content-Type" : name);
  const forHeaders = (written: Json | undefined): JsonObject =>
    objectFrom(
      entriesOf(objectAt(written)).map(([key, each]) => [key.replace(/^(\$\.)?meta[dD]ata\b/, "$1header"), each]),
    );
  const asResponse = fromPlain({
    headers: objectFrom(metadata.map(([name, value]) => [headerName(name), toText(value)])),
    body: interaction.contents === undefined ? interaction.content : interaction.contents,
    matchingRules: forHeaders(interaction.matchingRules),
    generators: forHeaders(interaction.generators),
  });
  const example = readExample({ ...interaction, response: asResponse }, "response", context);
  const { response, verify } = readResponse(example, context);
  const { status: _, headers: sent, ...body } = response;
  const headers = metadata.map(([name, value]): [string, unknown] => {
    const [text = toText(value)] = toArray(sent?.[headerName(name)]);
    return [name, text === toText(value) ? value : text];
  });
  const { "Content-Type": _type, ...rules } = verify.matchHeaders ?? {};
  return {
    message: { headers: objectFrom(headers), ...body },
    verify: { match: verify.match, matchHeaders: rules },
  };
};

function readWith(
  readParts: ReadParts,
  interaction: JsonObject,
  { refuse, warn }: Pick<InteractionContext, "refuse" | "warn">,
): ContractDefinition {
  const given = readStates(interaction);
  const skips = interaction.pending === true ? ["it is pending in its pact"] : [];
  const warned = new Set<string>();
  const context: InteractionContext = {
    vars: new Map(),
    params: new Map(
      given.flatMap((state) => (typeof state === "object" && isObject(state.params) ? entriesOf(state.params) : [])),
    ),
    refuse,
    warn(message, place) {
      // A generator for array items runs once for each item, but should warn only once.
      if (warned.size < warned.add(place.join() + message).size) warn(message, place);
    },
    skip(reason, place) {
      if (!skips.includes(reason)) skips.push(reason);
      this.warn(`${reason}, so it is not verified`, place);
    },
  };
  const plugins = Object.keys(objectAt(interaction.pluginConfiguration));
  for (const name of plugins)
    refuse(`the Pact plug-in "${name}" is needed, which mocoz cannot run`, ["pluginConfiguration", name]);
  if (plugins.length > 0) return {};
  try {
    const { verify, ...parts } = readParts(interaction, context);
    return {
      vars: context.vars.size > 0 ? objectFrom([...context.vars]) : undefined,
      ...parts,
      verify: {
        necessity: true,
        given: given.length > 1 ? given : given[0],
        ...verify,
        skip: skips.join("; ") || undefined,
      },
    };
  } catch (error) {
    refuse(errorMessage(error), []);
    return {};
  }
}

const BINARY_SCHEMA_TYPE = /avro|protobuf|grpc/i;

/** A message that cannot be read is skipped, so that the other interactions of its pact can still be used. */
function readMessageInteraction(interaction: JsonObject, warn: InteractionContext["warn"]): ContractDefinition {
  const metadata = entriesOf(objectAt(interaction.metadata ?? interaction.metaData));
  const type =
    metadata.find(([name]) => isContentTypeKey(name))?.[1] ?? valueAt(interaction, ["contents", "contentType"]);
  const reasons: string[] = [];
  const contract = readWith(readAsynchronous, interaction, {
    refuse: (reason) => reasons.push(reason),
    // The message was read as if it were under the key "response".
    warn: (message, place) => warn(message, place.slice(1)),
  });
  if (
    typeof type === "string" &&
    BINARY_SCHEMA_TYPE.test(type) &&
    !isJsonType(type) &&
    !isObject(contract.message?.json)
  )
    reasons.push(`its content is ${type}, which mocoz cannot decode`);
  return reasons.length > 0 ? { verify: { skip: reasons[0] } } : contract;
}

export function readInteraction(interaction: JsonObject, file: ContractFile, where: JsonKey[]): ContractDefinition {
  const description = interaction.description === undefined ? undefined : toText(interaction.description);
  const type = interaction.type ?? (where[0] === "messages" ? "Asynchronous/Messages" : "Synchronous/HTTP");
  const reporter =
    (method: "refuse" | "warn"): InteractionContext["warn"] =>
    (message, place) =>
      file[method](inInteraction(description, message), [...where, ...place]);
  if (type === "Asynchronous/Messages")
    return { description, ...readMessageInteraction(interaction, reporter("warn")) };
  if (type !== "Synchronous/HTTP")
    return {
      description,
      verify: { skip: `it is a Pact interaction of the type ${toText(type)}, which mocoz does not read` },
    };
  return { description, ...readWith(readHttp, interaction, { refuse: reporter("refuse"), warn: reporter("warn") }) };
}
