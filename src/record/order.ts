// This file writes `after`, which has two uses. It tells the mock which of several matching contracts answers, and it
// tells `verify` in which order to run the contracts of different files.

import { readRequest } from "../formats/moco/request.js";
import { placeInCode } from "../json/place.js";
import { canonicalJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import type { RequestMatcher } from "../match/condition-kind.js";
import { compileConditions } from "../match/conditions.js";
import { Variables } from "../model/variables.js";
import { getOrCreate } from "../util/collections.js";
import { type DraftContract, isRead } from "./exchange.js";

const isWrite = ({ exchange }: DraftContract): boolean => !isRead(exchange);

/** Maps each contract to the latest earlier one that overlaps with it: one matches the other's request. */
function findOverlapping(entries: readonly DraftContract[], folder: string): Map<DraftContract, DraftContract> {
  const variables = new Variables([], { given: entries.flatMap(({ vars }) => [...vars.keys()]) });
  const around = { folders: { roots: [folder] } };
  const checks = new Map<DraftContract, RequestMatcher>();
  const matches = (entry: DraftContract, { exchange }: DraftContract): boolean =>
    getOrCreate(checks, entry, () => {
      const { path, queries } = entry.exchange.request;
      // The variable of a link matches only its example, so the recorded path and query are used instead.
      const request = {
        ...entry.request,
        ...(entry.followsLink && { uri: path, queries: Object.fromEntries(queries) }),
      };
      return compileConditions(readRequest(request, placeInCode(folder, 1), around), variables);
    }).test(exchange.request);
  const byMethod = new Map<string, DraftContract[]>();
  const overlapping = new Map<DraftContract, DraftContract>();
  for (const entry of entries) {
    const earlier = getOrCreate(byMethod, entry.exchange.request.method, (): DraftContract[] => []);
    const overlap = earlier.findLast((other) => matches(entry, other) || matches(other, entry));
    if (overlap) overlapping.set(entry, overlap);
    earlier.push(entry);
  }
  return overlapping;
}

/** Removes each read that only repeats an earlier contract, unless a later contract must wait for it. */
function withoutRepeats(
  entries: readonly DraftContract[],
  overlapping: ReadonlyMap<DraftContract, DraftContract>,
): DraftContract[] {
  const fingerprint = ({ request, stableResponse }: DraftContract): string =>
    canonicalJson(fromPlain(request)) + stableResponse;
  const kept: DraftContract[] = [];
  let awaited = new Set<DraftContract>();
  for (const [index, entry] of [...entries.entries()].reverse()) {
    const overlap = overlapping.get(entry);
    const isRepeat =
      overlap !== undefined &&
      fingerprint(overlap) === fingerprint(entry) &&
      !entries.slice(entries.indexOf(overlap), index + 1).some(isWrite);
    if (isRepeat && !awaited.has(entry)) continue;
    if (isWrite(entry)) awaited = new Set();
    else if (overlap) awaited.add(overlap);
    kept.push(entry);
  }
  return kept.reverse();
}

/**
 * Sets `after` so that a write runs after everything that came before it, and a read after the writes before it.
 * Nothing is added for an order that follows from the order within files. Exchanges that overlapped in time do not wait
 * for each other.
 */
export function addAfter(all: readonly DraftContract[], folder: string): DraftContract[] {
  const overlapping = findOverlapping(all, folder);
  const entries = withoutRepeats(all, overlapping);
  /** For each contract, the start time of the last contract of each file that is certain to run before it. */
  const pasts = new Map<DraftContract, Map<string, number>>();
  const files = new Map<string, DraftContract[]>();
  const startOf = ({ exchange }: DraftContract): number => exchange.started;
  let write: DraftContract | undefined;
  for (const entry of entries) {
    const own = getOrCreate(files, entry.resource, (): DraftContract[] => []);
    const past = new Map([[entry.resource, startOf(entry)]]);
    const follow = (earlier: DraftContract | undefined): void => {
      for (const [file, start] of (earlier && pasts.get(earlier)) ?? [])
        past.set(file, Math.max(start, past.get(file) ?? 0));
    };
    follow(own.at(-1));
    const matters = (earlier: DraftContract): boolean =>
      earlier.exchange.ended < startOf(entry) && (isWrite(earlier) || isWrite(entry));
    const overlap = overlapping.get(entry);
    // For the mock, any one contract in `after` is enough. So none may be older than the overlapping contract, or this
    // one would answer too early.
    const needed = [...files.values()]
      .flatMap((file) => file.findLast(matters) ?? [])
      .filter((each) => !overlap || startOf(each) >= startOf(overlap));
    for (const earlier of needed.sort((a, b) => startOf(b) - startOf(a))) {
      if ((past.get(earlier.resource) ?? 0) >= startOf(earlier)) continue;
      entry.after.unshift(earlier);
      follow(earlier);
    }
    if (overlap && entry.after.length === 0) {
      const prerequisite = write && startOf(write) > startOf(overlap) ? write : overlap;
      entry.after.push(prerequisite);
      follow(prerequisite);
    }
    if (isWrite(entry)) write = entry;
    pasts.set(entry, past);
    own.push(entry);
  }
  return entries;
}
