import { allowsErrors, unexpectedErrors } from "../../compare/graphql-errors.js";
import { printJson } from "../../json/print.js";
import { getMember, isObject, type Json } from "../../json/value.js";
import { parseJsonPath, singleKey } from "../../languages/json-path/parse.js";
import { selectSteps } from "../../languages/json-path/select.js";
import type { Contract } from "../../model/contract.js";
import { errorMessages } from "../../model/graphql.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Rule } from "../../model/rule.js";
import { isGraphql } from "../../model/walk.js";
import type { Reply } from "../../respond/reply.js";
import { compileShape, type ShapeOptions } from "../../shape/compile.js";
import { responseRules } from "../../shape/contract-shapes.js";
import { parseRuleTerms, type RuleWord } from "../../shape/rule-terms.js";
import { ofType } from "../../solver/sets.js";
import { toArray } from "../../util/collections.js";
import { openSchema } from "./openapi/consumer-schemas.js";
import { type ResponseChange, ResponsePartDiff } from "./part-diff.js";
import { BODY_KINDS, type ParsedBody, parseReplyBody } from "./read-body.js";
import { XmlBodyDiff } from "./xml-body-diff.js";

function isForEventName({ path }: Rule): boolean {
  const [, step, ...more] = parseJsonPath(path).steps;
  return step !== undefined && singleKey(step) === "event" && more.length === 0;
}

/** Removes `additionalProperties: false` from a rule's schema, because a new field breaks no consumer. */
const allowExtraFields = (rule: Rule): Rule =>
  printJson(rule.schema).includes('"additionalProperties":false')
    ? { ...rule, schema: toArray<Json>(rule.schema).map((term) => (isObject(term) ? openSchema(term) : term)) }
    : rule;

const hasRuleWord = ({ schema }: Rule, ...words: RuleWord[]): boolean =>
  parseRuleTerms(schema).words.some((word) => words.includes(word));

/**
 * The response bodies that a contract allows, for comparison with another version. A value with no rule counts as its
 * type.
 */
export class BodyDiff {
  readonly #kind: ParsedBody["kind"] | undefined;
  readonly example: Json | undefined;
  readonly #rules: readonly Rule[];
  readonly #options: ShapeOptions;
  readonly #isGraphql: boolean;
  readonly #allowsErrors: boolean;

  /** The old version (`isOld`) allows extra fields, so that a field added in the new one is safe. */
  constructor(contract: Contract, reply: Reply, isOld: boolean) {
    this.#rules = isOld ? responseRules(contract).map(allowExtraFields) : responseRules(contract);
    const read = parseReplyBody(reply, this.#rules);
    this.#kind = read?.kind;
    this.example = read?.example;
    this.#allowsErrors = allowsErrors(contract, this.example);
    this.#isGraphql = isGraphql(contract);
    const at = reply.body?.at ?? contract.at.child("response");
    this.#options = { at, defaultMode: "like", extraKeys: isOld || (contract.verify.necessity ?? false) };
  }

  /** Whether consumers depend on the content of the body, and not only on its presence. */
  get isStructured(): boolean {
    return this.#kind === "text" ? this.#rules.length > 0 : this.#kind !== undefined && this.#kind !== "bytes";
  }

  /**
   * The names of server-sent events that have no rule. Consumers listen for them by name, so they must stay exactly the
   * same.
   */
  get #eventNames(): Json[] {
    const isNamed = this.#kind === "events" && !this.#rules.some(isForEventName);
    return isNamed ? toArray<Json>(this.example).flatMap((event) => getMember(event, "event") ?? []) : [];
  }

  /**
   * The scalar items of an array under `contains` or `anyOrder` are promised values, so they get an `exact` rule unless
   * another rule relaxes them.
   */
  #exactItemRules(): Rule[] {
    const relaxes = (other: Rule, { path }: Rule): boolean =>
      (hasRuleWord(other, "like") && path.startsWith(other.path)) || other.path.startsWith(`${path}[`);
    const listsValues = ({ path }: Rule): boolean =>
      selectSteps(parseJsonPath(path).steps, this.example ?? null).every(({ value }) =>
        toArray<Json>(value).every((item) => !isObject(item) && !Array.isArray(item)),
      );
    return this.#rules
      .filter((rule) => hasRuleWord(rule, "contains", "anyOrder") && listsValues(rule))
      .filter((rule) => !this.#rules.some((other) => relaxes(other, rule)))
      .map((rule) => ({ ...rule, schema: "exact" }));
  }

  #toPartDiff(kind: ParsedBody["kind"]): ResponsePartDiff {
    const named = this.#eventNames.length > 0 ? [{ path: "$[*].event", schema: "exact", at: this.#options.at }] : [];
    const { root, print } = BODY_KINDS[kind];
    return new ResponsePartDiff(
      compileShape(this.example, [...this.#rules, ...named, ...this.#exactItemRules()], this.#options),
      {
        isText: kind === "text",
        sendable: kind === "text" ? ofType("string") : undefined,
        toPath: (keys) => [root, ...keys],
        show: (value) => ({ body: print(value ?? null) }),
      },
    );
  }

  #xml(): XmlBodyDiff {
    return new XmlBodyDiff(typeof this.example === "string" ? this.example : undefined, this.#rules, this.#options);
  }

  /**
   * Reports an event that is no longer in the example. Any stream may lack an event, but a consumer may be waiting for
   * this one.
   */
  #findRemovedEvent(old: BodyDiff): ResponseChange | undefined {
    const kept = this.#eventNames;
    const lost = kept.length > 0 ? old.#eventNames.find((name) => !kept.includes(name)) : undefined;
    return lost ? { kind: "unknown", reason: `the event ${printJson(lost)} is no longer in the example` } : undefined;
  }

  /** Unlike any other new key, `errors` in a GraphQL response makes a client fail. */
  #findNewErrors(old: BodyDiff): ResponseChange | undefined {
    const messages = errorMessages(this.example);
    if (old.#allowsErrors || !this.#allowsErrors) return undefined;
    if (messages.length === 0)
      return this.#isGraphql ? { kind: "unknown", reason: "a rule now allows GraphQL errors" } : undefined;
    const shown = { body: printJson(this.example ?? null) };
    return { kind: "breaking", mismatches: [unexpectedErrors(messages, this.#options.at.child("errors"))], shown };
  }

  changeFrom(old: BodyDiff): ResponseChange | undefined {
    const changes = [this.#findNewErrors(old), this.#changeInContent(old)];
    return changes.find((change) => change?.kind === "breaking") ?? changes.find(Boolean);
  }

  #changeInContent(old: BodyDiff): ResponseChange | undefined {
    const before = old.#kind;
    const kind = this.#kind;
    if (before === undefined || (before === "bytes" && kind !== undefined)) return undefined;
    if (!old.isStructured && (kind === "text" || kind === "xml")) return undefined;
    if (kind === before && kind === "xml") return this.#xml().changeFrom(old.#xml());
    if (kind === before) return this.#toPartDiff(kind).changeFrom(old.#toPartDiff(kind)) ?? this.#findRemovedEvent(old);
    const { example: actual } = this;
    const wanted = kind ? BODY_KINDS[before].name : "a value";
    const body = kind && actual !== undefined ? BODY_KINDS[kind].print(actual) : "";
    const mismatch: Mismatch = { path: ["body"], wanted, actual, at: this.#options.at };
    return { kind: "breaking", mismatches: [mismatch], shown: { body } };
  }
}
