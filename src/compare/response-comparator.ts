import { hasNoBody } from "../http/text.js";
import { toText } from "../json/print.js";
import { type Json, type JsonObject, jsonType } from "../json/value.js";
import { isDefinite, parseJsonPath, singleKey } from "../languages/json-path/parse.js";
import { selectSteps } from "../languages/json-path/select.js";
import { hasPlaceholders, ResponsePlaceholders, UnpredictableError } from "../languages/placeholders.js";
import { MissingValueError, TemplateError } from "../languages/template/values.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import type { Contract } from "../model/contract.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import { isAtOrBelow } from "../model/mismatch-path.js";
import type { ResponsePart, SseEvent } from "../model/response-part.js";
import { allowsStatus } from "../model/rule.js";
import { convertToTypeOf, isAddressVariable, type VariableLookup } from "../model/variables.js";
import type { Operation } from "../openapi/operations.js";
import { type DeclaredResponse, operationOrigin } from "../openapi/origin.js";
import { render } from "../respond/render.js";
import type { Reply } from "../respond/reply.js";
import type { VariableExamples } from "../respond/scope.js";
import { responseRules } from "../shape/contract-shapes.js";
import { describeType } from "../shape/violations.js";
import { NotVerifiedError } from "../util/errors.js";
import type { Limits } from "../util/limits.js";
import { BodyComparison, lacksEvents } from "./body.js";
import { declaredHeaderMismatches, writeOnlyWarnings } from "./declared-response.js";
import { withGraphqlErrors } from "./graphql-errors.js";
import { HeaderComparison, isBeyondValue } from "./headers.js";
import { type BodyResult, fillProperties, type PropertyProvider } from "./json.js";
import { ReceivedBody } from "./received-body.js";
import { headerLines, type RestResponse } from "./response.js";

/** Ways to compare less strictly, for a request that is not the contract's example. */
export interface Tolerance {
  /** A value without a rule counts as its type, and an array may have any length. */
  byType?: boolean;
  /** For an OpenAPI operation, every declared status passes with its own schema, and not only the successes. */
  anyDeclaredStatus?: boolean;
}

/** Everything that is known about one request of a contract before its response arrives. */
export interface ComparisonContext {
  route: Route;
  /** The response parts that answer this request, such as one item of a `seq`. */
  parts: readonly ResponsePart[];
  /** True if the contract takes several requests, some of whose responses may have no body for the rules. */
  isOneOfSeveral: boolean;
  request: MockRequest;
  values: ReadonlyMap<string, Json>;
  captures: readonly string[];
  examples: VariableExamples;
  scheme: string;
  necessity: boolean;
  properties?: PropertyProvider;
  limits: Limits;
  tolerance?: Tolerance;
}

/**
 * Compares a response with what the mock would send for the same request. Where the provider may choose a value, such
 * as a captured variable or a random number, the expected response has a placeholder.
 */
export class ResponseComparator {
  readonly captured = new Map<string, Json>();
  /** The expected response, with a placeholder for each variable that is still to be captured. */
  expected: Reply;
  readonly #holes = new ResponsePlaceholders();
  readonly #context: ComparisonContext;
  #contract: Contract;
  /** For an OpenAPI operation: the declared response that applies to the one that came. */
  #declared: { operation: Operation; response: DeclaredResponse } | undefined;
  #declaredWarnings: ResponseWarning[] = [];
  /** Mismatches for captured values that cannot be converted to the type of their example. */
  #wrongTypes: Mismatch[] = [];
  #failedCaptures: Mismatch[] = [];
  #bodyResult: BodyResult | undefined;

  constructor(context: ComparisonContext) {
    this.#context = context;
    this.#contract = context.route.contract;
    try {
      this.expected = this.#render();
    } catch (error) {
      if (error instanceof UnpredictableError) throw new NotVerifiedError(error.message);
      if (!(error instanceof TemplateError)) throw error;
      throw new NotVerifiedError(
        `its template ${error instanceof MissingValueError ? "needs more than the matchers give" : "fails on the request that was built"} (${error.message}): give a request in verify.request`,
      );
    }
  }

