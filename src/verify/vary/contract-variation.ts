import { isSafeMethod } from "../../http/text.js";
import type { MockRequest } from "../../match/request.js";
import { Route } from "../../match/route.js";
import type { Contract } from "../../model/contract.js";
import { isInFlow } from "../../model/flow.js";
import type { ResponseWarning } from "../../model/mismatch.js";
import { hasName } from "../../requests/request-fields.js";
import { applyRequestChanges, describeRequestChange, type RequestChange } from "../../requests/vary/request-change.js";
import { type Combination, RequestVariations } from "../../requests/vary/variations.js";
import type { PlanStep } from "../../run/step.js";
import { groupBy } from "../../util/collections.js";
import { type ConcurrencyLimit, forEachConcurrently } from "../../util/concurrency.js";
import { mixSeed, seeded } from "../../util/random.js";
import { pluralize } from "../../util/wording.js";
import { credentialsDemandedAt } from "../credentials.js";
import type { Verifier } from "../verifier.js";
import { FaultList } from "./faults.js";
import { type VariedExchange, VariedSender } from "./sender.js";
import type { FaultKind, Verdict } from "./verdict.js";

/** After this many distinct faults, a contract gets no further requests. */
const MAX_FAULTS = 25;

/** What the contracts of a varied run share. */
export interface VaryContext {
  verifier: Verifier;
  seed: number;
  runs: number;
  concurrency: number;
  limit: ConcurrencyLimit;
  bail: boolean;
  /** Set when the provider no longer answers, or by `bail`. No further requests are sent. */
  isStopped: boolean;
  onRequest?(contract: Contract, outcome: Verdict["outcome"]): void;
}

export interface RequestCounts {
  sent: number;
  refused: number;
  inconclusive: number;
}

/** What came of the request that had one change. */
interface ChangeResult {
  outcome: Verdict["outcome"];
  status: number | undefined;
}

const faultOf = (exchange: VariedExchange | undefined): FaultKind | undefined =>
  exchange?.verdict.outcome === "fault" ? exchange.verdict.fault : undefined;

/** Tests a provider with the varied requests of one contract. */
export class ContractVariation {
  readonly counts: RequestCounts = { sent: 0, refused: 0, inconclusive: 0 };
  readonly warnings: ResponseWarning[] = [];
  readonly faults: FaultList;
  readonly #sender: VariedSender;
  readonly #contract: Contract;

  /** `matching` is the contract whose conditions say which requests are valid. It differs for a named example. */
  constructor(
    readonly step: PlanStep,
    readonly matching: Contract,
    readonly context: VaryContext,
  ) {
    this.#contract = step.contract;
    this.#sender = new VariedSender(context.verifier, step);
    this.faults = new FaultList(step.contract, context.verifier.run.secrets);
  }

