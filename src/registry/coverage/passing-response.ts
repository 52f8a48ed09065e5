import { hasNoBody } from "../../http/text.js";
import { canonicalJson, printJson } from "../../json/print.js";
import { fromPlain, type Json, stringsIn } from "../../json/value.js";
import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/contract.js";
import type { ResponsePart } from "../../model/response-part.js";
import type { Rule } from "../../model/rule.js";
import type { VariableLookup } from "../../model/variables.js";
import { buildExpectedBody, type ExpectedBody } from "../../respond/expected-body.js";
import { render } from "../../respond/render.js";
import { compileShape } from "../../shape/compile.js";
import { responseRules } from "../../shape/contract-shapes.js";
import type { Shape } from "../../shape/shape.js";
import { isXpath } from "../../shape/xml/rules.js";
import { all, EVERYTHING, opaque, type ValueSet } from "../../solver/sets.js";
import { shapeSet } from "../../solver/shape-set.js";
import { groupBy } from "../../util/collections.js";
import { allowedStatuses, passingResponses } from "../passing-responses.js";
import { isRunTimeValue, type Participant, possibleVariables } from "./participant.js";

/** A header's values and rules, in a form that is equal for equal demands. */
export interface HeaderDemand {
  values: string[];
  rules: readonly Rule[];
  key: string;
}

export interface ResponseSettings {
  /** Whether objects may have more keys, if the contract does not say. */
  necessity: boolean;
  /** The names that the provider's run gave a value. */
  given: readonly string[];
  /** Set for the response to another request than the verified one, of which only the types are known. */
  isByType: boolean;
}

/** Anything else, such as a template or a sequence, makes the response depend on more than the contract's text. */
function isPlainPart(part: ResponsePart): boolean {
  if (part.kind === "header" || part.kind === "cookie") return part.value.kind === "literal";
  if (part.kind !== "body") return part.kind === "status" || part.kind === "latency";
  const { content } = part;
  if (content.kind === "file") return content.name.kind === "literal" && !content.templating;
  return content.kind === "text"
    ? content.text.kind === "literal"
    : content.kind === "json" || content.kind === "bytes";
}

/** The responses with which a provider passes a contract under `verify`. */
export class PassingResponse {
  readonly statuses: readonly string[];
  readonly headers = new Map<string, HeaderDemand>();
  /** Undefined if `verify` does not look at the body. */
  readonly body: ExpectedBody | undefined;
  readonly #rules: readonly Rule[];
  readonly #extraKeys: boolean;

  /** `contract` is the participant's own, or for an OpenAPI operation one of its responses. */
  private constructor(
    readonly participant: Participant,
    readonly contract: Contract,
    readonly settings: ResponseSettings,
    request: MockRequest,
  ) {
    const { variables, examples, limits } = participant.simulator;
    const lookup: VariableLookup = (name) => (this.#isUnknown(name) ? `{${name}}` : examples.value(name, contract));
    const scope = { request, variables, lookup, typed: lookup, pathValues: new Map(), limits };
    const reply = render(contract.response, scope, contract.at);
    this.statuses = allowedStatuses(contract);
    this.#rules = responseRules(contract);
    this.#extraKeys = contract.verify.necessity ?? settings.necessity;
    this.body = hasNoBody(request.method, reply.status) ? undefined : buildExpectedBody(reply, this.#rules);
    const written = groupBy(
      reply.headers.filter(({ implied }) => !implied),
      ({ name }) => name.toLowerCase(),
    );
    const ruled = groupBy(contract.verify.matchHeaders, ({ path }) => path.toLowerCase());
    for (const name of new Set([...written.keys(), ...ruled.keys()])) {
      const values = (written.get(name) ?? []).map(({ value }) => value);
      const rules = ruled.get(name) ?? [];
      this.headers.set(name, { values, rules, key: canonicalJson([values.map(this.#textKey), this.#rulesKey(rules)]) });
    }
  }

  /** Each kind of response that passes. Undefined if they cannot be reasoned about. */
  static allOf(participant: Participant, settings: ResponseSettings): PassingResponse[] | undefined {
    const contracts = passingResponses(participant.contract)?.map(({ contract }) => contract) ?? [participant.contract];
    const request = participant.sent();
    if (!request || contracts.length === 0 || !contracts.every(({ response }) => response.every(isPlainPart)))
      return undefined;
    const all = contracts.map((contract) => new PassingResponse(participant, contract, settings, request));
    // The option `properties` can fill `${name}` with any value.
    return all.some(({ body }) => body && printJson(fromPlain({ ...body, at: undefined })).includes("${"))
      ? undefined
      : all;
  }

  readonly #isUnknown = (name: string): boolean =>
    isRunTimeValue(name, this.participant, this.settings.given) ||
    (this.settings.isByType && this.participant.simulator.variables.has(name));

  #rulesKey(rules: readonly Rule[]): Json {
    return rules.map(({ path, schema, onlyWherePresent = false }) => [
      path.startsWith("$") || isXpath(path) ? path : "",
      schema,
      onlyWherePresent,
    ]);
  }

  /** A text with variables stands for the same value in two contracts only if their runs give them the same values. */
  readonly #textKey = (text: string): string => {
    const names = possibleVariables(text).filter(this.#isUnknown);
    if (names.length === 0) return JSON.stringify(text);
    const { requestId, step, simulator } = this.participant;
    const sources = names.map((name) => [
      simulator.variables.has(name),
      step.usage.captures.includes(name) &&
        (this.contract.verify.capture.find((each) => each.name === name)?.path ?? true),
      simulator.examples.written(name, this.contract),
    ]);
    return canonicalJson(fromPlain([text, requestId, sources]));
  };

  /** Equal for bodies that are not JSON and that are compared in the same way. */
  get bodyKey(): string {
    const { body } = this;
    const content = body && "text" in body ? this.#textKey(body.text ?? "") : { ...body, at: undefined };
    return canonicalJson(fromPlain([body?.kind, content, this.#rulesKey(this.#rules), this.#extraKeys]));
  }

  /** The JSON bodies that pass. Undefined unless the body is compared as JSON. */
  get jsonBodies(): ValueSet | undefined {
    const { body } = this;
    if (body?.kind !== "json") return undefined;
    const shape = compileShape(body.example, this.#rules, {
      at: body.at,
      extraKeys: this.#extraKeys,
      defaultMode: this.settings.isByType ? "like" : "equal",
      isPlaceholder: (text) => possibleVariables(text).some(this.#isUnknown),
    });
    const override = (each: Shape): ValueSet | undefined => {
      if (each.kind !== "placeholder") return undefined;
      const key = `${this.#textKey(each.text)} ${this.#extraKeys}`;
      return all([opaque("a variable", `type ${key}`), each.like ? EVERYTHING : opaque("a variable", `value ${key}`)]);
    };
    const { requestId, id } = this.participant;
    const hasVariables = stringsIn(body.example ?? null).some((text) => possibleVariables(text).length > 0);
    return shapeSet(
      shape,
      hasVariables ? { name: `covered ${id} ${requestId} ${JSON.stringify(this.settings)}`, override } : undefined,
    );
  }
}
