import type { Element } from "@xmldom/xmldom";
import { decodePairs, encodePairs, type Pair, toWire } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { entriesOf, isObject, type Json, objectFrom, parseNumber } from "../../json/value.js";
import { attributesOf, childrenOf, parseXml } from "../../languages/xml.js";
import { groupValues } from "../../util/collections.js";
import { nodeCrypto } from "../../util/lazy.js";
import { type Random, seeded } from "../../util/random.js";
import type { PactBody } from "./body.js";
import { allowsOtherValues, lengthBounds, rulesBelow } from "./cascade.js";
import { mockServerUrl, RANDOM_GENERATORS } from "./generators.js";
import { type InteractionContext, stateExpression } from "./interaction-context.js";
import { type PactRules, readInteger } from "./matchers.js";
import { flattenFields, type MultiValueFields, type PactGenerator, type PactMessage } from "./message.js";
import type { PathTree } from "./path-tree.js";
import { nameVariants } from "./xml.js";

export type GeneratorTree = PathTree<PactGenerator>;
/** Returns a generator's value, or undefined to keep the example. */
type RunGenerator = (generator: PactGenerator, example: Json, rules: PactRules) => Json | undefined;

/** The limit on padding, since the minimum lengths of nested arrays multiply. */
const MAX_ADDED_ITEMS = 100_000;

/** Applies Pact's generators to a message, and pads each array to the minimum length that its rules demand. */
class ExampleGenerator {
  #added = 0;

  constructor(readonly make: RunGenerator) {}

  value(example: Json, rules: PactRules, generators: GeneratorTree): Json {
    const generated = generators.here && this.make(generators.here, example, rules);
    if (generated !== undefined) return generated;
    if (rules.isEmpty && generators.isEmpty) return example;
    // Pact JS writes the decimal 100.0 as 100, which would break its own `decimal` rule.
    const isDecimal = rules.here?.matchers.some(({ kind }) => kind === "decimal");
    if (isDecimal && Number.isSafeInteger(example)) return parseNumber(`${example}.0`);
    const member = (key: string | number, item: Json): Json =>
      this.value(item, rulesBelow(rules, key), generators.below([key]));
    if (Array.isArray(example)) return this.#padToMinimum(example, rules).map((item, index) => member(index, item));
    return isObject(example) ? objectFrom(entriesOf(example).map(([key, item]) => [key, member(key, item)])) : example;
  }

  #padToMinimum<T>(items: T[], rules: PactRules): T[] {
    const [first] = items;
    const missing = (lengthBounds(rules).min ?? 0) - items.length;
    if (first === undefined || missing <= 0) return items;
    this.#added += missing;
    if (this.#added > MAX_ADDED_ITEMS)
      throw new Error(`its lists would need more than ${MAX_ADDED_ITEMS} items to reach their "min"`);
    return [...items, ...Array.from({ length: missing }, () => first)];
  }

  text(example: string, rules: PactRules, generators: GeneratorTree): string {
    return toText(this.value(example, rules, generators));
  }

