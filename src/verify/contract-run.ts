import type { RestResponse } from "../compare/response.js";
import type { ResponseComparator } from "../compare/response-comparator.js";
import { splitUrl } from "../http/client.js";
import { isLink } from "../http/link.js";
import { recordToPairs } from "../http/text.js";
import type { Json, JsonObject } from "../json/value.js";
import { toLoadedContract } from "../load/container.js";
import { linkVariable } from "../load/resolve-references.js";
import type { MockRequest } from "../match/request.js";
import type { Contract } from "../model/contract.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { Variables } from "../model/variables.js";
import { allParts, uriCondition } from "../model/walk.js";
import { serializeRequest } from "../requests/request-parts.js";
import { MAX_STEPS } from "../respond/parts.js";
import { ContractRunner } from "../run/contract-runner.js";
import type { ContractSuite } from "../run/contract-suite.js";
import type { VariableUsage } from "../run/step.js";
import { errorMessage, SetupError } from "../util/errors.js";
import { DEFAULT_TIMEOUT_MS } from "../util/limits.js";
import { pluralize } from "../util/wording.js";
import { withDefaultHeaders } from "./default-headers.js";
import type { VerifyOptions } from "./options.js";
import { addContractQueries, type ProviderTarget, resolveLink } from "./provider-target.js";
import { retryUntilPassing } from "./retry.js";
import type { SecretMasker } from "./secret-masker.js";
import { fromRestRequest, type SentRequest, send, toRestRequest } from "./send.js";

/** Compares a response. ContractAssertion supplies such a function, which calls its overridable methods. */
export type CompareResponse = (
  comparator: ResponseComparator,
  response: RestResponse,
  contract: Contract,
) => Mismatch[] | Promise<Mismatch[]>;

/** What all the contracts of a run share. */
export interface RunContext {
  suite: ContractSuite;
  target: ProviderTarget;
  options: VerifyOptions;
  secrets: SecretMasker;
  compare?: CompareResponse;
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
  mismatches: Mismatch[] = [];
  warnings: ResponseWarning[] = [];
  suggestion: JsonObject | undefined;
  sent: SentRequest | undefined;
  note: string | undefined;

  constructor(
    readonly contract: Contract,
    readonly run: RunContext,
  ) {}

  #fillExamples({ required, optional }: VariableUsage): void {
    const { suite } = this.run;
    for (const name of [...required, ...optional].filter((each) => !this.values.has(each))) {
      const example = suite.variables.example(name, this.contract);
      if (example !== undefined) this.values.set(name, example);
      else if (required.includes(name)) throw suite.missingVariableError(name, this.contract);
    }
  }

  /** Returns the URL to request if the contract's whole `uri` is a variable whose value is a link. */
  #link(): string | undefined {
    const { target } = this.run;
    const name = this.contract.verify.request.some(uriCondition) ? undefined : linkVariable(this.contract);
    const link = name === undefined ? undefined : this.values.get(name);
    if (name === undefined || !isLink(link)) return undefined;
    return resolveLink(name, link, this.origins.get(name) ?? `${target.baseUrl}/`, target);
  }

  async verify(usage: VariableUsage, variables: Variables): Promise<void> {
    const { contract, values } = this;
    const { suite, target, options } = this.run;
    const link = this.#link();
    this.#fillExamples(usage);
    const { necessity, properties } = options;
    const given = new Map(values);
    const settings = { address: target, values: given, usage, variables, necessity, properties };
    const runner = new ContractRunner(suite, contract, settings);
    const { route, responses } = runner;
    const built = withDefaultHeaders(runner.buildRequest(), route, suite);
    const url = link === undefined ? target.baseUrl + built.target : addContractQueries(link, contract, built.queries);
    // A path parameter may have been given a generated value. The response must then send back that value.
    for (const [name, value] of usage.optional.length > 0 ? route.bind(built).variables : [])
      if (usage.optional.includes(name)) for (const map of [values, given]) map.set(name, value);
    if (allParts(contract.response).some((part) => part.kind === "oneOf"))
      this.note = "only the first of its responses was verified";
    else if (responses.length === MAX_STEPS) this.note = `only its first ${MAX_STEPS} answers were verified`;
    if (contract.events.length > 0) {
      const message = "the callback was not checked, because it cannot be seen from outside";
      this.warnings.push({ path: ["on.complete"], message, at: contract.at.child("on") });
    }
    const { retry } = contract.verify;
    for (const index of responses.keys()) {
      const attempt = (): Promise<ExchangeResult> => this.#exchange(runner, built, url, index);
      const { last, attempts } = await retryUntilPassing(retry ?? { withinMs: 0 }, attempt);
      const { mismatches, comparator } = last;
      this.warnings.push(...comparator.warnings);
      this.suggestion ??= comparator.suggestion(mismatches);
      for (const [name, value] of comparator.captured) values.set(name, value);
      if (mismatches.length > 0 && retry)
        this.note ??= `still so after ${pluralize(attempts, "request")} in ${retry.withinMs} ms`;
      if (mismatches.length > 0 && responses.length > 1)
        this.note ??= `from request ${index + 1} of ${responses.length}`;
      this.mismatches = this.mismatches.concat(mismatches);
    }
  }

  async #exchange(runner: ContractRunner, built: MockRequest, url: string, index: number): Promise<ExchangeResult> {
    const { contract } = this;
    const { suite, target, options, secrets, compare } = this.run;
    const plain = { method: built.method, url, version: built.version, headers: built.headers, body: built.body };
    const { sent, request } = options.beforeRequest
      ? await this.#afterHook(plain, options.beforeRequest)
      : { sent: plain, request: built };
    const comparator = runner.comparator(request, index);
    const { version, body, headers } = comparator.expected;
    this.sent = sent;
    secrets.remember(sent.headers);
    for (const { name, value } of headers) secrets.remember([[name, value]]);
    const response = await send(sent, {
      client: target.client,
      executor: options.executor,
      timeoutMs: contract.verify.timeoutMs ?? options.timeout ?? DEFAULT_TIMEOUT_MS,
      limit: suite.limits.responseBody,
      needsVersion: version !== undefined,
      events: body?.kind === "events" ? body.events.length : undefined,
      isMissingEvents: (events) => comparator.isMissingEvents(events),
    });
    const cookies = response.headers["set-cookie"];
    if (cookies) secrets.remember(recordToPairs({ "set-cookie": cookies }));
    const mismatches = compare ? await compare(comparator, response, contract) : comparator.compare(response);
    return { comparator, mismatches };
  }

  /** Calls the `beforeRequest` hook. Returns the changed request as it is sent, and as a template sees it. */
  async #afterHook(
    plain: SentRequest,
    beforeRequest: NonNullable<VerifyOptions["beforeRequest"]>,
  ): Promise<{ sent: SentRequest; request: MockRequest }> {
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
