import { prettyJson } from "../../json/print.js";
import { asJson, isObject } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { toArray } from "../../util/collections.js";
import { closestWord } from "../../util/wording.js";
import type { ContractConverter, ContractFile, ConvertedFile } from "../converter.js";
import { disabledContractLosses, writeEach } from "../losses.js";
import { downgradeContract } from "./downgrade.js";
import { allowedKeys } from "./validate.js";

const TOP_LEVEL_KEYS = ["request", "response", "redirectTo", "mount", "proxy", "resource", "websocket"];

/** Whether a value is meant as a contract, even with a misspelt key. Such a file must fail, not be skipped. */
function looksLikeContract(item: unknown): boolean {
  if (!isObject(item)) return false;
  const keys = Object.keys(item);
  // A package.json may also have "proxy" or "resource", but with a string as the value.
  if (TOP_LEVEL_KEYS.some((key) => key in item && (isObject(item[key]) || !/^(proxy|resource|mount)$/.test(key))))
    return true;
  return (
    keys.length > 0 &&
    keys.every((key) => closestWord(key, allowedKeys("contract"), key.length > 5 ? 2 : 0) !== undefined)
  );
}

export const containsContracts = ({ data, named }: ContractFile): boolean =>
  data !== undefined && (named || toArray(data).length === 0 || toArray(data).some(looksLikeContract));

export function readDefinitions({ data }: ContractFile): ConvertedFile {
  if (!Array.isArray(data))
    return { contracts: data === null ? [] : [{ contract: data as ContractDefinition, where: [] }] };
  return { contracts: data.flatMap((contract, index) => (contract === null ? [] : { contract, where: [index] })) };
}

export const mocoConverter: ContractConverter = {
  name: "moco",
  accepts: containsContracts,
  read: readDefinitions,
  write(contracts) {
    const { items, lost } = writeEach(contracts, downgradeContract);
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
    files: [
      { name: "contracts.json", content: `${prettyJson(asJson(contracts.map(({ definition }) => definition)))}\n` },
    ],
    lost: disabledContractLosses(contracts),
  }),
};
