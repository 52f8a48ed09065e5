import { prettyJson } from "../../json/print.js";
import { fromPlain, isObject, type Json, type JsonObject, objectAt } from "../../json/value.js";
import type { ContractConverter, ContractFile, ConvertedContract } from "../converter.js";
import { writeEach } from "../losses.js";
import { readInteraction } from "./read-interaction.js";
import { inFittingVersion } from "./versions.js";
import { writeInteraction, writeMessageInteraction } from "./write.js";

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
    const { items, lost } = writeEach(contracts, (contract, lose) =>
      contract.definition.message ? writeMessageInteraction(contract, lose) : writeInteraction(contract, lose),
    );
    // Pact needs unique descriptions, so a repeated one gets a number.
    const counts = new Map<Json | undefined, number>();
    const interactions = items.map((item): JsonObject => {
      const interaction = objectAt(fromPlain(item));
      const count = (counts.get(interaction.description) ?? 0) + 1;
      counts.set(interaction.description, count);
      return count > 1 ? { ...interaction, description: `${interaction.description} (${count})` } : interaction;
    });
    const pact = { consumer: { name: consumer }, provider: { name: provider }, ...inFittingVersion(interactions) };
    return { files: [{ name: `${consumer}-${provider}.json`, content: `${prettyJson(fromPlain(pact))}\n` }], lost };
  },
};
