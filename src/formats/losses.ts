import { asJson, stringsIn } from "../json/value.js";
import type { ContractDefinition } from "../model/definition.js";
import type { ExportedContract, Written } from "./converter.js";

/** Records a feature of a contract that the target format cannot express. */
export type ReportLoss = (what: string) => void;

/** Writes each enabled contract, and collects the features that `write` reports as lost. */
export function writeEach<T>(
  contracts: readonly ExportedContract[],
  write: (contract: ExportedContract, lose: ReportLoss, index: number) => T[],
): { items: T[]; lost: Written["lost"] } {
  const lost: Written["lost"] = [];
  const items = contracts.flatMap((contract, index) => {
    const losses = new Set<string>();
    if (!contract.enabled) losses.add("a contract that is switched off (left out)");
    else if (contract.variables.length > 0) losses.add("variables (their examples are filled in)");
    const written = contract.enabled ? write(contract, (what) => losses.add(what), index) : [];
    for (const what of losses) lost.push({ description: contract.description, what });
    return written;
  });
  return { items, lost };
}

/** Wraps the writer of a format that has no messages. */
export const withoutMessages =
  <T>(write: (contract: ExportedContract, lose: ReportLoss) => T[]) =>
  (contract: ExportedContract, lose: ReportLoss): T[] => {
    if (!contract.definition.message) return write(contract, lose);
    lose("a message (left out)");
    return [];
  };

/** Our own formats lose only what no contract holds. */
export const ownFormatLosses = (contracts: readonly ExportedContract[]): Written["lost"] =>
  contracts.flatMap(
    ({ description, enabled, definition: { request, response, message, mount, websocket, verify } }) => {
      if (!enabled) return { description, what: "a contract that is switched off (it is now on)" };
      const isUnread = verify?.skip !== undefined && !(request ?? response ?? message ?? mount ?? websocket);
      return isUnread ? { description, what: `the content of a contract that was not read, since ${verify.skip}` } : [];
    },
  );

export function reportVerifyLoss({ verify }: ContractDefinition, lose: ReportLoss, kept: readonly string[] = []): void {
  for (const key of Object.keys(verify ?? {})) if (!kept.includes(key)) lose(`verify.${key}`);
}

export function reportFlowLoss({ after, scenario }: ContractDefinition, lose: ReportLoss): void {
  if (after) lose("after (the contract is always due)");
  if (scenario) lose("scenario (the contract answers in every state)");
}

export const usesAddressVariables = (value: unknown): boolean =>
  stringsIn(asJson(value)).some((text) => /\{(host|port)\}/.test(text));

export const fillDefaultAddress = (text: string): string =>
  text.replaceAll("{host}", "localhost").replaceAll("{port}", "12306");

/** Whether a response, at any depth, has one of the keys. The inside of a JSON body does not count. */
export function usesKey(value: unknown, ...keys: string[]): boolean {
  if (typeof value !== "object" || value === null) return false;
  return Object.entries(value).some(
    ([key, inner]) => keys.includes(key) || (key !== "json" && usesKey(inner, ...keys)),
  );
}

/** Reports a key as lost, and returns an empty object to stand in its place. */
export function omitKey(lose: ReportLoss, what: string): Record<string, never> {
  lose(what);
  return {};
}