  fields(fields: MultiValueFields, rules: PactRules, generators: GeneratorTree): MultiValueFields {
    const cascade = (generator: PactGenerator): PactGenerator => generator;
    return fields.map(([name, values]) => {
      const own = rulesBelow(rules, name);
      const ofField = generators.below([name]);
      const generated = (value: string, index: number): string =>
        this.text(value, rulesBelow(own, index), ofField.below([index], cascade));
      return [name, this.#padToMinimum(values, own).map(generated)];
    });
  }

  #element(element: Element, position: number, rules: PactRules, generators: GeneratorTree): void {
    const below = (at: number, names: string[]): [PactRules, GeneratorTree] => [
      rulesBelow(rules.atPosition(at), ...names),
      generators.atPosition(at).below(names),
    ];
    for (const each of attributesOf(element))
      element.setAttribute(each.nodeName, this.text(each.value, ...below(position, nameVariants(each, "@"))));
    const written = childrenOf(element);
    for (const first of this.#padToMinimum(written, rules).slice(written.length))
      element.appendChild(first.cloneNode(true));
    for (const [index, child] of childrenOf(element).entries())
      this.#element(child, index, ...below(index, nameVariants(child)));
    if (written.length > 0) return;
    const text = this.text(element.textContent ?? "", ...below(position, ["#text"]));
    if (text !== element.textContent) element.textContent = text;
  }

  xml(text: string, rules: PactRules, generators: GeneratorTree): string {
    const { dom } = parseXml(text);
    const root = dom.documentElement;
    const before = String(dom);
    if (root) this.#element(root, 0, rulesBelow(rules, ...nameVariants(root)), generators.below(nameVariants(root)));
    // A document that nothing has changed stays as it is written.
    return String(dom) === before ? text : String(dom);
  }

  body(body: PactBody, rules: PactRules, generators: GeneratorTree): PactBody {
    if (body.kind === "json") return { ...body, value: this.value(body.value, rules, generators) };
    if (generators.here && "text" in body) return { ...body, text: this.text(body.text, rules, generators) };
    if (body.kind === "xml") return { ...body, text: this.xml(body.text, rules, generators) };
    if (generators.isEmpty || body.kind !== "form") return body;
    const text = encodePairs(
      flattenFields(this.fields(groupValues(decodePairs(toWire(body.text))), rules, generators)),
    );
    // The braces of a variable stay unescaped. Its value is escaped when it is filled in.
    return { ...body, text: text.replace(/%7B(state-[\w-]+)%7D/g, "{$1}") };
  }

  message(message: PactMessage): PactMessage {
    const of = (part: string): [PactRules, GeneratorTree] => [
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
      status: readInteger(this.value(message.status, ...of("status"))) ?? message.status,
      headers: message.headers.map(header),
      body: message.body && this.body(message.body, ...of("body")),
    };
  }
}

/** A random value is used only where a rule allows other values. Elsewhere it would break the contract. */
const generateRandom = (
  { written }: PactGenerator,
  example: Json,
  rules: PactRules,
  random: Random,
): Json | undefined =>
  allowsOtherValues(rules) ? RANDOM_GENERATORS.get(String(written.type))?.(written, random, example) : undefined;

function warnNotApplied({ written, place }: PactGenerator, context: InteractionContext): undefined {
  context.warn(`the generator "${String(written.type)}" cannot be applied, so its example is used`, place);
}

/** The example to which the rules are applied. Its seed is fixed, so only dates differ between loads. */
export function buildExample(message: PactMessage, context: InteractionContext): PactMessage {
  const random = seeded(0);
  return new ExampleGenerator((generator, example, rules) => {
    if (/^(ProviderState|MockServerURL|ArrayContains)$/.test(String(generator.written.type))) return undefined;
    return (
      generateRandom(generator, example, rules, random) ??
      (allowsOtherValues(rules) ? warnNotApplied(generator, context) : undefined)
    );
  }).message(message);
}

/** The message to send. State values and the mock's URL become variables, and a request gets new random values. */
export function buildSentMessage(example: PactMessage, isRequest: boolean, context: InteractionContext): PactMessage {
  if (example.generators.isEmpty) return example;
  return new ExampleGenerator((generator, value, rules) => {
    const { written, place } = generator;
    if (written.type === "ProviderState") {
      const expression = stateExpression(written, value, context);
      if (expression === undefined)
        context.skip(
          `the expression ${toText(written.expression ?? "")} cannot be filled from a provider state`,
          place,
        );
      return expression;
    }
    if (isRequest)
      return generateRandom(generator, value, rules, (below) => nodeCrypto().randomInt(Math.min(below, 2 ** 47)));
    return written.type === "MockServerURL"
      ? (mockServerUrl(written, value) ?? warnNotApplied(generator, context))
      : undefined;
  }).message(example);
}
