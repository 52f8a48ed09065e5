import { MocozError, messageOf, NotVerifiedError, SetupError } from "../contract/errors.js";
import type { Json } from "../contract/json/value.js";
import type { Mismatch } from "../contract/mismatch.js";
import type { Contract, ProviderState } from "../contract/model.js";
import { printable } from "../contract/snippet.js";
import { Variables } from "../contract/variables.js";
import { allParts } from "../contract/walk.js";
import { splitUrl } from "../http/client.js";
import { pairsOf, pairsToWire } from "../http/text.js";
import { viewOf } from "../load/container.js";
import { MockRequest } from "../match/request.js";
import { Route } from "../match/route.js";
import { MOST_STEPS, stepsOf } from "../respond/choose.js";
import { verifyingDefects } from "../respond/inspect.js";
import { Judge } from "./compare/judge.js";
import { curlLine } from "./curl.js";
import { DEFAULT_TIMEOUT_MS, type RestRequest, type RestResponse, type VerifyOptions } from "./options.js";
import type { Step } from "./plan.js";
import type { Result } from "./result.js";
import { Secrets } from "./secrets.js";
import { ProviderStates } from "./states.js";
import type { Suite } from "./suite.js";
import type { Target } from "./target.js";
import { type Sent, send, sentFrom, toRestRequest } from "./transport.js";
import { type Usage, usageOf } from "./usage.js";

/** Decides on a response. ContractAssertion puts its overridable methods here. */
export type Inspect = (judge: Judge, response: RestResponse, contract: Contract) => Mismatch[] | Promise<Mismatch[]>;

export const inspectAll = (judge: Judge, response: RestResponse): Mismatch[] => [
  ...judge.status(response),
  ...judge.headers(response),
  ...judge.body(response),
];

/** A contract that this one depends on has failed. */
class BlockedError extends NotVerifiedError {}

function statusOf(mismatches: readonly Mismatch[], error: MocozError | undefined): Result["status"] {
  if (mismatches.length > 0) return "failed";
  if (error instanceof NotVerifiedError) return "skipped";
  return error ? "failed" : "passed";
}

/** What is learnt while one contract is verified. */
interface Trial {
  contract: Contract;
  values: Map<string, Json>;
  mismatches: Mismatch[];
  sent?: Sent;
  note?: string;
}

/** Verifies the steps of a plan against one provider. */
export class Verifier {
  readonly #secrets: Secrets;
  readonly #states: ProviderStates;

  /** `results` may come from earlier runs, so that their captures are known. */
  constructor(
    readonly suite: Suite,
    readonly target: Target,
    readonly options: VerifyOptions,
    readonly results = new Map<Step, Result>(),
    readonly inspect: Inspect = inspectAll,
  ) {
    this.#secrets = new Secrets(target.given);
    const timeoutMs = Math.max(options.timeout ?? 0, DEFAULT_TIMEOUT_MS);
    const call = (request: RestRequest): Promise<RestResponse> => {
      // The user's headers are for the provider, so they do not go to a state URL elsewhere.
      const own =
        new URL(request.url).origin === new URL(target.baseUrl).origin ? Object.fromEntries(target.given) : {};
      return send(sentFrom({ ...request, headers: { ...own, ...request.headers } }, "HTTP/1.1"), {
        client: target.client,
        executor: options.executor,
        timeoutMs,
        limit: suite.limits.responseBody,
      });
    };
    this.#states = new ProviderStates(options, { baseUrl: target.baseUrl, timeoutMs, call });
  }

  async verify(step: Step): Promise<Result> {
    const { contract } = step;
    const trial: Trial = { contract, values: new Map(), mismatches: [] };
    const started = performance.now();
    let error: MocozError | undefined;
    try {
      await this.#try(step, trial);
    } catch (thrown) {
      if (!(thrown instanceof MocozError)) throw thrown;
      error = thrown;
    }
    const { sent, mismatches, values } = trial;
    const status = statusOf(mismatches, error);
    const secrets = this.#secrets;
    const reason = error?.message ?? trial.note;
    const result: Result = {
      contract,
      status,
      ms: Math.round(performance.now() - started),
      reason: reason && secrets.mask(reason),
      mismatches: mismatches.map((mismatch) => secrets.maskMismatch(mismatch)),
      error,
      request: sent && printable(secrets.mask(`${sent.method} ${splitUrl(sent.url).path}`)),
      replay: sent && status === "failed" ? curlLine(sent, secrets) : undefined,
      variables: values,
    };
    this.results.set(step, result);
    return result;
  }

  async #try(step: Step, trial: Trial): Promise<void> {
    const { contract } = step;
    if (step.skip !== undefined) throw new NotVerifiedError(step.skip);
    const [defect] = verifyingDefects(contract);
    if (defect) throw new SetupError(`the contract is broken at line ${defect.position.line}. ${defect.message}`);
    for (const [name, source] of step.from) {
      const { status, variables } = this.results.get(source) ?? {};
      if (status === "passed" && variables?.has(name)) trial.values.set(name, variables.get(name) as Json);
      else if (status === "failed" || (step.usage.needs.includes(name) && this.#isBlocked(source))) {
        throw new BlockedError(`blocked by ${source.contract.description}, which did not capture {${name}}`);
      }
    }
    for (const [name, value] of this.suite.given) trial.values.set(name, value);
    const entered: ProviderState[] = [];
    try {
      const fromStates = new Map<string, Json>();
      for (const state of contract.verify.given) {
        for (const [name, value] of await this.#states.change(state, "setup")) fromStates.set(name, value);
        entered.unshift(state);
      }
      await this.#exchange(step, trial, fromStates);
    } finally {
      if (entered.length > 0) await this.#leave(entered);
    }
  }

  #isBlocked(step: Step): boolean {
    return this.results.get(step)?.error instanceof BlockedError;
  }

