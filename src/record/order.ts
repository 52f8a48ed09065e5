// This file writes `after`, which has two uses. It tells the mock which of several matching contracts answers, and it
// tells `verify` in which order to run the contracts of different files.

import { readContract } from "../formats/moco/read.js";
import { parseJson } from "../json/parse.js";
import { placeInCode } from "../json/place.js";
import { canonicalJson, printJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { PathIndex } from "../match/path-index.js";
import { Route } from "../match/route.js";
import type { Contract } from "../model/contract.js";
import { isAddressVariable, Variables } from "../model/variables.js";
import { getOrCreate } from "../util/collections.js";
import { type DraftContract, isRead } from "./exchange.js";

const isWrite = ({ exchange }: DraftContract): boolean => !isRead(exchange);

/** The requests that a contract matches, as a string. The names of its variables do not matter, so they are numbered. */
function requestPattern({ request, followsLink, exchange }: DraftContract, variables: Variables): string {
  // The variable of a link matches only its example, so the recorded path and query are used instead.
  const link = followsLink && { uri: exchange.request.path, queries: Object.fromEntries(exchange.request.queries) };
  const text = printJson(fromPlain({ ...request, ...link }));
  const names = [...new Set(variables.namesIn(text, "body"))].filter((name) => !isAddressVariable(name));
  return variables.fill(text, (name) => `{${names.includes(name) ? numberedName(names.indexOf(name)) : name}}`, "body");
}

const numberedName = (index: number): string => `mocoz-variable-${index}`;

/** Maps each contract to the latest earlier one that overlaps with it: one matches the other's request. */
function findOverlapping(entries: readonly DraftContract[], folder: string): Map<DraftContract, DraftContract> {
  const names = entries.flatMap(({ vars }) => [...vars.keys()]);
  const named = new Variables([], { given: names });
  const numbered = new Variables([], { given: names.map((_, index) => numberedName(index)) });
  // Contracts that match the same requests share one route, and an index finds the few routes that a request may match.
  const routes = new Map<string, Route>();
  const ownRoutes = entries.map((entry) => {
    const pattern = requestPattern(entry, named);
    return getOrCreate(routes, pattern, () => {
      const definition = { request: parseJson(pattern) };
      const [contract] = readContract(definition, placeInCode(folder, 1), { folders: { roots: [folder] } });
      return new Route(contract as Contract, routes.size, numbered);
    });
  });
  const index = new PathIndex([...routes.values()]);
  // For each route, the positions of the latest contract that has it, and of the latest whose request it matches.
  const latestOwner = new Map<Route, number>();
  const latestMatch = new Map<Route, number>();
  const overlapping = new Map<DraftContract, DraftContract>();
  for (const [position, entry] of entries.entries()) {
    const { request } = entry.exchange;
    const own = ownRoutes[position] as Route;
    const candidates = index.buckets(request).flatMap((bucket) => bucket.candidates(request).flat());
    const matching = candidates.filter(({ matcher }) => matcher.test(request));
    const earlier =
      entries[Math.max(latestMatch.get(own) ?? -1, ...matching.map((route) => latestOwner.get(route) ?? -1))];
    if (earlier) overlapping.set(entry, earlier);
    for (const route of matching) latestMatch.set(route, position);
    latestOwner.set(own, position);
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
  const writesBefore = new Map<DraftContract, number>();
  let writes = 0;
  for (const entry of entries) writesBefore.set(entry, isWrite(entry) ? writes++ : writes);
  for (const entry of entries.toReversed()) {
    const overlap = overlapping.get(entry);
    const isRepeat =
      overlap !== undefined &&
      !isWrite(entry) &&
      writesBefore.get(overlap) === writesBefore.get(entry) &&
      fingerprint(overlap) === fingerprint(entry);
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
