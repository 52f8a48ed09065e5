import { prettyJson } from "../../json/print.js";
import { fromPlain, isObject, type JsonObject } from "../../json/value.js";
import type { BuiltInFile } from "../built-in-converter.js";
import type { ContractConverter } from "../converter.js";
import { withoutMessages, writeEach } from "../losses.js";
import { OWN_MAPPING_KEYS, readMapping } from "./read/mapping.js";
import { MappingNode } from "./read/mapping-node.js";
import { OWN_RESPONSE_KEYS } from "./read/response.js";
import { FlowScenarios, writeMappings } from "./write/mapping.js";

const OWN_REQUEST_KEY = /^url|Patterns$|Parameters$|^basicAuth|^customMatcher$/;

/** A mapping has `request` and `response`, like our contracts, so it is recognised by the keys inside them. */
function isMapping(data: JsonObject): boolean {
  const { request = {}, response = {} } = data;
  if (!("request" in data || "response" in data)) return false;
  if (!isObject(request) || !isObject(response) || "uri" in request || "description" in data) return false;
  if (["text", "json", "file"].some((key) => key in response)) return false;
  return (
    Object.keys(request).some((key) => OWN_REQUEST_KEY.test(key)) ||
    request.method === "ANY" ||
    OWN_RESPONSE_KEYS.some((key) => key in response) ||
    OWN_MAPPING_KEYS.some((key) => key in data)
  );
}

const hasMappings = ({ mappings }: JsonObject): boolean =>
  Array.isArray(mappings) && mappings.every((each) => isObject(each) && ("request" in each || "response" in each));

export const wireMockConverter: ContractConverter = {
  name: "wiremock",
  accepts: ({ data }) => isObject(data) && (isMapping(data) || hasMappings(data)),
  read(file: BuiltInFile) {
    const root = new MappingNode(file, isObject(file.data) ? file.data : undefined);
    const mappings = root.get("mappings");
    return { contracts: (mappings.isSet ? mappings.items() : [root]).map(readMapping) };
  },
  write(contracts) {
    const flows = new FlowScenarios(contracts.filter(({ definition }) => !definition.message));
    const { items, lost } = writeEach(
      contracts,
      withoutMessages((contract, lose) => writeMappings(contract, flows, lose)),
    );
    return {
      files: [{ name: "mappings/contracts.json", content: `${prettyJson(fromPlain({ mappings: items }))}\n` }],
      lost,
    };
  },
};
