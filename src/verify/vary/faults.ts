import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import { printMismatchPath } from "../../model/mismatch-path.js";
import { type ChangeKind, describeRequestChange, type RequestChange } from "../../requests/vary/request-change.js";
import { getOrCreate } from "../../util/collections.js";
import { errorMessage } from "../../util/errors.js";
import { curlCommand, describeSent } from "../curl.js";
import type { ContractResult } from "../result.js";
import type { SecretMasker } from "../secret-masker.js";
import type { VariedExchange } from "./sender.js";

const MAX_OTHERS = 20;
const MAX_SHOWN_BODY = 200;

const WANTED: Record<ChangeKind, string> = {
  stated: "no 400, 422 or 5xx, because the contract states this case",
  valid: "no 5xx, because the contract allows this request",
  invalid: "a 4xx, because the document forbids this request",
  anonymous: "401, 403 or 404, because the operation demands credentials",
};

const describeChanges = ({ changes }: VariedExchange): string =>
  changes.length === 0 ? "the example is sent again" : changes.map(describeRequestChange).join(" and ");

/**
 * A string that is equal for the exchanges that show one fault. That is a response with the same differences, or the
 * same status for changes to the same fields. Invalid requests that get the same response count as one fault too.
 */
function faultKey({ kind, changes, response, verdict }: VariedExchange): string {
  const general = (text: string): string => text.replace(/\d+/g, "0");
  // A refusal is a fault of the changed field, even where it comes with GraphQL errors as its mismatch.
  const mismatches = verdict.outcome === "fault" && verdict.fault !== "refused" ? verdict.mismatches : undefined;
  const differences = mismatches?.map(({ path }) => printMismatchPath(path));
  const fields = changes.map(({ path }) => printMismatchPath(path)).sort();
  const cause =
    differences ??
    (kind === "invalid"
      ? [kind, response && response.status >= 500 && response.body.slice(0, MAX_SHOWN_BODY)]
      : fields);
  return `${response?.status} ${general(cause.join())}`;
}

const sizeOf = ({ changes, sent }: VariedExchange): number => changes.length * 1e9 + sent.url.length + sent.body.length;

/** The distinct faults of one contract, each with the smallest request that shows it. */
export class FaultList {
  readonly #faults = new Map<string, { smallest: VariedExchange; seen: Set<string> }>();

  constructor(
    readonly contract: Contract,
    readonly secrets: SecretMasker,
  ) {}

  get size(): number {
    return this.#faults.size;
  }

  add(exchange: VariedExchange): void {
    const known = getOrCreate(this.#faults, faultKey(exchange), () => ({
      smallest: exchange,
      seen: new Set<string>(),
    }));
    if (sizeOf(exchange) < sizeOf(known.smallest)) known.smallest = exchange;
    if (known.seen.size <= MAX_OTHERS) known.seen.add(describeChanges(exchange));
  }

  /** Whether a known fault needs only some of these changes. */
  explains(changes: readonly RequestChange[]): boolean {
    const needs = ({ smallest }: { smallest: VariedExchange }): boolean =>
      smallest.changes.length > 0 && smallest.changes.every((each) => changes.includes(each));
    return [...this.#faults.values()].some(needs);
  }

  /** The mismatch of a wrong status points at the rule that allows or forbids the request. */
  #mismatches({ kind, changes, response, verdict }: VariedExchange): Mismatch[] {
    const at = changes[0]?.at ?? this.contract.at;
    if (verdict.outcome === "fault" && verdict.mismatches)
      return verdict.mismatches.map((mismatch) => (verdict.fault === "refused" ? { ...mismatch, at } : mismatch));
    const isUndeclared = verdict.outcome === "fault" && verdict.fault === "misfit";
    const isCrash = kind !== "stated" && kind !== "valid" && (response?.status ?? 0) >= 500;
    const wanted =
      (isUndeclared && "one that the document declares") ||
      (isCrash && "no 5xx, even for a request that the contract does not allow") ||
      WANTED[kind];
    return [
      response
        ? { path: ["status"], wanted, actual: response.status, at }
        : { path: ["connection"], wanted: "a response", got: "none", at },
    ];
  }

  #toResult(exchange: VariedExchange, seen: ReadonlySet<string>): ContractResult {
    const { contract, secrets } = this;
    const { kind, changes, sent, response, error } = exchange;
    secrets.remember(sent.headers);
    if (response) secrets.rememberCookies(response);
    const body = secrets.mask(response?.body ?? "").trim();
    const answer = response
      ? `${response.status} ${body.slice(0, MAX_SHOWN_BODY)}${body.length > MAX_SHOWN_BODY ? "…" : ""}`.trim()
      : secrets.mask(errorMessage(error));
    const own = describeChanges(exchange);
    const rules = [...new Set(changes.map(({ at }) => String(at)))];
    return {
      contract,
      status: "failed",
      ms: 0,
      reason: secrets.mask(`when ${own}`),
      mismatches: this.#mismatches(exchange).map((mismatch) => secrets.maskMismatch(mismatch)),
      request: describeSent(sent, secrets),
      replay: curlCommand(sent, secrets),
      variables: new Map(),
      variation: {
        kind,
        changes: changes.map((change) => secrets.mask(describeRequestChange(change))),
        rules,
        answer,
        alsoWhen: [...seen].filter((each) => each !== own).map((each) => secrets.mask(each)),
      },
    };
  }

  results(): ContractResult[] {
    return Array.from(this.#faults.values(), ({ smallest, seen }) => this.#toResult(smallest, seen));
  }
}
