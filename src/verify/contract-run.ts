import { channelMismatches, messageAsResponse } from "../compare/message.js";
import type { RestResponse } from "../compare/response.js";
import type { ResponseComparator } from "../compare/response-comparator.js";
import { splitUrl } from "../http/client.js";
import { isLink } from "../http/link.js";
import type { Pair } from "../http/text.js";
import { entriesOf, type Json, type JsonObject } from "../json/value.js";
import { toLoadedContract } from "../load/container.js";
import { linkVariable } from "../load/resolve-references.js";
import type { MockRequest } from "../match/request.js";
import type { Contract } from "../model/contract.js";
import { isWebhook } from "../model/message.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { Variables } from "../model/variables.js";
import { allParts, uriCondition } from "../model/walk.js";
import type { Parameter } from "../openapi/operation.js";
import { operationOrigin } from "../openapi/origin.js";
import { madeUpPathParameters, withParameters } from "../requests/operation-parameters.js";
import { serializeRequest } from "../requests/request-parts.js";
import { MAX_STEPS } from "../respond/parts.js";
import { ContractRunner } from "../run/contract-runner.js";
import { describeMethodSkip, type VariableUsage } from "../run/step.js";
import { errorMessage, NotVerifiedError, SetupError } from "../util/errors.js";
import { DEFAULT_TIMEOUT_MS } from "../util/limits.js";
import { pluralize } from "../util/wording.js";
import { credentialsDemandedAt, withoutCredentials } from "./credentials.js";
import { withDefaultHeaders } from "./default-headers.js";
import { fetchMessage } from "./message-source.js";
import type { VerifyOptions } from "./options.js";
import { addContractQueries, resolveLink } from "./provider-target.js";
import { retryUntilPassing } from "./retry.js";
import type { RunContext } from "./run-context.js";
import { fromRestRequest, type SentRequest, send, toRestRequest } from "./send.js";

/** Compares a response. ContractAssertion supplies such a function, and so does `verify --update`. */
export type CompareResponse = (
  comparator: ResponseComparator,
  response: RestResponse,
  contractRun: ContractRun,
) => Mismatch[] | Promise<Mismatch[]>;

/** A contract's example request, built with the variables that are known. */
export interface PreparedRequest {
  runner: ContractRunner;
  example: MockRequest;
  /** The URL to request, if the contract's whole `uri` is a variable whose value is a link. */
  link: string | undefined;
}

/** A request as it is sent, and as a response template sees it. */
export interface FinishedRequest {
  sent: SentRequest;
  request: MockRequest;
}

interface ExchangeResult {
  comparator: ResponseComparator;
  mismatches: Mismatch[];
}

/** Verifies one contract over the network, and collects the mismatches and captured variables of its responses. */
export class ContractRun {
  readonly values = new Map<string, Json>();
  /** The URL of the request that captured each variable. A relative link is resolved against it. */
  readonly origins = new Map<string, string>();
  /** The values that the user or an earlier response gave to the parameters of an OpenAPI operation. */
  readonly parameters = new Map<Parameter, Json>();
  last: { request: MockRequest; response: RestResponse } | undefined;
  /** With `vary`: how a DELETE was answered without its credentials. */
  anonymous: { sent: SentRequest; response: RestResponse } | undefined;
  mismatches: Mismatch[] = [];
  warnings: ResponseWarning[] = [];
  suggestion: JsonObject | undefined;
  sent: SentRequest | undefined;
  note: string | undefined;
  /** The variables for which the request has the contract's example, because nothing gave them a value. */
  readonly #fromExamples: string[] = [];

  constructor(
    readonly contract: Contract,
    readonly run: RunContext,
    readonly compare?: CompareResponse,
  ) {}

