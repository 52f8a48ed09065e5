import type { Element } from "@xmldom/xmldom";
import { decodePairs, encodePairs, type Pair, toWire } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { entriesOf, isObject, type Json, objectFrom, parseNumber } from "../../json/value.js";
import { type Random, seeded } from "../../languages/regex/sample.js";
import { parseXml } from "../../languages/xml.js";
import { attributesOf, childrenOf } from "../../languages/xml-nodes.js";
import { nodeCrypto } from "../../util/lazy.js";
import type { PactBody } from "./body.js";
import { boundsOf, isLoose, rulesBelow } from "./cascade.js";
import { mockServerUrl, RANDOM_GENERATORS } from "./generators.js";
import { countIn, type Rules } from "./matchers.js";
import { type Fields, fieldsOf, type Generator, type Message, pairsIn } from "./message.js";
import type { PathTree } from "./path-tree.js";
import type { Reading } from "./reading.js";
import { stateExpression } from "./state-values.js";
import { namesOf } from "./xml.js";

export type Generators = PathTree<Generator>;
/** Returns a generator's value, or undefined to keep the example. */
type Make = (generator: Generator, example: Json, rules: Rules) => Json | undefined;

/** The limit on padding, since the minimum lengths of nested arrays multiply. */
const MOST_ADDED = 100_000;

/** Applies Pact's generators to a message, and pads each array to the minimum length that its rules demand. */
class Generation {
  #added = 0;

  constructor(readonly make: Make) {}

  value(example: Json, rules: Rules, generators: Generators): Json {
    const made = generators.here && this.make(generators.here, example, rules);
    if (made !== undefined) return made;
    if (rules.isEmpty && generators.isEmpty) return example;
    // Pact JS writes the decimal 100.0 as 100, which would break its own `decimal` rule.
    const isDecimal = rules.here?.matchers.some(({ kind }) => kind === "decimal");
    if (isDecimal && Number.isSafeInteger(example)) return parseNumber(`${example}.0`);
    const member = (key: string | number, item: Json): Json =>
      this.value(item, rulesBelow(rules, key), generators.below([key]));
    if (Array.isArray(example)) return this.#filled(example, rules).map((item, index) => member(index, item));
    return isObject(example) ? objectFrom(entriesOf(example).map(([key, item]) => [key, member(key, item)])) : example;
  }

  #filled<T>(items: T[], rules: Rules): T[] {
    const [first] = items;
    const missing = (boundsOf(rules).min ?? 0) - items.length;
    if (first === undefined || missing <= 0) return items;
    this.#added += missing;
    if (this.#added > MOST_ADDED)
      throw new Error(`its lists would need more than ${MOST_ADDED} items to reach their "min"`);
    return [...items, ...Array.from({ length: missing }, () => first)];
  }

  text(example: string, rules: Rules, generators: Generators): string {
    return toText(this.value(example, rules, generators));
  }