  /** Every state is torn down, also when one fails to be. */
  async #leave(states: readonly ProviderState[]): Promise<void> {
    const failures: unknown[] = [];
    for (const state of states) await this.#states.change(state, "teardown").catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  #fillExamples({ needs, likes }: Usage, { contract, values }: Trial): void {
    for (const name of [...needs, ...likes].filter((each) => !values.has(each))) {
      const example = this.suite.variables.example(name, contract);
      if (example !== undefined) values.set(name, example);
      else if (needs.includes(name)) throw this.suite.noValue(name, contract);
    }
  }

  async #exchange(step: Step, trial: Trial, fromStates: Map<string, Json>): Promise<void> {
    const { suite, target, options } = this;
    const { contract, values } = trial;
    const variables =
      fromStates.size > 0 ? new Variables([], { given: fromStates.keys(), outer: suite.variables }) : suite.variables;
    const usage =
      fromStates.size > 0
        ? usageOf(contract, variables, (name) => fromStates.has(name) || suite.given.has(name))
        : step.usage;
    for (const [name, value] of fromStates) values.set(name, value);
    this.#fillExamples(usage, trial);
    const built = suite.request(contract, suite.draft(contract, values, target, variables));
    const route = new Route(contract, 0, variables);
    // What the request really holds is what the response must echo.
    for (const [name, value] of usage.likes.length > 0 ? route.bind(built).variables : [])
      if (usage.likes.includes(name)) values.set(name, value);
    const steps = stepsOf(contract.response);
    const unchosen = allParts(contract.response).find((part) => part.kind === "oneOf");
    if (unchosen) trial.note = "only the first of its responses was verified";
    else if (steps.length === MOST_STEPS) trial.note = `only its first ${MOST_STEPS} answers were verified`;
    const known = new Map(values);
    for (const [index, parts] of steps.entries()) {
      const { sent, request } = options.beforeRequest
        ? await this.#afterHook(built, contract, options.beforeRequest)
        : { sent: this.#toSend(built), request: built };
      const judge = new Judge({
        route,
        parts,
        isOneOfSeveral: steps.length > 1,
        request,
        values: known,
        captures: usage.captures,
        examples: suite.examples,
        scheme: target.scheme,
        necessity: options.necessity ?? false,
        properties: options.properties,
        limits: suite.limits,
      });
      const { version, body, headers } = judge.expected;
      trial.sent = sent;
      this.#secrets.learn(sent.headers);
      for (const { name, value } of headers) this.#secrets.learn([[name, value]]);
      const timeoutMs = contract.verify.timeoutMs ?? options.timeout ?? DEFAULT_TIMEOUT_MS;
      const events = body?.kind === "events" ? body.events.length : undefined;
      const response = await send(sent, {
        client: target.client,
        executor: options.executor,
        timeoutMs,
        limit: suite.limits.responseBody,
        needsVersion: version !== undefined,
        events,
      });
      const cookies = response.headers["set-cookie"];
      if (cookies) this.#secrets.learn(pairsOf({ "set-cookie": cookies }));
      judge.capture(response);
      const found = await this.inspect(judge, response, contract);
      if (found.length > 0 && steps.length > 1) trial.note ??= `from request ${index + 1} of ${steps.length}`;
      trial.mismatches = trial.mismatches.concat(found);
      for (const [name, value] of judge.captured) values.set(name, value);
    }
  }

  #toSend({ method, target, version, headers, body }: MockRequest): Sent {
    return { method, url: this.target.baseUrl + target, version, headers, body };
  }

  /** The request after the user's hook: as it is sent, and as a template sees it. */
  async #afterHook(
    built: MockRequest,
    contract: Contract,
    beforeRequest: NonNullable<VerifyOptions["beforeRequest"]>,
  ): Promise<{ sent: Sent; request: MockRequest }> {
    const { baseUrl } = this.target;
    try {
      const request = toRestRequest(this.#toSend(built));
      const returned = (await beforeRequest(request, viewOf(contract, this.suite.contracts))) as
        | Partial<RestRequest>
        | undefined;
      const sent = sentFrom({ ...request, ...(typeof returned === "object" && returned) }, built.version);
      const path = sent.url.startsWith(`${baseUrl}/`) ? sent.url.slice(baseUrl.length) : splitUrl(sent.url).path;
      return { sent, request: new MockRequest(sent.method, path, sent.version, pairsToWire(sent.headers), sent.body) };
    } catch (error) {
      throw new SetupError(`set-up error: beforeRequest failed: ${messageOf(error)}`, { cause: error });
    }
  }
}
