import { unlessMalformed } from "../../contract/errors.js";
import { printJson, printPath, textOf } from "../../contract/json/print.js";
import { type Json, type Key, memberOf } from "../../contract/json/value.js";
import type { Contract } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import type { Rule } from "../../contract/rule.js";
import { withoutBom } from "../../http/charset.js";
import { printSseEvent } from "../../http/event-stream.js";
import { type Expectation, expectationOf } from "../../respond/expectation.js";
import { headerOf, type Reply } from "../../respond/reply.js";
import { compileShape, type ShapeOptions } from "../../shape/compile.js";
import { ofType, type Value } from "../../shape/inclusion/sets.js";
import { responseRules } from "../../shape/of-contract.js";
import { parseXml } from "../../syntax/xml.js";
import { Aspect, type Change } from "./aspect.js";
import { XmlBody } from "./xml-body.js";

const NAMES = { json: "JSON", events: "an event stream", xml: "XML", form: "a form", text: "text", bytes: "a value" };

/** A text with no type of its own is read as its consumers would read it. */
function readBody(reply: Reply, rules: readonly Rule[]): Expectation | undefined {
  const found = expectationOf(reply, rules);
  if (found?.kind !== "text" || headerOf(reply, "content-type") !== undefined) return found;
  const isXml =
    rules.length === 0 &&
    /^\s*<(?!!doctype html|html)/i.test(found.text) &&
    unlessMalformed(() => parseXml(withoutBom(found.text)));
  return isXml ? { ...found, kind: "xml" } : expectationOf(reply, rules, "application/json");
}

const printEvents = (events: Value): string =>
  [events ?? []]
    .flat()
    .map((each) =>
      printSseEvent({
        event: textOf(memberOf(each, "event") ?? "message"),
        data: textOf(memberOf(each, "data") ?? ""),
      }),
    )
    .join("");

/** The bodies that a contract allows, where a value with no rule counts as its type. */
export class Body {
  readonly #rules: readonly Rule[];
  readonly #expectation: Expectation | undefined;
  readonly #at: Place;
  #made: Aspect | undefined;

  /** With `isOld`, new fields are fine. */
  constructor(
    readonly contract: Contract,
    readonly reply: Reply,
    readonly isOld: boolean,
  ) {
    this.#rules = responseRules(contract);
    const found = readBody(reply, this.#rules);
    const isEmpty = found?.kind === "text" && found.text === "" && this.#rules.length === 0;
    this.#expectation = isEmpty ? undefined : found;
    this.#at = found?.at ?? contract.at.child("response");
  }

  get #options(): ShapeOptions {
    return { at: this.#at, unruled: "like", extraKeys: this.isOld || (this.contract.verify.necessity ?? false) };
  }

  get example(): Json | undefined {
    const expectation = this.#expectation;
    if (!expectation) return undefined;
    if (expectation.kind === "bytes") return `${expectation.bytes.length} bytes`;
    return "example" in expectation ? expectation.example : expectation.text;
  }

  /** Whether a consumer reads more from it than that it is there. */
  get isStructured(): boolean {
    const kind = this.#expectation?.kind;
    return kind !== undefined && kind !== "bytes" && (kind !== "text" || this.#rules.length > 0);
  }

  #aspect(): Aspect {
    const kind = this.#expectation?.kind;
    // An event's name is what a consumer listens for, so it is no mere example.
    const isNameFree = kind !== "events" || this.#rules.some(({ path }) => path.includes("event"));
    const rules = isNameFree ? this.#rules : [...this.#rules, { path: "$[*].event", schema: "exact", at: this.#at }];
    const root = { events: "events", text: "body" }[String(kind)] ?? "$";
    const print = { events: printEvents, text: textOf }[String(kind)] ?? printJson;
    this.#made ??= new Aspect(compileShape(this.example, rules, this.#options), {
      isText: kind === "text",
      sendable: kind === "text" ? ofType("string") : undefined,
      printPath: (path: readonly Key[]) => root + printPath(path).slice(1),
      show: (value) => ({ body: print(value ?? null) }),
    });
    return this.#made;
  }

  #xml(): XmlBody {
    return new XmlBody(typeof this.example === "string" ? this.example : undefined, this.#rules, this.#options);
  }

  changeFrom(old: Body): Change | undefined {
    const before = old.#expectation?.kind;
    const kind = this.#expectation?.kind;
    if (before === undefined) return undefined;
    const isStillOpaque =
      !old.isStructured &&
      kind !== undefined &&
      (before === "bytes" || kind === "bytes" || kind === "text" || kind === "xml");
    if (isStillOpaque) return undefined;
    if (kind === before)
      return kind === "xml" ? this.#xml().changeFrom(old.#xml()) : this.#aspect().changeFrom(old.#aspect());
    const { example } = this;
    const mismatch = {
      path: "body",
      expected: undefined,
      wanted: kind ? NAMES[before] : "a value",
      actual: example,
      at: this.#at,
    };
    return { kind: "breaking", mismatches: [mismatch], shown: { body: example === undefined ? "" : textOf(example) } };
  }
}
