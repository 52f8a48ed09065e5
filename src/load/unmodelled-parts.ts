import type { FileLocation } from "../formats/converter.js";
import { FixedPlace } from "../json/place.js";
import { canonicalJson, printPath } from "../json/print.js";
import { valueAt } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import type { UnmodelledPart } from "../model/unmodelled-part.js";
import { once } from "../util/lazy.js";
import type { LazyContractFile } from "./contract-file.js";

/**
 * The parts of another tool's file that its contracts do not model: each entry that gave a contract with neither a
 * request nor a response, such as a message, and each place at which the converter warned. `sources` says where each
 * contract is written.
 */
export function findUnmodelledParts(
  file: LazyContractFile,
  sources: ReadonlyMap<Contract, FileLocation | undefined>,
): UnmodelledPart[] {
  const contentAt = (where: FileLocation | undefined) => (): string =>
    typeof where === "object"
      ? canonicalJson(valueAt(file.data, where) ?? file.data ?? null)
      : file.position(where).lineText;
  const blank = [...sources]
    .filter(([{ role }]) => role === "blank")
    .map(([contract, where]) => ({
      name: `"${contract.description}", which is not an HTTP exchange,`,
      content: contentAt(where),
      contract,
      isSafeToAdd: true,
      at: contract.at,
    }));
  const byLocation = once(() => new Map(Array.from(sources, ([contract, where]) => [String(where), contract])));
  const warned = file.warnedAt.map(({ message, where }): UnmodelledPart => {
    const keys = typeof where === "object" ? where : [];
    const depth = keys.findLastIndex((_, index) => byLocation().has(String(keys.slice(0, index))));
    const contract = byLocation().get(String(depth < 0 ? where : keys.slice(0, depth)));
    const inside = printPath(keys.slice(Math.max(0, depth))).replace(/^\$\.?/, "");
    return {
      name: `${inside ? `the key ${inside}` : "a part"}, which mocoz does not fully apply,`,
      content: () => message + contentAt(where)(),
      contract,
      isSafeToAdd: false,
      at: new FixedPlace(file.source, () => file.position(where)),
    };
  });
  return [...blank, ...warned];
}
