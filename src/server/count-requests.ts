import { printable } from "../json/snippet.js";
import type { RequestMatcher } from "../match/condition-kind.js";
import { compileConditions, conditionSlot } from "../match/conditions.js";
import { BodyTooLargeError, MockRequest, NO_BYTES } from "../match/request.js";
import type { Condition } from "../model/condition.js";
import { describeMismatch } from "../model/mismatch.js";
import { Variables } from "../model/variables.js";
import { allConditions } from "../model/walk.js";
import { RequestVerificationError, unlessThrown } from "../util/errors.js";
import { pluralize } from "../util/wording.js";
import type { MockEngine } from "./engine.js";

/** How many requests a test expects. */
export interface Times {
  readonly min: number;
  readonly max: number;
}

export interface RequestCount {
  subject: string;
  /** The bounds of the count. They differ if requests that the journal has dropped may have matched. */
  least: number;
  most: number;
  /** The lines that a failure message lists. */
  details(): string[];
}

const MAX_LISTED = 5;

const requestLine = ({ method, target }: MockRequest): string => printable(`${method} ${target}`);

function nearestRequests(engine: MockEngine, checks: readonly RequestMatcher[]): string[] {
  const explained = engine.journal.entries.map(({ request }) => ({
    request,
    mismatches: checks.map((check) => check.explain(request)).sort((a, b) => a.length - b.length)[0] ?? [],
  }));
  const weight = ({ mismatches }: (typeof explained)[number]): number =>
    mismatches.length + (mismatches.some(({ path }) => path[0] === "uri") ? 2 : 0);
  const lines = explained
    .sort((a, b) => weight(a) - weight(b))
    .slice(0, MAX_LISTED)
    .flatMap(({ request, mismatches }) => [
      `  ${requestLine(request)}${mismatches.length === 0 ? "  (matches)" : ""}`,
      ...mismatches.slice(0, MAX_LISTED).map((mismatch) => `    ${describeMismatch(mismatch)}`),
    ]);
  return lines.length > 0 ? ["The nearest requests:", ...lines] : ["The mock has had no request."];
}

export function countHits(engine: MockEngine, description: string): RequestCount | undefined {
  const routes = engine.router.routes.filter(({ contract }) => contract.description === description);
  if (routes.length === 0) return undefined;
  const hits = routes.reduce((sum, route) => sum + route.hits, 0);
  const matchers = routes.map(({ matcher }) => matcher);
  return { subject: `for "${description}"`, least: hits, most: hits, details: () => nearestRequests(engine, matchers) };
}

export function countUnexpected(engine: MockEngine): RequestCount {
  const { unmatched, entries } = engine.journal;
  const details = (): string[] =>
    entries
      .filter(({ outcome }) => outcome === "unmatched")
      .slice(0, MAX_LISTED)
      .map(({ request, miss }) => `\n${requestLine(request)}\n${miss?.explanation}`);
  return { subject: "that no contract matches", least: unmatched, most: unmatched, details };
}

const readsTargetOnly = (condition: Condition): boolean =>
  allConditions([condition]).every(
    (each) =>
      each.kind === "any" || each.kind === "not" || ["uri", "method", "query"].includes(conditionSlot(each).part),
  );

/** Returns undefined if the result depends on a body that was too large to keep. */
function tryMatch(request: MockRequest, check: RequestMatcher): boolean | undefined {
  return unlessThrown(BodyTooLargeError, () => check.test(request));
}

export function countMatching(engine: MockEngine, conditions: readonly Condition[], subject: string): RequestCount {
  const { journal } = engine;
  const variables = new Variables([]);
  const check = compileConditions(conditions, variables);
  const byTarget = compileConditions(conditions.filter(readsTargetOnly), variables);
  const verdicts = journal.entries.map(({ request }) => tryMatch(request, check));
  const kept = verdicts.filter((verdict) => verdict === true).length;
  const undecided = verdicts.filter((verdict) => verdict === undefined).length;
  let dropped = 0;
  for (const { method, target, count } of journal.tallies())
    if (byTarget.test(new MockRequest(method, target, "", [], NO_BYTES))) dropped += count;
  const least = kept + (conditions.every(readsTargetOnly) ? dropped : 0);
  return {
    subject: `like ${subject}`,
    least,
    most: kept + undecided + dropped + journal.untallied,
    details: () => nearestRequests(engine, [check]),
  };
}

function describeTimes({ min, max }: Times): string {
  if (min === max) return min === 0 ? "no request" : `exactly ${pluralize(min, "request")}`;
  if (max === Number.POSITIVE_INFINITY) return `at least ${pluralize(min, "request")}`;
  return min === 0 ? `at most ${pluralize(max, "request")}` : `${min} to ${max} requests`;
}

export function assertCount({ subject, least, most, details }: RequestCount, times: Times): void {
  if (least >= times.min && most <= times.max) return;
  const got =
    least === most
      ? `${least}`
      : `between ${least} and ${most}: the journal has dropped some (raise limits.journalEntries or limits.journalBytes)`;
  throw new RequestVerificationError(
    [`Expected ${describeTimes(times)} ${subject}, got ${got}.`, ...details()].join("\n"),
  );
}
