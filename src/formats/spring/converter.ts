import { readdirSync } from "node:fs";
import path from "node:path";
import { isObject, type Json, type JsonKey, valueAt } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { pluralize } from "../../util/wording.js";
import type { BuiltInContract } from "../built-in-converter.js";
import type { ContractConverter, ContractFile } from "../converter.js";
import { DEFAULT_PRIORITY } from "../wiremock/read/mapping.js";
import { REQUEST_KEYS, readRequest } from "./read-request.js";
import { OUTPUT_MESSAGE_KEYS, RESPONSE_KEYS, readOutputMessage, readResponse } from "./read-response.js";
import { type SectionFile, YamlSection } from "./section.js";
import { isSpringCode, isSpringYaml, parseSpringYaml } from "./yaml.js";

const STEP_FILE = /^\d+_.*\.ya?ml$/i;

const stateBefore = (step: number): string => (step === 0 ? "Started" : `Step${step}`);

/** Files named `1_login.yml`, `2_cart.yml` are the steps of their folder's scenario, in the order of their names. */
function scenarioOf(file: string): ContractDefinition["scenario"] {
  if (!STEP_FILE.test(path.basename(file))) return undefined;
  const folder = path.dirname(file);
  const steps = readdirSync(folder)
    .filter((name) => STEP_FILE.test(name))
    .sort();
  const step = steps.indexOf(path.basename(file));
  if (steps.length < 2) return undefined;
  // The step names keep the scenario apart from one in another folder of the same name.
  const name = `${path.basename(folder)}: ${steps.map((each) => path.parse(each).name).join(", ")}`;
  return { name, state: stateBefore(step), next: step < steps.length - 1 ? stateBefore(step + 1) : undefined };
}

const KEYS = [
  "request",
  "response",
  "input",
  "outputMessage",
  "name",
  "description",
  "label",
  "priority",
  "ignored",
  "inProgress",
  "metadata",
] as const;

const EXPORT_HINT =
  "This Spring Cloud Contract is code, which needs a JVM. Export the contracts as YAML, and load that folder. On the project's test classpath, run: " +
  "java org.springframework.cloud.contract.verifier.util.ToFileContractsTransformer org.springframework.cloud.contract.verifier.converter.YamlContractConverter OUTPUT_FOLDER CONTRACTS_FOLDER";

type Contract = YamlSection<(typeof KEYS)[number]>;

function skipReason(contract: Contract): string | undefined {
  const commands = [...new Set(contract.commands)];
  if (contract.flag("ignored")) return "it is marked as ignored";
  if (contract.flag("inProgress")) return "it is marked as in progress";
  return commands.length > 0
    ? `it needs ${pluralize(commands.length, "Java command")}: ${commands.join(", ")}`
    : undefined;
}

/** Metadata is for Spring's extensions and is ignored. These two keys would change the stub, so they get a warning. */
function warnOfMetadata(contract: Contract): void {
  for (const name of ["wiremock.stubMapping", "verifier.tool"]) {
    const keys = name.split(".");
    if (valueAt(contract.value("metadata"), keys))
      contract.file.warn(`metadata.${name} is not applied: the mock goes by the request and response alone.`, [
        ...contract.where,
        "metadata",
        ...keys,
      ]);
  }
}

/** A message that cannot be read is skipped, so that the other contracts of its folder can still be used. */
function readMessageContract(file: ContractFile, data: Json, where: JsonKey[]): ContractDefinition {
  const reasons: string[] = [];
  const lenient: SectionFile = {
    sibling: (name) => file.sibling(name),
    warn: (message, place) => file.warn(message, place),
    refuse: (message) => reasons.push(`its outputMessage cannot be read. ${message.replace(/\.$/, "")}`),
  };
  const contract = new YamlSection(lenient, where, data, KEYS);
  if (contract.value("outputMessage") === undefined)
    return { verify: { skip: "it is a Spring contract for an input message, with no outputMessage" } };
  const { message, verify } = readOutputMessage(contract.section("outputMessage", OUTPUT_MESSAGE_KEYS));
  if (valueAt(data, ["input", "messageFrom"]) !== undefined)
    file.warn("The input message is not sent. The function or URL that gives the output message must cause it.", [
      ...where,
      "input",
    ]);
  if (isObject(message?.text) && "template" in message.text)
    reasons.push("its outputMessage is a template over its input");
  if (reasons.length > 0) return { verify: { skip: reasons[0] } };
  return { message, verify: { necessity: true, ...verify, skip: skipReason(contract) } };
}

function readContract(file: ContractFile, data: Json, where: JsonKey[], defaultName: string): BuiltInContract {
  const contract = new YamlSection(file, where, data, KEYS);
  const description = contract.text("name") || defaultName;
  const messagePart = contract.value("input") ?? contract.value("outputMessage");
  if (contract.value("request") === undefined && messagePart !== undefined)
    return { contract: { description, ...readMessageContract(file, data, where) }, where };
  const { request, sent } = readRequest(contract.section("request", REQUEST_KEYS));
  const section = contract.section("response", RESPONSE_KEYS);
  const { response, verify } = readResponse(section);
  section.requireAny("status");
  warnOfMetadata(contract);
  return {
    contract: {
      description,
      // A file that the user names may be loaded without the earlier steps, so it joins no scenario.
      scenario: file.named ? undefined : scenarioOf(file.path),
      request,
      response,
      verify: { necessity: true, request: sent, ...verify, skip: skipReason(contract) },
    },
    where,
    // Spring makes no stub of an ignored contract.
    enabled: !contract.flag("ignored"),
    priority: contract.number("priority") ?? DEFAULT_PRIORITY,
    replaces: false,
  };
}

export const springConverter: ContractConverter = {
  name: "spring",
  accepts: (file) => isSpringYaml(file) || isSpringCode(file),
  read(file) {
    if (isSpringCode(file)) {
      file.refuse(EXPORT_HINT);
      return { contracts: [] };
    }
    const data = parseSpringYaml(file);
    const { name } = path.parse(file.path);
    if (!Array.isArray(data)) return { contracts: [readContract(file, data, [], name)] };
    const nameAt = (index: number): string => (data.length > 1 ? `${name}_${index}` : name);
    return { contracts: data.map((item, index) => readContract(file, item, [index], nameAt(index))) };
  },
};
