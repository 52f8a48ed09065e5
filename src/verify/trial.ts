import type { Case } from "../compare/judge.js";
import { Judge } from "../compare/judge.js";
import { splitUrl } from "../http/client.js";
import { isLink } from "../http/link.js";
import { pairsOf, pairsToWire } from "../http/text.js";
import type { Json, JsonObject } from "../json/value.js";
import { linkOf } from "../load/connect.js";
import { viewOf } from "../load/container.js";
import { MockRequest } from "../match/request.js";
import { Route } from "../match/route.js";
import type { Mismatch, Warning } from "../model/mismatch.js";
import type { Contract } from "../model/model.js";
import type { Variables } from "../model/variables.js";
import { allParts, uriOf } from "../model/walk.js";
import { MOST_STEPS, stepsOf } from "../respond/choose.js";
import { messageOf, SetupError } from "../util/errors.js";
import { counted } from "../util/spelling.js";
import { followLink, withQueries } from "./link.js";
import type { RestResponse, VerifyOptions } from "./options.js";
import { DEFAULT_TIMEOUT_MS } from "./options.js";
import { untilPassing } from "./retry.js";
import type { Secrets } from "./secrets.js";
import type { Suite } from "./suite.js";
import type { Target } from "./target.js";
import type { Sent } from "./transport.js";
import { send, sentFrom, toRestRequest } from "./transport.js";
import type { Usage } from "./usage.js";
import { withUsualHeaders } from "./usual-headers.js";

/**
 * Compares a response and returns the mismatches. ContractAssertion supplies one that calls its overridable methods.
 */
export type Inspect = (judge: Judge, response: RestResponse, contract: Contract) => Mismatch[] | Promise<Mismatch[]>;

export const inspectAll = (judge: Judge, response: RestResponse): Mismatch[] => [
  ...judge.status(response),
  ...judge.headers(response),
  ...judge.body(response),
];

/** What all the contracts of a run share. */
export interface Run {
  suite: Suite;
  target: Target;
  options: VerifyOptions;
  secrets: Secrets;
  inspect: Inspect;
}

interface Outcome {
  judge: Judge;
  mismatches: Mismatch[];
}

/** Verifies one contract over the network, and collects the mismatches and captured variables of its responses. */
export class Trial {
  readonly values = new Map<string, Json>();
  /**
   * For each captured variable, the URL of the request whose response gave it. A relative link is resolved against this
   * URL.
   */
  readonly origins = new Map<string, string>();
  mismatches: Mismatch[] = [];
  warnings: Warning[] = [];
  suggestion: JsonObject | undefined;
  sent: Sent | undefined;
  note: string | undefined;

  constructor(
    readonly contract: Contract,
    readonly run: Run,
  ) {}

