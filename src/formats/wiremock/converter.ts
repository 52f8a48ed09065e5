import { messageOf } from "../../contract/errors.js";
import { prettyJson, sortedJson } from "../../contract/json/print.js";
import { fromPlain, isObject, type JsonObject } from "../../contract/json/value.js";
import type { ContractConverter, ConvertedContract } from "../converter.js";
import { writeEach } from "../lost.js";
import { RESPONSE_KEYS, readMappings } from "./read.js";
import { unsupported } from "./read-request.js";
import { writeMappings } from "./write.js";

const DEFAULT_PRIORITY = 5;

/** A single mapping has the keys of one of our contracts, so it is known by what is inside them. */
function isMapping(data: unknown): boolean {
  if (
    !isObject(data) ||
    !isObject(data.request) ||
    !isObject(data.response) ||
    "uri" in data.request ||
    "description" in data
  )
    return false;
  const [asked, answered] = [Object.keys(data.request), Object.keys(data.response)];
  if (["text", "json", "file"].some((key) => answered.includes(key))) return false;
  return (
    asked.some((key) => /^url|^bodyPatterns$/.test(key)) ||
    data.request.method === "ANY" ||
    answered.some((key) => RESPONSE_KEYS.includes(key) && key !== "status" && key !== "headers")
  );
}

/** The mappings that follow from one in its scenario. Only a plain run of answers to one request has a counterpart. */
function chainFrom(start: JsonObject, all: readonly JsonObject[]): { chain: JsonObject[]; isLoop: boolean } {
  const scenario = all.filter((each) => each.scenarioName === start.scenarioName);
  const chain = new Set([start]);
  let isLoop = false;
  for (const { newScenarioState } of chain) {
    const next = newScenarioState
      ? scenario.find((each) => each.requiredScenarioState === newScenarioState)
      : undefined;
    isLoop = next === start;
    if (next) chain.add(next);
  }
  if (
    chain.size < scenario.length ||
    scenario.length < 2 ||
    scenario.some(({ request }) => sortedJson(request ?? null) !== sortedJson(start.request ?? null))
  ) {
    throw unsupported("scenario across requests or files");
  }
  return { chain: [...chain], isLoop };
}

export const wireMockConverter: ContractConverter = {
  name: "wiremock",
  accepts: ({ data }) =>
    isMapping(data) ||
    (isObject(data) &&
      Array.isArray(data.mappings) &&
      data.mappings.every((each) => isObject(each) && "request" in each)),
  read(file) {
    const data = file.data as JsonObject;
    const mappings = (data.mappings ?? [data]) as JsonObject[];
    const contracts = mappings.flatMap((mapping, index): ConvertedContract[] => {
      const where = data.mappings ? ["mappings", index] : [];
      try {
        const start = mapping.scenarioName
          ? mappings.find(
              (each) => each.scenarioName === mapping.scenarioName && each.requiredScenarioState === "Started",
            )
          : undefined;
        if (start && start !== mapping) return [];
        const { chain, isLoop } = mapping.scenarioName
          ? chainFrom(mapping, mappings)
          : { chain: [mapping], isLoop: false };
        return [
          {
            contract: readMappings(chain, isLoop, file.path),
            where,
            priority: Number(mapping.priority ?? DEFAULT_PRIORITY),
          },
        ];
      } catch (error) {
        return file.fail(`${messageOf(error)}.`, where);
      }
    });
    return { contracts };
  },
  write(contracts) {
    // A fallback comes after all the others, wherever it stands.
    const { items, lost } = writeEach(contracts, (contract, lose, index) =>
      writeMappings(contract, lose, index + 1 + (contract.filled.request ? 0 : contracts.length)),
    );
    return {
      files: [{ name: "mappings/contracts.json", content: `${prettyJson(fromPlain({ mappings: items }))}\n` }],
      lost,
    };
  },
};
