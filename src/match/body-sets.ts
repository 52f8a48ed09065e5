import type { Json } from "../json/value.js";
import { printXml, type XmlDocument, type XmlElement } from "../languages/xml.js";
import type { JsonCondition, XmlCondition } from "../model/contract.js";
import type { Variables } from "../model/variables.js";
import { requestShape } from "../shape/of-contract.js";
import type { Shape, ShapeOf } from "../shape/shape.js";
import { termsOf } from "../shape/words.js";
import { shapeSet } from "../solver/of-shape.js";
import { all, EVERYTHING, member, ofType, opaque, type ValueSet } from "../solver/sets.js";
import { DOCUMENTS, looseRules } from "../solver/xml.js";
import { withPart } from "./request-sets.js";
import { testSet } from "./text-set.js";

const ofPlaceholders =
  (setOf: (placeholder: ShapeOf<"placeholder">) => ValueSet) =>
  (shape: Shape): ValueSet | undefined =>
    shape.kind === "placeholder" ? setOf(shape) : undefined;

export function jsonSet(condition: JsonCondition, sample: Json, variables: Variables): ValueSet {
  const shape = requestShape(condition, sample, { isPlaceholder: (text) => variables.namesIn(text).length > 0 });
  const instead = ofPlaceholders(({ text, like }) => {
    if (variables.soleName(text) !== undefined) return EVERYTHING;
    const isAnyText = like && condition.mode !== "struct";
    return isAnyText ? ofType("string") : testSet({ operator: "eq", operand: text }, variables, "field");
  });
  return withPart("json", shapeSet(shape, { name: "request", instead }));
}

/** An element's structure as a string, without its values. With `withAttributes`, it is all that `struct` compares. */
function outline({ name, attributes, children }: XmlElement, withAttributes: boolean): string {
  const inside = children.map((child) => (typeof child === "string" ? "text()" : outline(child, withAttributes)));
  return `${name}[${withAttributes ? [...attributes.keys()].sort() : ""}](${inside})`;
}

const hasUnlikeChildren = ({ children }: XmlElement): boolean =>
  new Set(children.map((child) => (typeof child === "string" ? "" : child.name))).size > 1 ||
  children.some((child) => typeof child !== "string" && hasUnlikeChildren(child));

/**
 * The requests whose XML body matches a condition. A shape expresses neither the order of elements nor `struct`, so
 * those are opaque sets, which are equal for examples with the same structure.
 */
export function xmlSet(
  { mode, rules = [] }: XmlCondition,
  sample: XmlDocument,
  shape: Shape,
  variables: Variables,
): ValueSet {
  const like = (key: string): ValueSet => opaque("the outline of an XML body", key);
  const loose = looseRules(rules, sample);
  const words = rules.flatMap(({ path, schema }) => termsOf(schema).words.map((word) => `${path} ${word}`));
  const struct = like(
    `struct ${outline(sample.root, true)} ${JSON.stringify(rules.map(({ path, schema }) => [path, schema]))}`,
  );
  if (mode === "struct") return all([withPart("xml", EVERYTHING), struct]);
  const instead = ofPlaceholders(({ text, like: isLike }) =>
    isLike ? EVERYTHING : testSet({ operator: "eq", operand: text }, variables, "body"),
  );
  const values = all([shapeSet(shape, { name: "XML request", isText: true, instead }), DOCUMENTS]);
  // A condition with rules treats namespaces and padded text differently from one without. Where that matters, the two
  // use different keys, so they are never compared.
  const isReadAlike = !/xmlns|>\s+[^<\s]|[^>\s]\s+</.test(printXml(sample.root));
  const reading = `${isReadAlike || rules.length > 0} ${loose}`;
  const hasOrder = loose.length > 0 || hasUnlikeChildren(sample.root);
  return all([
    withPart("xml", member(reading, values)),
    hasOrder ? like(`order ${reading} ${outline(sample.root, false)} ${words}`) : EVERYTHING,
    rules.length > 0 ? EVERYTHING : struct,
  ]);
}