  #fillExamples({ needs, likes }: Usage): void {
    const { suite } = this.run;
    for (const name of [...needs, ...likes].filter((each) => !this.values.has(each))) {
      const example = suite.variables.example(name, this.contract);
      if (example !== undefined) this.values.set(name, example);
      else if (needs.includes(name)) throw suite.noValue(name, this.contract);
    }
  }

  /** Returns the URL to request if the contract's whole `uri` is a variable whose value is a link. */
  #link(): string | undefined {
    const { target } = this.run;
    const name = this.contract.verify.request.some(uriOf) ? undefined : linkOf(this.contract);
    const link = name === undefined ? undefined : this.values.get(name);
    if (name === undefined || !isLink(link)) return undefined;
    return followLink(name, link, this.origins.get(name) ?? `${target.baseUrl}/`, target);
  }

  async verify(usage: Usage, variables: Variables): Promise<void> {
    const { contract, values } = this;
    const { suite, target } = this.run;
    const link = this.#link();
    this.#fillExamples(usage);
    const route = new Route(contract, 0, variables);
    const built = withUsualHeaders(
      suite.request(contract, suite.draft(contract, values, target, variables)),
      route,
      suite,
    );
    const url = link === undefined ? target.baseUrl + built.target : withQueries(link, contract, built.queries);
    // A path parameter may have been given a generated value. The response must then send back that value.
    for (const [name, value] of usage.likes.length > 0 ? route.bind(built).variables : [])
      if (usage.likes.includes(name)) values.set(name, value);
    const steps = stepsOf(contract.response);
    if (allParts(contract.response).some((part) => part.kind === "oneOf"))
      this.note = "only the first of its responses was verified";
    else if (steps.length === MOST_STEPS) this.note = `only its first ${MOST_STEPS} answers were verified`;
    const known = { route, values: new Map(values), captures: usage.captures, isOneOfSeveral: steps.length > 1 };
    const { retry } = contract.verify;
    for (const [index, parts] of steps.entries()) {
      const attempt = (): Promise<Outcome> => this.#exchange(built, url, { ...known, parts });
      const { last, attempts } = await untilPassing(retry ?? { withinMs: 0 }, attempt);
      const { mismatches, judge } = last;
      this.warnings.push(...judge.warnings);
      this.suggestion ??= judge.suggestion(mismatches);
      for (const [name, value] of judge.captured) values.set(name, value);
      if (mismatches.length > 0 && retry)
        this.note ??= `still so after ${counted(attempts, "request")} in ${retry.withinMs} ms`;
      if (mismatches.length > 0 && steps.length > 1) this.note ??= `from request ${index + 1} of ${steps.length}`;
      this.mismatches = this.mismatches.concat(mismatches);
    }
  }

  async #exchange(
    built: MockRequest,
    url: string,
    known: Pick<Case, "route" | "values" | "captures" | "isOneOfSeveral" | "parts">,
  ): Promise<Outcome> {
    const { contract } = this;
    const { suite, target, options, secrets, inspect } = this.run;
    const plain = { method: built.method, url, version: built.version, headers: built.headers, body: built.body };
    const { sent, request } = options.beforeRequest
      ? await this.#afterHook(plain, options.beforeRequest)
      : { sent: plain, request: built };
    const { examples, limits } = suite;
    const { necessity = false, properties, executor } = options;
    const judge = new Judge({ ...known, request, examples, limits, necessity, properties, scheme: target.scheme });
    const { version, body, headers } = judge.expected;
    this.sent = sent;
    secrets.learn(sent.headers);
    for (const { name, value } of headers) secrets.learn([[name, value]]);
    const response = await send(sent, {
      client: target.client,
      executor,
      timeoutMs: contract.verify.timeoutMs ?? options.timeout ?? DEFAULT_TIMEOUT_MS,
      limit: limits.responseBody,
      needsVersion: version !== undefined,
      events: body?.kind === "events" ? body.events.length : undefined,
      awaits: (events) => judge.awaits(events),
    });
    const cookies = response.headers["set-cookie"];
    if (cookies) secrets.learn(pairsOf({ "set-cookie": cookies }));
    judge.capture(response);
    return { judge, mismatches: await inspect(judge, response, contract) };
  }

  /**
   * Calls the user's `beforeRequest` hook. Returns the changed request twice: as it is sent, and as a response template
   * sees it.
   */
  async #afterHook(
    plain: Sent,
    beforeRequest: NonNullable<VerifyOptions["beforeRequest"]>,
  ): Promise<{ sent: Sent; request: MockRequest }> {
    const {
      suite,
      target: { baseUrl },
    } = this.run;
    try {
      const request = toRestRequest(plain);
      const returned = await beforeRequest(request, viewOf(this.contract, suite.contracts));
      const sent = sentFrom({ ...request, ...(typeof returned === "object" && returned) }, plain.version);
      const path = sent.url.startsWith(`${baseUrl}/`) ? sent.url.slice(baseUrl.length) : splitUrl(sent.url).path;
      return { sent, request: new MockRequest(sent.method, path, sent.version, pairsToWire(sent.headers), sent.body) };
    } catch (error) {
      throw new SetupError(`set-up error: beforeRequest failed: ${messageOf(error)}`, { cause: error });
    }
  }
}
