import { prettyJson, toText } from "../../json/print.js";
import {
  entriesOf,
  fromPlain,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  objectFrom,
} from "../../json/value.js";
import type { ContractDefinition, StateDefinition } from "../../model/definition.js";
import { toArray } from "../../util/collections.js";
import { errorMessage } from "../../util/errors.js";
import type { ContractConverter, ContractFile, ConvertedContract } from "../converter.js";
import { writeEach } from "../losses.js";
import { rulesBelow } from "./cascade.js";
import { buildExample } from "./examples.js";
import type { InteractionContext } from "./interaction-context.js";
import { type MessageSide, type PactMessage, readMessage } from "./message.js";
import { readRequest } from "./read-request.js";
import { readResponse } from "./read-response.js";
import { writeInteraction } from "./write.js";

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

/** Reads one HTTP interaction. As in Pact, a response may have extra keys and a request may not. */
function readHttp(
  interaction: JsonObject,
  description: string | undefined,
  file: ContractFile,
  where: JsonKey[],
): ContractDefinition {
  const given = readStates(interaction);
  const skips = interaction.pending === true ? ["it is pending in its pact"] : [];
  const warned = new Set<string>();
  const context: InteractionContext = {
    vars: new Map(),
    params: new Map(
      given.flatMap((state) => (typeof state === "object" && isObject(state.params) ? entriesOf(state.params) : [])),
    ),
    refuse: (message, place) => file.refuse(inInteraction(description, message), [...where, ...place]),
    warn(message, place) {
      // A generator for array items runs once for each item, but should warn only once.
      if (warned.size < warned.add(place.join() + message).size)
        file.warn(inInteraction(description, message), [...where, ...place]);
    },
    skip(reason, place) {
      if (!skips.includes(reason)) skips.push(reason);
      this.warn(`${reason}, so it is not verified`, place);
    },
  };
  const plugins = isObject(interaction.pluginConfiguration) ? Object.keys(interaction.pluginConfiguration) : [];
  for (const name of plugins)
    context.refuse(`the Pact plug-in "${name}" is needed, which mocoz cannot run`, ["pluginConfiguration", name]);
  if (plugins.length > 0) return { description };
  const { request, sent } = readRequest(readExample(interaction, "request", context), context);
  const { response, verify } = readResponse(readExample(interaction, "response", context), context);
  return {
    description,
    vars: context.vars.size > 0 ? objectFrom([...context.vars]) : undefined,
    request,
    response,
    verify: {
      necessity: true,
      given: given.length > 1 ? given : given[0],
      request: sent,
      ...verify,
      skip: skips.join("; ") || undefined,
    },
  };
}

function readInteraction(interaction: JsonObject, file: ContractFile, where: JsonKey[]): ContractDefinition {
  const description = interaction.description === undefined ? undefined : toText(interaction.description);
  const type = interaction.type ?? (where[0] === "messages" ? "message" : "Synchronous/HTTP");
  if (type !== "Synchronous/HTTP")
    return { description, verify: { skip: `it is a Pact interaction of the type ${toText(type)}, not HTTP` } };
  try {
    return readHttp(interaction, description, file, where);
  } catch (error) {
    file.refuse(inInteraction(description, errorMessage(error)), where);
    return { description };
  }
}

function readList(file: ContractFile, key: string): ConvertedContract[] {
  const list = isObject(file.data) ? file.data[key] : undefined;
  return (Array.isArray(list) ? list : []).flatMap((interaction, index) => {
    const where = [key, index];
    if (isObject(interaction)) return { contract: readInteraction(interaction, file, where), where };
    file.refuse("An interaction is an object with a request and a response.", where);
    return [];
  });
}

export const pactConverter: ContractConverter = {
  name: "pact",
  accepts: ({ data }) =>
    isObject(data) &&
    (Array.isArray(data.interactions) || Array.isArray(data.messages)) &&
    ["consumer", "provider", "metadata"].some((key) => isObject(data[key])),
  read: (file) => ({ contracts: [...readList(file, "interactions"), ...readList(file, "messages")] }),
  write(contracts, { consumer, provider }) {
    const { items, lost } = writeEach(contracts, writeInteraction);
    // Pact needs unique descriptions, so a repeated one gets a number.
    const counts = new Map<string, number>();
    const interactions = (items as { description: string }[]).map((interaction) => {
      const count = (counts.get(interaction.description) ?? 0) + 1;
      counts.set(interaction.description, count);
      return count > 1 ? { ...interaction, description: `${interaction.description} (${count})` } : interaction;
    });
    const pact = {
      consumer: { name: consumer },
      provider: { name: provider },
      interactions,
      metadata: { pactSpecification: { version: "3.0.0" } },
    };
    return { files: [{ name: `${consumer}-${provider}.json`, content: `${prettyJson(fromPlain(pact))}\n` }], lost };
  },
};
