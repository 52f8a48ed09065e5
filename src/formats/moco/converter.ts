import { prettyJson } from "../../json/print.js";
import { asJson, fromPlain, isObject, type Json, mapLeaves, objectAt } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { toArray } from "../../util/collections.js";
import { closestWord } from "../../util/wording.js";
import type { ContractConverter, ContractFile, ConvertedFile, ExportedContract } from "../converter.js";
import {
  fillDefaultAddress,
  ownFormatLosses,
  type ReportLoss,
  reportFlowLoss,
  reportVerifyLoss,
  usesAddressVariables,
  usesKey,
  withoutMessages,
  writeEach,
} from "../losses.js";
import { downgradeEvents } from "./contract/events.js";
import { downgradeWebSocket } from "./contract/websocket.js";
import { expandAnyOf, REQUEST } from "./request.js";
import { RESPONSE } from "./response.js";
import { isDefinitionsEntry, resolveSharedDefinitions, shareDefinitions } from "./shared-definitions.js";
import { allowedKeys } from "./validate.js";

/** Rewrites a contract so that Moco's own jar accepts it, and reports the features that are lost. */
function downgradeContract({ filled }: ExportedContract, lose: ReportLoss): ContractDefinition[] {
  const { description, request = {}, response, mount, websocket, on } = filled;
  reportVerifyLoss(filled, lose);
  reportFlowLoss(filled, lose);
  if (usesKey(filled.response, "engine")) lose("a Handlebars template (Moco refuses its file)");
  if (usesAddressVariables(filled)) lose("{host} and {port} (they became localhost and 12306)");
  if (!response && !mount && !websocket && !filled.request)
    lose("a contract with no request and no response (left out)");
  return (response || mount || websocket || filled.request ? expandAnyOf(request) : []).map((option) => {
    const downgraded = REQUEST.downgrade(option, lose);
    const contract = fromPlain({
      description,
      request: Object.keys(downgraded).length > 0 ? downgraded : undefined,
      response: mount || websocket ? undefined : RESPONSE.downgrade(response ?? {}, lose),
      mount: mount && RESPONSE.downgrade(mount, lose),
      websocket: websocket && downgradeWebSocket(websocket, lose),
      on: downgradeEvents(toArray(on?.complete), lose),
    });
    return mapLeaves(contract, (leaf) =>
      typeof leaf === "string" ? fillDefaultAddress(leaf) : leaf,
    ) as ContractDefinition;
  });
}

const TOP_LEVEL_KEYS = ["request", "response", "redirectTo", "mount", "proxy", "resource", "websocket"];

/** Whether a value is meant as a contract, even with a misspelt key. Such a file must fail, not be skipped. */
function looksLikeContract(item: unknown): boolean {
  if (!isObject(item)) return false;
  const keys = Object.keys(item);
  // A package.json may also have "proxy" or "resource", but with a string as the value.
  if (TOP_LEVEL_KEYS.some((key) => key in item && (isObject(item[key]) || !/^(proxy|resource|mount)$/.test(key))))
    return true;
  const meant = keys.map((key) => closestWord(key, allowedKeys("contract"), key.length > 5 ? 2 : 0));
  const messageKey = keys[meant.indexOf("message")];
  if (messageKey === undefined) return keys.length > 0 && meant.every(Boolean);
  // Many JSON bodies have a "message" too.
  const inside = Object.keys(objectAt(item[messageKey])).map((key) => allowedKeys("message").includes(key));
  if (meant.includes("description") || meant.includes("verify"))
    return inside.includes(true) || (inside.length > 0 && meant.every(Boolean));
  return inside.length > 0 && inside.every(Boolean) && meant.every(Boolean);
}

export const containsContracts = ({ data, named }: ContractFile): boolean =>
  data !== undefined && (named || toArray(data).length === 0 || toArray(data).some(looksLikeContract));

export function readDefinitions({ data }: ContractFile): ConvertedFile {
  if (!Array.isArray(data))
    return { contracts: data === null ? [] : [{ contract: data as ContractDefinition, where: [] }] };
  resolveSharedDefinitions(data);
  return {
    contracts: data.flatMap((contract, index) =>
      contract === null || isDefinitionsEntry(contract) ? [] : { contract, where: [index] },
    ),
  };
}

export const writeDefinitions = (contracts: readonly ExportedContract[]): Json =>
  shareDefinitions(contracts.map(({ definition }) => asJson(definition)));

export const mocoConverter: ContractConverter = {
  name: "moco",
  accepts: containsContracts,
  read: readDefinitions,
  write(contracts) {
    const { items, lost } = writeEach(contracts, withoutMessages(downgradeContract));
    // Moco's WebSocket works only as the last contract.
    const ordered = items.sort((a, b) => Number("websocket" in a) - Number("websocket" in b));
    return { files: [{ name: "moco.json", content: `${prettyJson(asJson(ordered))}\n` }], lost };
  },
};

/** Our own format, with nothing left out. */
export const jsonConverter: ContractConverter = {
  name: "json",
  accepts: (file) => containsContracts(file) && !/\.ya?ml$/i.test(file.path),
  read: readDefinitions,
  write: (contracts) => ({
    files: [{ name: "contracts.json", content: `${prettyJson(writeDefinitions(contracts))}\n` }],
    lost: ownFormatLosses(contracts),
  }),
};
