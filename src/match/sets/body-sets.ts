import type { Json } from "../../json/value.js";
import { printXml, type XmlDocument, type XmlElement } from "../../languages/xml.js";
import type { JsonCondition, XmlCondition } from "../../model/condition.js";
import type { Variables } from "../../model/variables.js";
import { requestShape } from "../../shape/contract-shapes.js";
import { parseRuleTerms } from "../../shape/rule-terms.js";
import type { Shape, ShapeOf } from "../../shape/shape.js";
import { all, EVERYTHING, member, ofType, opaque, type ValueSet } from "../../solver/sets.js";
import { shapeSet } from "../../solver/shape-set.js";
import { unanchoredRuleKeys, XML_DOCUMENTS } from "../../solver/xml.js";
import { withPart } from "./request-sets.js";
import { valueTestSet } from "./string-sets.js";

const overridePlaceholders =
  (setOf: (placeholder: ShapeOf<"placeholder">) => ValueSet) =>
  (shape: Shape): ValueSet | undefined =>
    shape.kind === "placeholder" ? setOf(shape) : undefined;

/** The JSON values that a condition accepts. */
export function jsonValueSet(condition: JsonCondition, sample: Json, variables: Variables): ValueSet {
  const shape = requestShape(condition, sample, { isPlaceholder: (text) => variables.namesIn(text).length > 0 });
  const override = overridePlaceholders(({ text, like }) => {
    if (variables.soleName(text) !== undefined) return EVERYTHING;
    const isAnyText = like && condition.mode !== "struct";
    return isAnyText ? ofType("string") : valueTestSet({ operator: "eq", operand: text }, variables, "field");
  });
  return shapeSet(shape, { name: "request", override });
}

/** An element's structure as a string, without its values. With `withAttributes`, it is all that `struct` compares. */
function elementStructure({ name, attributes, children }: XmlElement, withAttributes: boolean): string {
  const inside = children.map((child) =>
    typeof child === "string" ? "text()" : elementStructure(child, withAttributes),
  );
  return `${name}[${withAttributes ? [...attributes.keys()].sort() : ""}](${inside})`;
}

const hasMixedChildren = ({ children }: XmlElement): boolean =>
  new Set(children.map((child) => (typeof child === "string" ? "" : child.name))).size > 1 ||
  children.some((child) => typeof child !== "string" && hasMixedChildren(child));

/**
 * The requests whose XML body matches a condition. A shape expresses neither the order of elements nor `struct`, so
 * those are opaque sets, which are equal for examples with the same structure.
 */
export function xmlBodySet(
  { mode, rules = [] }: XmlCondition,
  sample: XmlDocument,
  shape: Shape,
  variables: Variables,
): ValueSet {
  const like = (key: string): ValueSet => opaque("the outline of an XML body", key);
  const unanchored = unanchoredRuleKeys(rules, sample);
  const words = rules.flatMap(({ path, schema }) => parseRuleTerms(schema).words.map((word) => `${path} ${word}`));
  const struct = like(
    `struct ${elementStructure(sample.root, true)} ${JSON.stringify(rules.map(({ path, schema }) => [path, schema]))}`,
  );
  if (mode === "struct") return all([withPart("xml", EVERYTHING), struct]);
  const override = overridePlaceholders(({ text, like: isLike }) =>
    isLike ? EVERYTHING : valueTestSet({ operator: "eq", operand: text }, variables, "body"),
  );
  const values = all([shapeSet(shape, { name: "XML request", isText: true, override }), XML_DOCUMENTS]);
  // A condition with rules treats namespaces and padded text differently from one without. Where that matters, the two
  // use different keys, so they are never compared.
  const isModeIndependent = !/xmlns|>\s+[^<\s]|[^>\s]\s+</.test(printXml(sample.root));
  const reading = `${isModeIndependent || rules.length > 0} ${unanchored}`;
  const orderMatters = unanchored.length > 0 || hasMixedChildren(sample.root);
  return all([
    withPart("xml", member(reading, values)),
    orderMatters ? like(`order ${reading} ${elementStructure(sample.root, false)} ${words}`) : EVERYTHING,
    rules.length > 0 ? EVERYTHING : struct,
  ]);
}
