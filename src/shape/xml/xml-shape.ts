import type { Element, Node } from "@xmldom/xmldom";
import type { Place } from "../../json/place.js";
import { type Json, type JsonKey, valueAt } from "../../json/value.js";
import type { XmlDocument } from "../../languages/xml.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Rule } from "../../model/rule.js";
import { alignToExample } from "../align.js";
import { checkText, toMismatches } from "../check.js";
import { compileShape } from "../compile.js";
import { ShapeMatcher, type ShapeMatchOptions } from "../matcher.js";
import type { Shape } from "../shape.js";
import { findViolations, type ShapeViolation } from "../violations.js";
import { type XmlCompareOptions, XmlToJson } from "./json-form.js";
import { printXmlValue } from "./print.js";
import { selectNodes, translateRules, type XmlRules } from "./rules.js";

interface XmlOptions extends XmlCompareOptions {
  at: Place;
  /** Elements may have further attributes, and children with other names, as they may with `necessity`. */
  extraKeys?: boolean;
  isPlaceholder?: (text: string) => boolean;
}

const rootOf = ({ dom }: XmlDocument): Element => dom.documentElement as Element;

/** The names of `order` that `other` has too, in their order. */
function orderWithin(order: readonly string[], other: readonly string[]): string[] {
  const shared = new Set(other);
  return order.filter((key) => shared.has(key));
}

const withoutRepeats = (order: string[]): string[] => order.filter((key, index) => key !== order[index - 1]);

/** The documents that an XML example and its rules allow. They are converted to JSON and matched by a shape. */
export class XmlShape {
  readonly shape: Shape;
  readonly #root: Element;
  readonly #example: XmlToJson;
  readonly #rules: XmlRules;

  constructor(
    example: XmlDocument,
    rules: readonly Rule[],
    readonly options: XmlOptions,
  ) {
    this.#root = rootOf(example);
    this.#example = new XmlToJson(options);
    this.#rules = translateRules(rules, this.#root);
    const isOpen = (element: Json): boolean => Boolean(options.extraKeys) || this.#orderWord(element) === "contains";
    this.shape = compileShape(this.#example.convertDocument(this.#root), this.#rules.rules, {
      ...options,
      extraKeys: isOpen,
    });
  }

  /** Lists every difference, with its XPath. `visit` is called for each value, with the shape that matched it. */
  check(
    document: XmlDocument,
    options: ShapeMatchOptions = {},
    visit?: (shape: Shape, value: Json) => void,
  ): Mismatch[] {
    const root = rootOf(document);
    const loose = this.#rules.unanchored.map((rule) => ({ rule, nodes: selectNodes(rule.path, root, this.#root) }));
    const values = new XmlToJson(this.options, new Set(loose.flatMap(({ nodes }) => nodes)));
    const value = values.convertDocument(root);
    const textual = { ...options, isText: true };
    const isLeftOut = ({ kind, location }: ShapeViolation): boolean =>
      kind === "missing" && String(location.key).startsWith("@");
    const violations = findViolations(this.shape, value, new ShapeMatcher(value, textual)).filter(
      (violation) => !(this.options.structOnly && isLeftOut(violation)),
    );
    const orderMismatches: Mismatch[] = [];
    alignToExample(this.shape, value, textual, (shape, part) => {
      visit?.(shape, part);
      orderMismatches.push(...this.#checkOrder(shape, part, values));
    });
    const shown = violations.map((violation) => ({
      ...violation,
      expected: toXmlText(violation.expected, this.#example),
      actual: toXmlText(violation.actual, values),
    }));
    return [
      ...toMismatches(shown, (path) => ["selector", this.toXpath(path, values)]),
      ...orderMismatches,
      ...loose.flatMap(({ rule, nodes }) => checkNodes(rule, nodes)),
    ];
  }

  /** Converts a path in the JSON form of a document to an XPath. */
  toXpath(path: readonly JsonKey[], other = this.#example): string {
    const spell = (key: string): string => this.#example.spellings.get(key) ?? other.spellings.get(key) ?? key;
    return path.map((key) => (typeof key === "string" ? `/${spell(key)}` : `[${key + 1}]`.replace("[1]", ""))).join("");
  }

  /** Converts the JSON form of a document back to XML, with the example's prefixes. */
  print(value: Json): string {
    return printXmlValue(value, this.#example.spellings);
  }

  #orderWord(example: Json | undefined): string | undefined {
    const element = this.#example.origins.get(example)?.element;
    return element && this.#rules.unordered.get(element);
  }

  /**
   * The JSON form loses the order of children with different names, so it is checked here, for the names that both
   * elements have.
   */
  #checkOrder(shape: Shape, value: Json, values: XmlToJson): Mismatch[] {
    const ours = this.#example.origins.get(shape.example);
    const theirs = values.origins.get(value);
    if (shape.kind !== "object" || !ours || !theirs || this.#orderWord(shape.example)) return [];
    const mayRepeat = [...shape.members.values()].some((list) => list.kind === "list" && list.rest.kind !== "absent");
    const orders = [orderWithin(ours.order, theirs.order), orderWithin(theirs.order, ours.order)];
    // If the numbers of children differ or are allowed to, only the first child of each name is compared.
    const isCounted = !mayRepeat && orders[0]?.length === orders[1]?.length;
    const [expected, actual] = orders.map((order) =>
      withoutRepeats(isCounted ? order : [...new Set(order)]).map((key) => this.#example.spellings.get(key) ?? key),
    );
    if (String(expected) === String(actual) && (!isCounted || String(orders[0]) === String(orders[1]))) return [];
    const wanted = `children in the order ${expected?.join(", ")}`;
    return [
      {
        path: ["selector", elementPath(theirs.element)],
        wanted,
        actual,
        got: actual?.join(", "),
        at: this.options.at,
      },
    ];
  }
}

const elementPath = (node: Node | null): string =>
  node?.parentNode ? `${elementPath(node.parentNode)}/${node.nodeName}` : "";

/** Shows the JSON form of an element as XML. For an array of elements, it shows the first. */
function toXmlText(value: Json | undefined, values: XmlToJson): Json | undefined {
  const origin = values.origins.get(value) ?? values.origins.get(valueAt(value, [0]));
  return origin ? String(origin.element) : value;
}

/** Checks a rule against the text of the nodes that its XPath selects, without an example. */
function checkNodes(rule: Rule, nodes: readonly Node[]): Mismatch[] {
  const texts = nodes.length > 0 ? nodes.map((node) => node.textContent ?? "") : [undefined];
  return texts.flatMap((text) => checkText(["selector", rule.path], rule, text));
}

/** Checks a document against rules that have no example. */
export const checkXmlRules = (rules: readonly Rule[], document: XmlDocument): Mismatch[] =>
  rules.flatMap((rule) => checkNodes(rule, selectNodes(rule.path, rootOf(document), rootOf(document))));