  #fillExamples({ required, optional }: VariableUsage): void {
    const { suite } = this.run;
    for (const name of [...required, ...optional].filter((each) => !this.values.has(each))) {
      const example = suite.variables.example(name, this.contract);
      if (example !== undefined) this.values.set(name, example);
      else if (required.includes(name)) throw suite.missingVariableError(name, this.contract);
      if (required.includes(name)) this.#fromExamples.push(name);
    }
  }

  #link(): string | undefined {
    const { target } = this.run;
    const name = this.contract.verify.request.some(uriCondition) ? undefined : linkVariable(this.contract);
    const link = name === undefined ? undefined : this.values.get(name);
    if (name === undefined || !isLink(link)) return undefined;
    return resolveLink(name, link, this.origins.get(name) ?? `${target.baseUrl}/`, target);
  }

  prepare(usage: VariableUsage, variables: Variables): PreparedRequest {
    const { contract, values } = this;
    const { suite, target, options } = this.run;
    const link = this.#link();
    this.#fillExamples(usage);
    const { necessity, properties } = options;
    const given = new Map(values);
    const settings = { address: target, values: given, usage, variables, necessity, properties };
    const runner = new ContractRunner(suite, contract, settings);
    const { route } = runner;
    const example = withDefaultHeaders(runner.buildRequest(), route, suite);
    if (!contract.message && options.methods && !options.methods.includes(example.method))
      throw new NotVerifiedError(describeMethodSkip(example.method));
    // A path parameter may have been given a generated value. The response must then send back that value.
    for (const [name, value] of usage.optional.length > 0 ? route.bind(example).variables : [])
      if (usage.optional.includes(name)) for (const map of [values, given]) map.set(name, value);
    return { runner, example, link };
  }

  async verify(prepared: PreparedRequest): Promise<void> {
    const { contract, values } = this;
    const { responses } = prepared.runner;
    if (allParts(contract.response).some((part) => part.kind === "oneOf"))
      this.note = "only the first of its responses was verified";
    else if (responses.length === MAX_STEPS) this.note = `only its first ${MAX_STEPS} answers were verified`;
    if (contract.events.length > 0) {
      const message = "the callback was not checked, because it cannot be seen from outside";
      this.warnings.push({ path: ["on.complete"], message, at: contract.at.child("on") });
    }
    const { retry } = contract.verify;
    for (const index of responses.keys()) {
      const attempt = (): Promise<ExchangeResult> =>
        contract.message ? this.#receiveMessage(prepared) : this.#exchange(prepared, index);
      const { last, attempts } = await retryUntilPassing(retry ?? { withinMs: 0 }, attempt);
      const { mismatches, comparator } = last;
      this.warnings.push(...comparator.warnings);
      this.suggestion ??= comparator.suggestion(mismatches);
      for (const [name, value] of comparator.captured) values.set(name, value);
      if (mismatches.length > 0 && retry)
        this.note ??= `still so after ${pluralize(attempts, contract.message ? "message" : "request")} in ${retry.withinMs} ms`;
      if (mismatches.length > 0 && responses.length > 1)
        this.note ??= `from request ${index + 1} of ${responses.length}`;
      if (mismatches.length > 0) this.#explainMadeUpPath(prepared);
      this.mismatches = this.mismatches.concat(mismatches);
    }
    if (this.mismatches.some(({ path }) => path[0] === "status")) this.#explainExampleValues();
  }

  /** A contract that is verified by itself may lack the token or the id that another one would have captured. */
  #explainExampleValues(): void {
    for (const name of this.#fromExamples) {
      const capturer = this.run.suite.capturerOf(name, this.contract);
      if (capturer) this.note ??= `{${name}} had its example value, because ${capturer.description} did not run before`;
    }
  }

  /** A 404 for a path that mocoz made up says nothing about the provider, if it is the 404 that the document declares. */
  #explainMadeUpPath({ runner }: PreparedRequest): void {
    const origin = operationOrigin(this.contract);
    if (origin?.role !== "main" || this.last?.response.status !== 404) return;
    const names = madeUpPathParameters(origin.operation, this.parameters);
    if (names.length === 0) return;
    const advice = `its path is made up, and got a 404. To reach it, pass ${names.map((name) => `--var ${name}=…`).join(" ")}`;
    const { request, response } = this.last;
    if (runner.comparator(request, 0, { anyDeclaredStatus: true }).compare(response).length === 0)
      throw new NotVerifiedError(advice);
    this.note ??= advice;
  }

  /** Adds what does not come from the contract: given parameters, credentials, and the changes of `beforeRequest`. */
  async finish({ link }: PreparedRequest, built: MockRequest): Promise<FinishedRequest> {
    const { target, options, credentials } = this.run;
    const operation = operationOrigin(this.contract)?.operation;
    let request = built;
    if (operation && this.parameters.size > 0) request = withParameters(request, operation, this.parameters);
    if (operation && options.auth) request = await credentials.addTo(request, operation);
    const url =
      link === undefined ? target.baseUrl + request.target : addContractQueries(link, this.contract, request.queries);
    const sent = {
      method: request.method,
      url,
      version: request.version,
      headers: request.headers,
      body: request.body,
    };
    return options.beforeRequest ? this.#afterHook(sent, options.beforeRequest) : { sent, request };
  }

  /** The comparator says what to wait for: an HTTP version, or the events of a stream. */
  send(sent: SentRequest, comparator: ResponseComparator): Promise<RestResponse> {
    const { suite, target, options } = this.run;
    const { version, body } = comparator.expected;
    return send(sent, {
      client: target.client,
      executor: options.executor,
      timeoutMs: this.contract.verify.timeoutMs ?? options.timeout ?? DEFAULT_TIMEOUT_MS,
      limit: suite.limits.responseBody,
      needsVersion: version !== undefined,
      events: body?.kind === "events" ? body.events.length : undefined,
      isMissingEvents: (events) => comparator.isMissingEvents(events),
    });
  }

  /**
   * `--vary` must try a DELETE without credentials while there is something to delete, which is now. If that deletes
   * it, its response stands for the example's, so that the plain verification ends as it would have.
   */
  async #deleteAnonymously(sent: SentRequest, comparator: ResponseComparator): Promise<RestResponse | undefined> {
    const bare = !this.last && credentialsDemandedAt(this.contract) && withoutCredentials(sent, this.contract);
    const response = bare ? await this.send(bare, comparator).catch(() => undefined) : undefined;
    if (bare && response) this.anonymous = { sent: bare, response };
    return response && response.status < 300 && response.status === comparator.expected.status ? response : undefined;
  }

  async #exchange(prepared: PreparedRequest, index: number): Promise<ExchangeResult> {
    const { secrets, options } = this.run;
    const { sent, request } = await this.finish(prepared, prepared.example);
    const comparator = prepared.runner.comparator(request, index);
    this.sent = sent;
    secrets.remember(sent.headers);
    for (const { name, value } of comparator.expected.headers) secrets.remember([[name, value]]);
    const triesAnonymously = options.vary && sent.method === "DELETE" && this.contract.verify.given.length === 0;
    const response =
      (triesAnonymously && (await this.#deleteAnonymously(sent, comparator))) || (await this.send(sent, comparator));
    this.last = { request, response };
    secrets.rememberCookies(response);
    const mismatches = this.compare ? await this.compare(comparator, response, this) : comparator.compare(response);
    return { comparator, mismatches };
  }

  async #receiveMessage({ runner, example }: PreparedRequest): Promise<ExchangeResult> {
    const { contract, run, values } = this;
    const comparator = runner.comparator(example);
    const message = await fetchMessage(contract, run, new Map([...entriesOf(contract.vars ?? {}), ...values]));
    const response = messageAsResponse(message, contract, comparator.expected, run.suite.limits.responseBody);
    run.secrets.remember([
      ...comparator.expected.headers.map(({ name, value }): Pair => [name, value]),
      ...message.headers,
    ]);
    const found = this.compare ? await this.compare(comparator, response, this) : comparator.compare(response);
    const mismatches = [...channelMismatches(contract, message.channel, values), ...found];
    if (
      mismatches.length === 0 &&
      contract.message?.channel !== undefined &&
      message.channel === undefined &&
      !isWebhook(contract)
    )
      this.note = "its channel was not compared";
    return { comparator, mismatches };
  }

  async #afterHook(
    plain: SentRequest,
    beforeRequest: NonNullable<VerifyOptions["beforeRequest"]>,
  ): Promise<FinishedRequest> {
    const { suite, target } = this.run;
    const { baseUrl } = target;
    try {
      const request = toRestRequest(plain);
      const returned = await beforeRequest(request, toLoadedContract(this.contract, suite.contracts));
      const sent = fromRestRequest({ ...request, ...(typeof returned === "object" && returned) }, plain.version);
      const path = sent.url.startsWith(`${baseUrl}/`) ? sent.url.slice(baseUrl.length) : splitUrl(sent.url).path;
      return { sent, request: serializeRequest({ ...sent, target: path }) };
    } catch (error) {
      throw new SetupError(`set-up error: beforeRequest failed: ${errorMessage(error)}`, { cause: error });
    }
  }
}
