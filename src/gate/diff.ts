import { MocozError } from "../contract/errors.js";
import { sortedJson } from "../contract/json/print.js";
import { fromPlain } from "../contract/json/value.js";
import type { Condition, Contract } from "../contract/model.js";
import { allParts } from "../contract/walk.js";
import { requestKey } from "../formats/moco/request.js";
import { writeContract } from "../formats/moco/write.js";
import { isWritten } from "../load/container.js";
import { nearestRoutes } from "../match/nearest.js";
import type { MockRequest } from "../match/request.js";
import { isSeveral } from "../respond/parts/several.js";
import type { Reply } from "../respond/reply.js";
import { Rehearsal } from "../verify/rehearsal.js";
import type { Finding } from "./finding.js";
import { replyChanges } from "./reply-changes.js";

/** Requests tried for each old contract. */
const SAMPLES = 48;
const EXTRA = "another";

const answerers = (rehearsal: Rehearsal, request: MockRequest): Contract[] =>
  rehearsal
    .answering(request)
    .map(({ contract }) => contract)
    .filter(isWritten);

/** The contract as text, for those that have no behaviour that can be tried. */
const textOf = (contract: Contract): string =>
  sortedJson(fromPlain({ ...writeContract(contract), description: null, verify: null, vars: null }));

/** What a request must add to run into something that a contract forbids. No example of the old contract would have it. */
function trespasses({ request }: Contract): Condition[][] {
  return request.flatMap((condition): Condition[][] => {
    const { at } = condition;
    if (condition.kind === "not") return [condition.conditions];
    if (condition.kind === "exactQueries")
      return [[{ kind: "value", field: "query", name: EXTRA, operator: "eq", operand: "1", at }]];
    if (condition.kind === "json" && condition.mode === "equal") {
      return [[{ ...condition, mode: "contains", sample: { value: { [EXTRA]: 1 } }, rules: [] }]];
    }
    const isBan = condition.kind === "value" && condition.operator === "exist" && condition.operand === "false";
    return isBan ? [[{ ...condition, operand: "true" }]] : [];
  });
}

/** Distinct requests that the old mock answered with this contract. */
function acceptedRequests(contract: Contract, old: Rehearsal, now: Rehearsal): MockRequest[] {
  const example = old.exampleRequest(contract);
  const more = answerers(now, example).flatMap(trespasses);
  const requests = [
    example,
    ...old.variedRequests(contract, SAMPLES),
    ...more.flatMap((extra) => [...old.variedRequests(contract, 1, extra)]),
  ];
  const keyOf = ({ method, target, version, rawHeaders, body }: MockRequest): string =>
    [method, target, version, rawHeaders, body.toString("latin1")].join("\n");
  const distinct = new Map(requests.map((request) => [keyOf(request), request]));
  return [...distinct.values()].filter((request) => answerers(old, request).includes(contract));
}

class Comparison {
  readonly findings: Finding[] = [];
  readonly reached = new Set<Contract>();
  #texts: Map<string, Contract> | undefined;

  constructor(
    readonly old: Rehearsal,
    readonly now: Rehearsal,
  ) {}

  #refused(contract: Contract, request: MockRequest): Finding {
    const [near] = nearestRoutes(this.now.router, request);
    const isRelated =
      near &&
      (near.route.contract.description === contract.description ||
        near.mismatches.every(({ path }) => path !== "uri" && path !== "method"));
    if (isRelated) this.reached.add(near.route.contract);
    const message = `${request.method} ${request.target} is no longer accepted${isRelated ? "" : ": its contract is gone"}.`;
    return {
      severity: "error",
      contract,
      message,
      position: contract.at.position(),
      mismatches: isRelated ? near.mismatches : undefined,
    };
  }

  #changed(contract: Contract, request: MockRequest, successors: Contract[]): Finding | undefined {
    const [before, after] = [
      this.old.replies(answerers(this.old, request), request),
      this.now.replies(successors, request),
    ];
    const at = (successors[0] as Contract).at;
    const isCycle = allParts(successors.flatMap(({ response }) => response)).some(
      (part) => isSeveral(part) && part.kind === "cycle",
    );
    const mismatches = before.flatMap((reply, index) =>
      replyChanges(
        reply,
        after[isCycle ? index % after.length : Math.min(index, after.length - 1)] as Reply,
        at.child("response"),
      ),
    );
    return mismatches.length > 0
      ? {
          severity: "error",
          contract,
          message: `The answer to ${request.method} ${request.target} has changed.`,
          position: at.position(),
          mismatches,
        }
      : undefined;
  }

  /** Where behaviour cannot be tried, the same text is no change, and anything else is reported as not compared. */
  #byText(contract: Contract, cause: string): Finding | undefined {
    this.#texts ??= new Map(
      this.now.contracts.flatMap((each) =>
        [requestKey(each.request), textOf(each)].map((key): [string, Contract] => [key, each]),
      ),
    );
    const same = this.#texts.get(textOf(contract));
    const successor =
      same ??
      this.#texts.get(requestKey(contract.request)) ??
      this.now.contracts.find(({ description }) => description === contract.description);
    if (!successor)
      return { severity: "error", contract, message: "This contract is gone.", position: contract.at.position() };
    this.reached.add(successor);
    return same
      ? undefined
      : {
          severity: "warning",
          contract,
          message: `This contract has changed, and could not be compared: ${cause}.`,
          position: successor.at.position(),
        };
  }

  compare(contract: Contract): Finding | undefined {
    if (contract.role === "blank" || !contract.enabled) return undefined;
    if (contract.websocket) return this.#byText(contract, "it is a websocket");
    try {
      const tried = acceptedRequests(contract, this.old, this.now).map((request) => ({
        request,
        successors: answerers(this.now, request),
      }));
      for (const { successors } of tried) for (const successor of successors) this.reached.add(successor);
      const refused = tried.find(({ successors }) => successors.length === 0);
      if (refused) return this.#refused(contract, refused.request);
      // One request is enough for each contract that now answers.
      const distinct = new Map(tried.toReversed().map((each) => [each.successors[0], each]));
      for (const { request, successors } of [...distinct.values()].toReversed()) {
        const change = this.#changed(contract, request, successors);
        if (change) return change;
      }
      return undefined;
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      return this.#byText(contract, error.message);
    }
  }
}

/** Sends what the old contracts accepted to the new ones, and compares the answers. An error is a breaking change. */
export function diffContracts(old: readonly Contract[], now: readonly Contract[]): Finding[] {
  const comparison = new Comparison(new Rehearsal(old), new Rehearsal(now));
  const changes = old.filter(isWritten).flatMap((contract) => comparison.compare(contract) ?? []);
  const known = new Set(old.map(({ request }) => requestKey(request)));
  const added = now.filter(
    (contract) => isWritten(contract) && !comparison.reached.has(contract) && !known.has(requestKey(contract.request)),
  );
  return [
    ...changes,
    ...added.map(
      (contract): Finding => ({
        severity: "note",
        contract,
        message: "This contract is new.",
        position: contract.at.position(),
      }),
    ),
  ];
}
