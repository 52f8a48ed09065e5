import { matchKey } from "../model/conditions.js";
import type { Contract } from "../model/contract.js";
import type { ContractRank, FileContracts } from "./read-file.js";

/** Sorts by priority. Of `replaces` contracts with the same request, only the latest of the best priority stays. */
function sortByPriority(ranked: readonly (readonly [Contract, ContractRank])[]): Contract[] {
  const replacing = ranked.filter(([, rank]) => rank.replaces).reverse();
  const others = ranked.filter(([, rank]) => !rank.replaces);
  const sorted = [...replacing, ...others].sort(([, a], [, b]) => a.priority - b.priority);
  const taken = new Set<string>();
  return sorted.flatMap(([contract, { replaces }]) => {
    if (!replaces) return contract;
    const key = matchKey(contract);
    if (taken.has(key)) return [];
    taken.add(key);
    return contract;
  });
}

/** Joins the files' contracts in order. Those with a priority form one block, at the first file that has any. */
export function joinFiles(reads: readonly FileContracts[]): Contract[] {
  const firstRanked = reads.find((read) => read.ranks.size > 0);
  return reads.flatMap((read) => [
    ...(read === firstRanked ? sortByPriority(reads.flatMap(({ ranks }) => [...ranks])) : []),
    ...read.contracts.filter((each) => !read.ranks.has(each)),
  ]);
}
