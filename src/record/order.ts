// This file writes `after`, which has two uses. It tells the mock which of several matching contracts answers, and it
// tells `verify` in which order to run the contracts of different files.

import { readRequest } from "../formats/moco/request.js";
import { placeInCode } from "../json/place.js";
import { sortedJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { compileConditions } from "../match/conditions.js";
import type { Check } from "../match/kind.js";
import { Variables } from "../model/variables.js";
import { ensure } from "../util/collections.js";
import type { Entry } from "./entry.js";
import { isRead } from "./exchange.js";

const isWrite = ({ exchange }: Entry): boolean => !isRead(exchange);

/**
 * Maps each contract to the latest earlier one that overlaps with it, which means that one of them matches the other's
 * request.
 */
function rivalsIn(entries: readonly Entry[], folder: string): Map<Entry, Entry> {
  const variables = new Variables([], { given: entries.flatMap(({ vars }) => [...vars.keys()]) });
  const around = { folders: { roots: [folder] } };
  const checks = new Map<Entry, Check>();
  const takes = (entry: Entry, { exchange }: Entry): boolean =>
    ensure(checks, entry, () => {
      const { path, queries } = entry.exchange.request;
      // The variable of a link matches only its example, so the recorded path and query are used instead.
      const request = { ...entry.request, ...(entry.follows && { uri: path, queries: Object.fromEntries(queries) }) };
      return compileConditions(readRequest(request, placeInCode(folder, 1), around), variables);
    }).test(exchange.request);
  const byMethod = new Map<string, Entry[]>();
  const rivals = new Map<Entry, Entry>();
  for (const entry of entries) {
    const earlier = ensure(byMethod, entry.exchange.request.method, (): Entry[] => []);
    const rival = earlier.findLast((other) => takes(entry, other) || takes(other, entry));
    if (rival) rivals.set(entry, rival);
    earlier.push(entry);
  }
  return rivals;
}

/**
 * Removes each read that only repeats the earlier contract that it overlaps with, unless a later contract must wait for
 * it.
 */
function withoutRepeats(entries: readonly Entry[], rivals: ReadonlyMap<Entry, Entry>): Entry[] {
  const sayingOf = ({ request, essence }: Entry): string => sortedJson(fromPlain(request)) + essence;
  const kept: Entry[] = [];
  let awaited = new Set<Entry>();
  for (const [index, entry] of [...entries.entries()].reverse()) {
    const rival = rivals.get(entry);
    const isRepeat =
      rival !== undefined &&
      sayingOf(rival) === sayingOf(entry) &&
      !entries.slice(entries.indexOf(rival), index + 1).some(isWrite);
    if (isRepeat && !awaited.has(entry)) continue;
    if (isWrite(entry)) awaited = new Set();
    else if (rival) awaited.add(rival);
    kept.push(entry);
  }
  return kept.reverse();
}

/**
 * Sets `after` so that a write runs after everything that came before it, and a read after the writes before it.
 * Nothing is added for an order that follows from the order within files. Exchanges that overlapped in time do not wait
 * for each other.
 */
export function putInOrder(all: readonly Entry[], folder: string): Entry[] {
  const rivals = rivalsIn(all, folder);
  const entries = withoutRepeats(all, rivals);
  /**
   * For each contract and each file, the start time of the last contract of that file that is certain to run before it.
   */
  const pasts = new Map<Entry, Map<string, number>>();
  const files = new Map<string, Entry[]>();
  const startOf = ({ exchange }: Entry): number => exchange.started;
  let write: Entry | undefined;
  for (const entry of entries) {
    const own = ensure(files, entry.resource, (): Entry[] => []);
    const past = new Map([[entry.resource, startOf(entry)]]);
    const follow = (earlier: Entry | undefined): void => {
      for (const [file, start] of (earlier && pasts.get(earlier)) ?? [])
        past.set(file, Math.max(start, past.get(file) ?? 0));
    };
    follow(own.at(-1));
    const matters = (earlier: Entry): boolean =>
      earlier.exchange.ended < startOf(entry) && (isWrite(earlier) || isWrite(entry));
    const rival = rivals.get(entry);
    // For the mock, any one contract in `after` is enough. So none may be older than the overlapping contract, or this
    // one would answer too early.
    const needed = [...files.values()]
      .flatMap((file) => file.findLast(matters) ?? [])
      .filter((each) => !rival || startOf(each) >= startOf(rival));
    for (const earlier of needed.sort((a, b) => startOf(b) - startOf(a))) {
      if ((past.get(earlier.resource) ?? 0) >= startOf(earlier)) continue;
      entry.after.unshift(earlier);
      follow(earlier);
    }
    if (rival && entry.after.length === 0) {
      const anchor = write && startOf(write) > startOf(rival) ? write : rival;
      entry.after.push(anchor);
      follow(anchor);
    }
    if (isWrite(entry)) write = entry;
    pasts.set(entry, past);
    own.push(entry);
  }
  return entries;
}