  get #isOver(): boolean {
    return this.context.isStopped || this.faults.size >= MAX_FAULTS;
  }

  #send(changes: readonly RequestChange[], request?: MockRequest): Promise<VariedExchange | undefined> {
    return this.context.limit.run(() => this.#sender.send(changes, request));
  }

  /**
   * A fault may be due to the provider's data and not to the change: a provider may refuse every duplicate with a 400.
   * So the example is sent again, and if it now has the same fault, the change did not cause it.
   */
  async #confirmed(exchange: VariedExchange): Promise<VariedExchange> {
    const { kind, response } = exchange;
    const fault = faultOf(exchange);
    const inconclusive: VariedExchange = { ...exchange, verdict: { outcome: "inconclusive" } };
    // mocoz's own mock asks for credentials only with --security, and explains a refusal in its own words.
    const isAsMockDoes = kind === "anonymous" || (kind === "invalid" && fault === "misfit" && response?.status === 400);
    if (isAsMockDoes && fault !== "unanswered" && (await this.context.verifier.run.states.providerIsMock()))
      return kind === "anonymous" ? inconclusive : { ...exchange, verdict: { outcome: "refused" } };
    const status = response?.status ?? 0;
    const isValid = kind === "stated" || kind === "valid";
    if (!isValid && (fault === "misfit" || (fault === "accepted" && status < 300))) return exchange;
    const control = await this.#send([]);
    if (faultOf(control) === "unanswered") this.context.isStopped = true;
    // A resource that has moved gets the same redirect for any request.
    if (fault === "accepted")
      return control?.response?.status === status && control.verdict.outcome !== "accepted" ? inconclusive : exchange;
    if (!control || faultOf(control) !== fault || fault === "unanswered") return exchange;
    return fault === "crashed" ? control : inconclusive;
  }

  async #count(exchange: VariedExchange): Promise<VariedExchange> {
    const judged = faultOf(exchange) ? await this.#confirmed(exchange) : exchange;
    const { outcome } = judged.verdict;
    this.counts.sent++;
    if (outcome === "refused" || outcome === "inconclusive") this.counts[outcome]++;
    this.context.onRequest?.(this.#contract, outcome);
    return judged;
  }

  async #try(changes: readonly RequestChange[], request?: MockRequest): Promise<VariedExchange | undefined> {
    const exchange = this.#isOver ? undefined : await this.#send(changes, request);
    return exchange && this.#count(exchange);
  }

  #report(exchange: VariedExchange | undefined): void {
    if (!exchange || !faultOf(exchange)) return;
    this.faults.add(exchange);
    this.context.isStopped ||= this.context.bail;
  }

  /** Leaves out one change after another, as long as the request still shows the same fault. */
  async #reduce(failing: VariedExchange): Promise<VariedExchange> {
    for (const change of failing.changes.length > 1 ? failing.changes : []) {
      const fewer = failing.changes.filter((other) => other !== change);
      const exchange = (await this.#isValid(fewer)) ? await this.#try(fewer) : undefined;
      if (exchange && faultOf(exchange) === faultOf(failing)) return this.#reduce(exchange);
    }
    return failing;
  }

  #variations: RequestVariations | undefined;

  async #isValid(changes: readonly RequestChange[]): Promise<boolean> {
    const variations = await this.#loadVariations();
    return variations.isValid(applyRequestChanges(variations.settings.example, changes));
  }

  async #loadVariations(): Promise<RequestVariations> {
    const { contractRun, prepared } = await this.#sender.ready();
    const { suite, target } = contractRun.run;
    const { values, variables } = prepared.runner.settings;
    const given = [...contractRun.parameters.keys()].map(({ name }) => name);
    this.#variations ??= new RequestVariations({
      route: new Route(this.matching, 0, variables),
      router: suite.router,
      example: prepared.example,
      values: suite.buildContext(this.#contract, values, target, variables),
      isGiven: (location, name) =>
        [...given, ...(location === "headers" ? target.given.map(([each]) => each) : [])].some(hasName(location, name)),
    });
    return this.#variations;
  }

  async #tryWithoutCredentials(): Promise<void> {
    const at = credentialsDemandedAt(this.#contract);
    if (!at || (await this.#sender.ready()).expecting.expected.status >= 400) return;
    const change: RequestChange = {
      kind: "anonymous",
      path: ["credentials"],
      description: "are left out",
      at,
      apply: (request) => request,
    };
    const earlier = this.context.verifier.results.get(this.step)?.anonymous;
    const exchange = earlier
      ? await this.#count(await this.#sender.judgeEarlier(change, earlier.sent, earlier.response))
      : await this.#try([change]);
    this.#report(exchange);
    const warn = (message: string): unknown => this.warnings.push({ path: ["credentials"], message, at });
    if (exchange?.verdict.outcome === "accepted" && (exchange.response?.status ?? 0) < 300)
      warn("the request succeeds without its Authorization header");
    if (!exchange && !this.#isOver && !(await this.context.verifier.run.states.providerIsMock()))
      warn("the operation demands some, but it succeeded although none were given");
  }

  /** A case that the contract states has not been shown to work if it got a status that neither passes nor fails. */
  #warnOfUnconfirmed(changes: readonly RequestChange[], results: ReadonlyMap<RequestChange, ChangeResult>): void {
    const unconfirmed = changes.filter(
      (change) => change.kind === "stated" && /^(refused|inconclusive)$/.test(results.get(change)?.outcome ?? ""),
    );
    for (const [status, [first, ...others]] of groupBy(unconfirmed, (change) => results.get(change)?.status)) {
      if (!first) continue;
      const more = others.length > 0 ? ` and in ${pluralize(others.length, "more case")}` : "";
      const message = `${status} when ${describeRequestChange(first)}${more}, so that was not shown to work`;
      this.warnings.push(this.context.verifier.run.secrets.maskWarning({ path: ["status"], message, at: first.at }));
    }
  }

  /** The example is sent again for what it creates or uses up. Only a crash counts against the provider. */
  async #repeatExample(): Promise<void> {
    const exchange = await this.#send([]);
    if (faultOf(exchange) === "crashed") this.#report(exchange);
  }

  async run(): Promise<void> {
    const { step, context } = this;
    const contract = this.#contract;
    const hasStates = contract.verify.given.length > 0;
    // Later steps need what the example creates. It is sent last if it may use something up or move a scenario on.
    const isSentFirst = hasStates || ((step.givesIds === true || step.usage.captures.length > 0) && !contract.scenario);
    if (isSentFirst) await this.#repeatExample();
    const variations = await this.#loadVariations();
    const { method } = variations.settings.example;
    const concurrency = hasStates || isInFlow(contract) || method === "DELETE" ? 1 : context.concurrency;
    await this.#tryWithoutCredentials();
    const changes = variations.singleChanges();
    const results = new Map<RequestChange, ChangeResult>();
    // Invalid requests go first, because a valid one may delete what they are about.
    const ordered = [
      ...changes.filter(({ kind }) => kind === "invalid"),
      ...changes.filter(({ kind }) => kind !== "invalid"),
    ];
    await forEachConcurrently(ordered, concurrency, async (change) => {
      const exchange = await this.#try([change]);
      if (exchange) results.set(change, { outcome: exchange.verdict.outcome, status: exchange.response?.status });
      this.#report(exchange);
    });
    this.#warnOfUnconfirmed(changes, results);
    // A change that is refused or fails by itself would hide what the others of a combination do.
    const usable = changes.filter(
      (change) => change.kind !== "invalid" && /^(accepted|inconclusive)$/.test(results.get(change)?.outcome ?? ""),
    );
    await forEachConcurrently(this.#combinations(variations, usable), concurrency, async (combination) => {
      const exchange = await this.#try(combination.changes, combination.request);
      if (exchange && faultOf(exchange) && !this.faults.explains(combination.changes))
        this.#report(await this.#reduce(exchange));
    });
    if (!isSentFirst && !this.#isOver && (contract.scenario || !isSafeMethod(method))) await this.#repeatExample();
  }

  /** Each contract has its own random numbers, so that its requests do not depend on which other contracts run. */
  *#combinations(variations: RequestVariations, changes: readonly RequestChange[]): Iterable<Combination> {
    const random = seeded(mixSeed(this.context.seed, this.#contract.description));
    for (const combination of variations.combinations(changes, this.context.runs, random)) {
      if (this.#isOver) return;
      yield combination;
    }
  }
}
