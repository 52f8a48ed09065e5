// This file handles polling: a request that is repeated with no write in between, and that gets another response.

import { canonicalJson, printPath } from "../json/print.js";
import { fromPlain, getMember, isObject, type Json, type JsonKey, jsonType, keysOf, valueAt } from "../json/value.js";
import { lastKey } from "../model/value-heuristics.js";
import { groupBy } from "../util/collections.js";
import { type DraftContract, isRead } from "./exchange.js";

const AWAITED_KEY = /status|state|phase|stage|progress|percent|result|outcome/i;
const SHORTEST_RETRY_MS = 10_000;
/** How many equal responses in a row are kept from a long wait. */
const MAX_REPEATS = 5;

/** Returns the paths in `own` at which `other` has a different value. */
function differences(own: Json, other: Json | undefined, path: JsonKey[] = []): JsonKey[][] {
  const below = (keys: readonly JsonKey[]): JsonKey[][] =>
    keys.flatMap((key) => differences(getMember(own, key) ?? null, getMember(other, key), [...path, key]));
  if (isObject(own) && isObject(other)) return below(keysOf(own));
  if (Array.isArray(own) && Array.isArray(other) && own.length === other.length) return below([...own.keys()]);
  return other !== undefined && canonicalJson(own) === canonicalJson(other) ? [] : [path];
}

const jsonOf = ({ response }: DraftContract): Json => fromPlain(response.json);

/** Returns the parts of a response that no JSON rule can loosen, as a string. */
const fixedParts = ({ response }: DraftContract): string =>
  canonicalJson(
    fromPlain({ ...response, json: response.json && null, headers: { ...response.headers, "Set-Cookie": undefined } }),
  );

/**
 * Adds rules for the values that changed while polling, because in another run the provider may be faster or slower.
 * Only the last response must have the value that the consumer waited for.
 */
function addTimingRules(entry: DraftContract, run: readonly DraftContract[]): void {
  const isLast = entry === run.at(-1);
  if (!isLast && run.some((other) => fixedParts(other) !== fixedParts(entry))) {
    entry.verify = { skip: "its answer depends on timing" };
    return;
  }
  const own = jsonOf(entry);
  const rules = new Map(Object.entries(entry.verify.match ?? {}));
  for (const path of run.flatMap((other) => differences(own, jsonOf(other)))) {
    const type = jsonType(valueAt(own, path) ?? null);
    const isSteady =
      /^(string|number)$/.test(type) && run.every((other) => jsonType(valueAt(jsonOf(other), path) ?? null) === type);
    const at = printPath(path);
    if (isLast && (!isSteady || AWAITED_KEY.test(lastKey(path)))) continue;
    for (const ruled of rules.keys()) if (ruled.startsWith(`${at}.`) || ruled.startsWith(`${at}[`)) rules.delete(ruled);
    rules.set(at, isSteady ? "like" : ["any", "optional"]);
  }
  if (rules.size > 0) entry.verify.match = Object.fromEntries(rules);
  if (!isLast) entry.verify.necessity = true;
}

/** Returns the same key for repeated requests. It ignores cookie values, which each response may renew. */
const requestKey = ({ request, verify }: DraftContract): string =>
  canonicalJson(
    fromPlain([
      { ...request, cookies: Object.entries(request.cookies ?? {}).map(([name, value]) => [name, typeof value]) },
      verify.request,
    ]),
  );

/** Adds `verify.retry` where the consumer polled, and drops most of the equal responses of a long wait. */
export function handlePolling(entries: readonly DraftContract[]): DraftContract[] {
  let write: DraftContract | undefined;
  const writeBefore = new Map<DraftContract, DraftContract | undefined>();
  for (const entry of entries) {
    if (isRead(entry.exchange)) writeBefore.set(entry, write);
    else write = entry;
  }
  const surplus = new Set<DraftContract>();
  for (const [cause, reads] of groupBy(writeBefore.keys(), (read) => writeBefore.get(read))) {
    for (const all of groupBy(reads, requestKey).values()) {
      const last = all.reduce((_, entry) => entry);
      // The polling ends at the first of the responses that equal the last one.
      const run = all.slice(0, all.findLastIndex((entry) => entry.stableResponse !== last.stableResponse) + 2);
      const [first = last] = run;
      const awaited = run.at(-1) ?? last;
      if (run.length === 1 && cause?.exchange.status !== 202) continue;
      for (const [index, entry] of run.entries()) {
        const earlier = run.slice(Math.max(0, index - MAX_REPEATS), index);
        const isRepeat =
          earlier.length === MAX_REPEATS && earlier.every((each) => each.stableResponse === entry.stableResponse);
        if (isRepeat && entry.vars.size === 0) surplus.add(entry);
      }
      for (const entry of run) addTimingRules(entry, run);
      awaited.verify.retry = Math.max(
        SHORTEST_RETRY_MS,
        Math.ceil((awaited.exchange.ended - first.exchange.started) / 1000) * 3000,
      );
      for (const entry of all.slice(run.length)) entry.verify.match = awaited.verify.match;
    }
  }
  return entries.filter((entry) => !surplus.has(entry));
}
