import { splitHeaderList } from "../../compare/headers.js";
import { cookiePairs, type Pair } from "../../http/text.js";
import type { Json } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import { allowsStatus } from "../../model/rule.js";
import { type Reply, type ReplyHeader, replyContentType, replyHeader } from "../../respond/reply.js";
import { compileShape } from "../../shape/compile.js";
import { parseRuleTerms } from "../../shape/rule-terms.js";
import { ofType } from "../../solver/sets.js";
import { type ResponseChange, ResponsePartDiff } from "./part-diff.js";

const STATUSES = Array.from({ length: 900 }, (_, index) => 100 + index);
const isListWord = (term: Json): boolean => term === "anyOrder" || term === "contains";
const isSameHeader = (name: string, other: string): boolean => name.toLowerCase() === other.toLowerCase();

/** An HTTP client handles the charset and the boundary by itself, so a change to them breaks no consumer. */
const withoutTransportParameters = (type: string): string => type.replace(/\s*;\s*(?:charset|boundary)\s*=[^;]*/gi, "");

/**
 * A key for the attributes that decide where a cookie is sent, who may read it and whether it is deleted. Its lifetime
 * does not count.
 */
const cookieAttributesKey = ([, ...attributes]: readonly Pair[]): string =>
  attributes
    .map(([name, value]) =>
      /^max-age$/i.test(name) ? `removed=${Number(value) <= 0}` : `${name}=${value}`.toLowerCase(),
    )
    .filter((attribute) => !attribute.startsWith("expires=") && attribute !== "removed=false")
    .sort()
    .join();

/** The status, headers and cookies that a contract allows in a response, for comparison with another version. */
export class HeadDiff {
  readonly #written: ReplyHeader[];

  constructor(
    readonly contract: Contract,
    readonly reply: Reply,
  ) {
    this.#written = reply.headers.filter(({ implied }) => !implied);
  }

  #allows(status: number): boolean {
    const allowed = this.contract.verify.status;
    return allowed ? allowsStatus(allowed, status) : status === this.reply.status;
  }

  statusChangeFrom(old: HeadDiff): ResponseChange | undefined {
    const { status: own, statusAt: at } = this.reply;
    const possible = this.contract.verify.status ? [own, ...STATUSES] : [own];
    const status = possible.find((each) => (each === own || this.#allows(each)) && !old.#allows(each));
    if (status === undefined) return undefined;
    const wanted = old.contract.verify.status?.join(" or ");
    const mismatch: Mismatch = { path: ["status"], expected: old.reply.status, wanted, actual: status, at };
    return { kind: "breaking", mismatches: [mismatch], shown: { status } };
  }

  #termsFor(name: string): Json[] {
    const rules = this.contract.verify.matchHeaders.filter(({ path }) => isSameHeader(path, name));
    return rules.map(({ schema }) => parseRuleTerms(schema)).flatMap(({ words, schemas }) => [...words, ...schemas]);
  }

  #lines(name: string): ReplyHeader[] {
    return this.#written.filter((header) => isSameHeader(header.name, name));
  }

  #exampleOf(name: string): string | undefined {
    if (isSameHeader(name, "content-type")) return replyContentType(this.reply);
    const values = this.#lines(name).map(({ value }) => value);
    return values.length > 0 ? values.join(", ") : undefined;
  }

  #toPartDiff(
    name: string,
    path: MismatchPath,
    example: Json | undefined,
    terms: Json[],
    prefix = "",
  ): ResponsePartDiff {
    const rule = this.contract.verify.matchHeaders.find((each) => isSameHeader(each.path, name));
    const at = rule?.at ?? this.#lines(name)[0]?.at ?? this.contract.at.child("response");
    const isList = Array.isArray(example);
    const rules = terms.length > 0 ? [{ path: "$", schema: terms, at }] : [];
    const shape = compileShape(example, rules, { at, defaultMode: isList ? "equal" : "like" });
    // A header that the contract does not mention may be absent.
    const isUnconstrained = example === undefined && terms.length === 0;
    return new ResponsePartDiff(isUnconstrained ? { ...shape, optional: true } : shape, {
      isText: !isList,
      sendable: isList ? undefined : ofType("string"),
      toPath: () => path,
      show: (value) => ({ headers: value === undefined ? [] : [[name, prefix + [value].flat().join(", ")]] }),
    });
  }

  /** A header with no rule may be any string, except that a Content-Type must keep its media type. */
  #header(name: string): ResponsePartDiff {
    const example = this.#exampleOf(name);
    const terms = this.#termsFor(name).filter((term) => !isListWord(term));
    const isTyped = isSameHeader(name, "content-type") && example !== undefined;
    const isRelaxed = terms.some((term) => term !== "optional" && term !== "notEmpty");
    const type = isTyped && !isRelaxed ? [{ mediaType: withoutTransportParameters(example) }] : [];
    return this.#toPartDiff(name, ["headers", name], example, [...terms, ...type]);
  }

  #headerItems(name: string): ResponsePartDiff {
    const members = splitHeaderList(name.toLowerCase(), this.#exampleOf(name) ?? "");
    return this.#toPartDiff(name, ["headers", name], members, this.#termsFor(name).filter(isListWord));
  }

  /** The value and attributes of each Set-Cookie header, by the cookie's name. */
  #cookies(): Map<string, Pair[]> {
    const lines = this.#lines("set-cookie").map(({ value }) => cookiePairs(value));
    return new Map(lines.map((pairs) => [pairs[0]?.[0] ?? "", pairs]));
  }

  #cookie(name: string): ResponsePartDiff {
    const terms = this.#termsFor("set-cookie").filter((term) => term === "optional");
    return this.#toPartDiff("Set-Cookie", ["cookies", name], this.#cookies().get(name)?.[0]?.[1], terms, `${name}=`);
  }

  #cookieChangeFrom(old: HeadDiff, name: string): ResponseChange | undefined {
    const isAlike =
      cookieAttributesKey(this.#cookies().get(name) ?? []) === cookieAttributesKey(old.#cookies().get(name) ?? []);
    const reason = `the attributes of cookies.${name} have changed, which only a browser can judge`;
    return this.#cookie(name).changeFrom(old.#cookie(name)) ?? (isAlike ? undefined : { kind: "unknown", reason });
  }

  /**
   * The headers that consumers may depend on. The Content-Type that the mock adds to plain text by default is not among
   * them.
   */
  #promisedHeaderNames(): string[] {
    const type = this.reply.body?.type;
    const isTyped = type !== undefined && !type.startsWith("text/plain") && !replyHeader(this.reply, "content-type");
    const names = [
      ...this.#written.map(({ name }) => name).filter((name) => !isSameHeader(name, "set-cookie")),
      ...this.contract.verify.matchHeaders.map(({ path }) => path),
      ...(isTyped ? ["Content-Type"] : []),
    ];
    return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()];
  }

  /** New headers and cookies are safe, so only those of the old version are compared. */
  changesFrom(old: HeadDiff): ResponseChange[] {
    const listed = old
      .#promisedHeaderNames()
      .filter((name) => old.#termsFor(name).some(isListWord) && this.#exampleOf(name));
    return [
      ...old.#promisedHeaderNames().map((name) => this.#header(name).changeFrom(old.#header(name))),
      ...listed.map((name) => this.#headerItems(name).changeFrom(old.#headerItems(name))),
      ...[...old.#cookies().keys()].map((name) => this.#cookieChangeFrom(old, name)),
    ].filter((change) => change !== undefined);
  }
}
