import { messageOf } from "../../contract/errors.js";
import { prettyJson } from "../../contract/json/print.js";
import { fromPlain, isObject } from "../../contract/json/value.js";
import type { ContractConverter, ContractFile, ConvertedContract } from "../converter.js";
import { writeEach } from "../lost.js";
import { type Interaction, readInteraction } from "./read.js";
import { writeInteraction } from "./write.js";

function readOne(interaction: Interaction, where: [string, number], file: ContractFile): ConvertedContract {
  const { type, description, request } = interaction;
  if (where[0] === "messages" || (type !== undefined && type !== "Synchronous/HTTP")) {
    return {
      contract: {
        description,
        verify: { skip: `it is a Pact interaction of the type ${type ?? "message"}, not HTTP` },
      },
      where,
    };
  }
  if (Object.keys(request?.generators ?? {}).length > 0)
    file.warn("Pact's generators are not applied: the example values are sent.", [...where, "request", "generators"]);
  try {
    return { contract: readInteraction(interaction, type !== undefined), where };
  } catch (error) {
    return file.fail(`In "${description}", ${messageOf(error)}.`, where);
  }
}

export const pactConverter: ContractConverter = {
  name: "pact",
  accepts: ({ data }) =>
    isObject(data) &&
    (Array.isArray(data.interactions) || Array.isArray(data.messages)) &&
    ["consumer", "provider", "metadata"].some((key) => isObject(data[key])),
  read(file) {
    const lists = file.data as Record<string, Interaction[] | undefined>;
    return {
      contracts: ["interactions", "messages"].flatMap((key) =>
        (lists[key] ?? []).map((each, index) => readOne(each, [key, index], file)),
      ),
    };
  },
  write(contracts, { consumer, provider }) {
    const { items, lost } = writeEach(contracts, writeInteraction);
    // Pact tells interactions apart by their description.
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
