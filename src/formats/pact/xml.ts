import type { Element } from "@xmldom/xmldom";
import { groupBy } from "../../contract/collections.js";
import type { RulesDefinition } from "../../contract/rule.js";
import { parseXml } from "../../syntax/xml.js";
import { attributesOf, childrenOf } from "../../syntax/xml-nodes.js";
import { rulesFrom, type Terms } from "../rule-terms.js";
import { boundsOf, matcherOfKind, rulesBelow } from "./cascade.js";
import type { Rules } from "./matchers.js";
import type { PathTree } from "./path-tree.js";
import { ANY_TEXT, textPattern } from "./text-rules.js";

// Pact writes a path into XML as it does into JSON: `$.order.line['@sku']`, `$.order.note['#text']`.

type Named = Pick<Element, "nodeName" | "localName" | "namespaceURI">;

/** Writers differ on how a name in a namespace is spelt. */
const namesOf = ({ nodeName, localName, namespaceURI }: Named, mark = ""): string[] =>
  [nodeName, localName, `${namespaceURI}:${localName}`].map((name) => mark + name);

/** A document with each text and attribute changed. */
export function changeXml<T>(
  text: string,
  rules: Rules,
  generators: PathTree<T>,
  change: (value: string, rules: Rules, generators: PathTree<T>) => string,
): string {
  const { dom } = parseXml(text);
  const visit = (element: Element, position: number, outer: Rules, outerGenerators: PathTree<T>): void => {
    const own = rulesBelow(outer.atPosition(position), ...namesOf(element));
    const ownGenerators = outerGenerators.atPosition(position).below(namesOf(element));
    const changed = (value: string, names: string[]): string =>
      change(value, rulesBelow(own.atPosition(position), ...names), ownGenerators.atPosition(position).below(names));
    for (const each of attributesOf(element))
      element.setAttribute(each.nodeName, changed(each.value, namesOf(each, "@")));
    const children = childrenOf(element);
    for (const [index, child] of children.entries()) visit(child, index, own, ownGenerators);
    const before = element.textContent ?? "";
    const after = children.length === 0 ? changed(before, ["#text"]) : before;
    if (after !== before) element.textContent = after;
  };
  if (dom.documentElement) visit(dom.documentElement, 0, rules, generators);
  return String(dom);
}

function textRule(path: string, value: string, rules: Rules, isLike: boolean): Terms {
  const pattern = textPattern(rules, value);
  if (pattern === undefined) return isLike ? [[path, "exact"]] : [];
  if (pattern !== ANY_TEXT) return [[path, { matches: pattern }]];
  return isLike ? [] : [[path, "like"]];
}

/** Pact's minimum and maximum count an element's children. */
function countRules(path: string, rules: Rules, children: number): Terms {
  const { min = 0, max } = boundsOf(rules);
  const found: Terms = min > 1 && min <= children ? [[`${path}[count(*) < ${min}]`, "absent"]] : [];
  return max === undefined || max < children ? found : [...found, [`${path}[count(*) > ${max}]`, "absent"]];
}

function elementRules(element: Element, path: string, position: number, rules: Rules, isLike: boolean): Terms {
  const children = childrenOf(element);
  const ofValue = (...names: string[]): Rules => rulesBelow(rules.atPosition(position), ...names);
  const ofChild = (child: Element): Rules => rulesBelow(rules.atPosition(children.indexOf(child)), ...namesOf(child));
  const found = attributesOf(element).flatMap((each) =>
    textRule(`${path}/@${each.nodeName}`, each.value, ofValue(...namesOf(each, "@")), isLike),
  );
  if (children.length === 0)
    return [...found, ...textRule(`${path}/text()`, element.textContent ?? "", ofValue("#text"), isLike)];
  const groups = groupBy(children, ({ nodeName }) => nodeName);
  const isRepeated = (child: Element): boolean => matcherOfKind(ofChild(child), "type") !== undefined;
  // Only children of one name have an order, which `anyOrder` would free as well.
  const hasOrder = (group: Element[]): boolean => group.length > 1 && !group.every(isRepeated);
  if (groups.size > 1 && !path.endsWith("]") && ![...groups.values()].some(hasOrder)) found.push([path, "anyOrder"]);
  found.push(...countRules(path, rules, children.length));
  for (const [step, group] of groups) {
    const [first = element] = group;
    const isList = isRepeated(first);
    if (isList) found.push([`${path}/${step}`, "like"]);
    for (const [index, child] of (isList ? [first] : group).entries()) {
      const own = `${path}/${step}${isList || group.length === 1 ? "" : `[${index + 1}]`}`;
      found.push(...elementRules(child, own, children.indexOf(child), ofChild(child), isLike || isList));
    }
  }
  return found;
}

/** Pact's rules for an XML body, as `verify.match` or `xml_match`. */
export function xmlRules(text: string, rules: Rules): RulesDefinition | undefined {
  const root = parseXml(text).dom.documentElement;
  return root
    ? rulesFrom(elementRules(root, `/${root.nodeName}`, 0, rulesBelow(rules, ...namesOf(root)), false))
    : undefined;
}