  #render(): Reply {
    const { route, parts, request, values, captures, examples, scheme, limits } = this.#context;
    const bound = route.bind(request);
    const address = /^(.*?)(?::(\d+))?$/.exec(request.header("host") ?? "");
    const host = address?.[1] ?? "";
    const port = address?.[2];
    const usualPort = scheme === "https" ? "443" : "80";
    const known = (name: string): Json | undefined => {
      if (captures.includes(name)) return this.captured.get(name);
      if (values.has(name)) return values.get(name);
      if (!isAddressVariable(name)) return bound.variables.get(name);
      return name === "host" ? host : (port ?? usualPort);
    };
    const lookup: VariableLookup = (name) =>
      known(name) === undefined
        ? this.#holes.mark({ pattern: ".+", label: `{${name}}`, captures: name })
        : (known(name) as Json);
    const typed: VariableLookup = (name) => {
      const value = known(name);
      const example = examples.written(name, this.#contract);
      const converted = value === undefined ? ResponsePlaceholders.anyValue : convertToTypeOf(example, value);
      if (converted === undefined && captures.includes(name))
        this.#wrongTypes = [
          {
            path: ["variable", name],
            wanted: `${describeType(jsonType(example ?? null))}, like its example`,
            actual: value,
            at: this.#contract.at.below(["vars", name]),
          },
        ];
      return converted ?? value ?? null;
    };
    const defaultPort =
      port === undefined && !values.has("port")
        ? this.#holes.mark({ pattern: `(?::${usualPort})?`, label: "" })
        : undefined;
    return render(
      this.#declared ? this.#contract.response : parts,
      {
        request,
        variables: route.variables,
        lookup,
        typed,
        pathValues: bound.path,
        limits,
        defaultPort,
        placeholders: this.#holes,
      },
      this.#contract.at.child("response"),
    );
  }

  #hasBody(): boolean {
    return (
      !hasNoBody(this.#context.request.method, this.expected.status) &&
      (this.expected.body !== undefined || !this.#context.isOneOfSeveral)
    );
  }

  /** `reply` is by default the expected response, with the variables that have been captured. */
  bodyComparison(
    response: RestResponse,
    reply = this.captured.size > 0 ? this.#render() : this.expected,
  ): BodyComparison {
    const { necessity, properties, tolerance } = this.#context;
    const contract = this.#contract;
    const settings = {
      holes: this.#holes,
      necessity: contract.verify.necessity ?? necessity,
      rules: responseRules(contract),
      byType: tolerance?.byType,
    };
    return new BodyComparison(reply, ReceivedBody.of(response), settings, (expected) =>
      fillProperties(expected, properties),
    );
  }

  /** Captures the value at each path of `verify.capture`. It must be present and have the type of its example. */
  #captureFromBody(response: RestResponse): void {
    const comparison = this.bodyComparison(response, this.expected);
    const { example, actual } = comparison.values();
    this.#failedCaptures = [];
    for (const { name, path, at } of this.#contract.verify.capture) {
      const { steps } = parseJsonPath(path);
      const text = steps.length === 0 ? comparison.textFor(name) : undefined;
      const whole =
        text === undefined
          ? actual
          : (convertToTypeOf(this.#context.examples.written(name, this.#contract), text) ?? text);
      const [found] = whole === undefined ? [] : selectSteps(steps, whole);
      const written = example === undefined ? undefined : selectSteps(steps, example)[0]?.value;
      const isPlain = written !== undefined && !(typeof written === "string" && hasPlaceholders(written));
      const type = jsonType(isPlain ? written : this.#context.examples.captureExample(name, this.#contract));
      const wanted = `${describeType(type)} to capture as {${name}}`;
      if (found && found.value !== "" && jsonType(found.value) === type) {
        if (this.#context.captures.includes(name)) this.captured.set(name, found.value);
      } else
        this.#failedCaptures.push({
          path:
            found || isDefinite(steps)
              ? ["json", ...(found?.path ?? steps.flatMap((step) => singleKey(step) ?? []))]
              : ["selector", path],
          wanted,
          actual: found?.value,
          at,
        });
    }
  }

  /** An OpenAPI operation may declare several responses, and the status and Content-Type say which one came. */
  #chooseDeclared(received: RestResponse): void {
    const origin = operationOrigin(this.#context.route.contract);
    const response = origin?.responseFor?.(
      received.status,
      headerLines(received, "content-type")[0],
      this.#context.tolerance?.anyDeclaredStatus,
    );
    if (!origin || !response) return;
    this.#declared = { operation: origin.operation, response };
    this.#contract = response.contract;
    this.expected = this.#render();
  }

  /** Captures the variables from a response. Call it before `status`, `headers` and `body`. */
  capture(response: RestResponse): void {
    this.#chooseDeclared(response);
    if (this.#contract.verify.capture.length > 0 && this.#hasBody()) this.#captureFromBody(response);
    if (this.#context.captures.length === 0) return;
    for (const [name, value] of this.#compareHeaders(response).captured)
      if (!this.captured.has(name)) this.captured.set(name, value);
  }

  #compareHeaders(response: RestResponse): HeaderComparison {
    const comparison = new HeaderComparison(response, this.#holes);
    for (const { name } of this.#contract.verify.capture)
      if (this.captured.has(name)) comparison.captured.set(name, toText(this.captured.get(name) as Json));
    return comparison.compare(this.expected.headers, this.#contract.verify.matchHeaders);
  }

  /** Captures the variables from a response, and returns all its differences from the contract. */
  compare(response: RestResponse): Mismatch[] {
    this.capture(response);
    return [...this.status(response), ...this.headers(response), ...this.body(response)];
  }

  status(response: RestResponse): Mismatch[] {
    const { status, statusAt, version } = this.expected;
    const allowed = this.#contract.verify.status;
    const difference: Mismatch = { path: ["status"], expected: status, actual: response.status, at: statusAt };
    const found: Mismatch[] = [];
    if (!allowed && response.status !== status) found.push(difference);
    if (allowed && !allowsStatus(allowed, response.status))
      found.push({
        ...difference,
        expected: undefined,
        wanted: allowed.join(" or "),
        at: this.#contract.at.below(["verify", "status"]),
      });
    if (version && version.value !== response.version)
      found.push({ path: ["version"], expected: version.value, actual: response.version, at: version.at });
    return found;
  }

  headers(response: RestResponse): Mismatch[] {
    const isFree = this.expected.headers.length === 0 && this.#contract.verify.matchHeaders.length === 0;
    if (isFree) return [];
    const declared = this.#declared;
    const inValues = declared ? declaredHeaderMismatches(declared.operation, declared.response, response) : [];
    const { mismatches } = this.#compareHeaders(response);
    return [...(this.#context.tolerance?.byType ? mismatches.filter(isBeyondValue) : mismatches), ...inValues];
  }

  body(response: RestResponse): Mismatch[] {
    if (!this.#hasBody()) return [];
    const comparison = this.bodyComparison(response);
    this.#bodyResult = withGraphqlErrors(comparison, this.#contract);
    const { mismatches } = this.#bodyResult;
    if (this.#declared)
      this.#declaredWarnings = writeOnlyWarnings(this.#declared.operation, this.#declared.response, response);
    // A failed capture is not reported if a mismatch at the same path, or at a parent, already explains it.
    const isExplained = ({ path }: Mismatch): boolean => mismatches.some((each) => isAtOrBelow(path, each.path));
    return [...this.#wrongTypes, ...mismatches, ...this.#failedCaptures.filter((mismatch) => !isExplained(mismatch))];
  }

  /** Whether an event stream that may have other events too is still missing one of the example's events. */
  isMissingEvents(events: readonly SseEvent[]): boolean {
    return lacksEvents(this.expected, this.#contract.verify.match, events);
  }

  /** The warnings about the body that was compared last. */
  get warnings(): ResponseWarning[] {
    return [...(this.#bodyResult?.warnings ?? []), ...this.#declaredWarnings];
  }

  /**
   * Returns the keys to put in `verify` so that the response would pass. There are none unless all of `found` are
   * harmless differences in the body.
   */
  suggestion(found: readonly Mismatch[]): JsonObject | undefined {
    if (found.length === 0 || found.length !== this.#bodyResult?.mismatches.length) return undefined;
    const known = new Set([...this.#context.values.values(), ...this.captured.values()].map(toText));
    return this.#bodyResult.suggest?.(this.#contract.verify.match, (text) => known.has(text));
  }
}