  fields(fields: Fields, rules: Rules, generators: Generators): Fields {
    return fields.map(([name, values]) => {
      const own = rulesBelow(rules, name);
      const ofField = generators.below([name]);
      const made = (value: string, index: number): string =>
        this.text(
          value,
          rulesBelow(own, index),
          ofField.below([index], (generator) => generator),
        );
      return [name, this.#filled(values, own).map(made)];
    });
  }

  #element(element: Element, position: number, rules: Rules, generators: Generators): void {
    const below = (at: number, names: string[]): [Rules, Generators] => [
      rulesBelow(rules.atPosition(at), ...names),
      generators.atPosition(at).below(names),
    ];
    for (const each of attributesOf(element))
      element.setAttribute(each.nodeName, this.text(each.value, ...below(position, namesOf(each, "@"))));
    const written = childrenOf(element);
    for (const first of this.#filled(written, rules).slice(written.length)) element.appendChild(first.cloneNode(true));
    for (const [index, child] of childrenOf(element).entries())
      this.#element(child, index, ...below(index, namesOf(child)));
    if (written.length > 0) return;
    const text = this.text(element.textContent ?? "", ...below(position, ["#text"]));
    if (text !== element.textContent) element.textContent = text;
  }

  xml(text: string, rules: Rules, generators: Generators): string {
    const { dom } = parseXml(text);
    const root = dom.documentElement;
    const before = String(dom);
    if (root) this.#element(root, 0, rulesBelow(rules, ...namesOf(root)), generators.below(namesOf(root)));
    // A document that nothing has changed stays as it is written.
    return String(dom) === before ? text : String(dom);
  }

  body(body: PactBody, rules: Rules, generators: Generators): PactBody {
    if (body.kind === "json") return { ...body, value: this.value(body.value, rules, generators) };
    if (body.kind === "xml") return { ...body, text: this.xml(body.text, rules, generators) };
    if (generators.isEmpty) return body;
    if (body.kind === "text") return { ...body, text: this.text(body.text, rules, generators) };

    if (body.kind !== "form") return body;
    const text = encodePairs(pairsIn(this.fields(fieldsOf(decodePairs(toWire(body.text))), rules, generators)));
    // The braces of a variable stay unescaped. Its value is escaped when it is filled in.
    return { ...body, text: text.replace(/%7B(state-[\w-]+)%7D/g, "{$1}") };
  }

  message(message: Message): Message {
    const of = (part: string): [Rules, Generators] => [
      rulesBelow(message.rules, part),
      message.generators.below([part]),
    ];
    const [rules, generators] = of("header");
    const header = ([name, value]: Pair): Pair => {
      const key = name.toLowerCase();
      return [name, this.text(value, rulesBelow(rules, key), generators.below([key]))];
    };
    return {
      ...message,
      path: this.text(message.path, ...of("path")),
      query: this.fields(message.query, ...of("query")),
      status: countIn(this.value(message.status, ...of("status"))) ?? message.status,
      headers: message.headers.map(header),
      body: message.body && this.body(message.body, ...of("body")),
    };
  }
}

/** A random value is used only where a rule allows other values. Elsewhere it would break the contract. */
const madeUp = ({ written }: Generator, example: Json, rules: Rules, random: Random): Json | undefined =>
  isLoose(rules) ? RANDOM_GENERATORS.get(String(written.type))?.(written, random, example) : undefined;

function notApplied({ written, place }: Generator, reading: Reading): undefined {
  reading.warn(`the generator "${String(written.type)}" cannot be applied, so its example is used`, place);
}

/** The example to which the rules are applied. Its seed is fixed, so only dates differ between loads. */
export function exampleOf(message: Message, reading: Reading): Message {
  const random = seeded(0);
  return new Generation((generator, example, rules) => {
    if (/^(ProviderState|MockServerURL|ArrayContains)$/.test(String(generator.written.type))) return undefined;
    return madeUp(generator, example, rules, random) ?? (isLoose(rules) ? notApplied(generator, reading) : undefined);
  }).message(message);
}

/**
 * The message to send: provider state values and the mock's URL become variables, and a request gets new random values.
 */
export function asSent(example: Message, isRequest: boolean, reading: Reading): Message {
  if (example.generators.isEmpty) return example;
  return new Generation((generator, value, rules) => {
    const { written, place } = generator;
    if (written.type === "ProviderState") {
      const expression = stateExpression(written, value, reading);
      if (expression === undefined)
        reading.skip(
          `the expression ${toText(written.expression ?? "")} cannot be filled from a provider state`,
          place,
        );
      return expression;
    }
    if (isRequest) return madeUp(generator, value, rules, (below) => nodeCrypto().randomInt(Math.min(below, 2 ** 47)));
    return written.type === "MockServerURL"
      ? (mockServerUrl(written, value) ?? notApplied(generator, reading))
      : undefined;
  }).message(example);
}
