import type { Element } from "@xmldom/xmldom";
import { printJson } from "../../json/print.js";
import { attributesOf, childrenOf, parseXml } from "../../languages/xml.js";
import type { RulesDefinition } from "../../model/rule.js";
import { groupBy } from "../../util/collections.js";
import { groupRuleTerms, type PathTerms } from "../rule-terms.js";
import { findMatcher, lengthBounds, rulesBelow } from "./cascade.js";
import type { PactRules } from "./matchers.js";
import { ANY_TEXT, textPattern } from "./text-rules.js";

// Pact writes a path into XML as it does into JSON: `$.order.line['@sku']`, `$.order.note['#text']`.

/** The ways in which Pact libraries spell a name that is in a namespace. */
export const nameVariants = (node: Pick<Element, "nodeName" | "localName" | "namespaceURI">, mark = ""): string[] =>
  [node.nodeName, node.localName, `${node.namespaceURI}:${node.localName}`].map((name) => mark + name);

function textRule(path: string, value: string, rules: PactRules, isLike: boolean): PathTerms {
  const pattern = textPattern(rules, value);
  if (pattern === undefined) return isLike ? [[path, "exact"]] : [];
  if (pattern !== ANY_TEXT) return [[path, { matches: pattern }]];
  return isLike ? [] : [[path, "like"]];
}

/** Pact's minimum and maximum count an element's children. */
function countRules(path: string, rules: PactRules): PathTerms {
  const { min = 0, max } = lengthBounds(rules);
  const found: PathTerms = min > 1 ? [[`${path}[count(*) < ${min}]`, "absent"]] : [];
  return max === undefined ? found : [...found, [`${path}[count(*) > ${max}]`, "absent"]];
}

/** An element of the example. `own` is its XPath. `path` also selects same-named siblings that share its rules. */
interface ExampleElement {
  element: Element;
  path: string;
  own: string;
  position: number;
  rules: PactRules;
  isLike: boolean;
}

/** `surplus` collects XPaths for the elements that a response may have beyond those in the example. */
function elementRules({ element, path, own, position, rules, isLike }: ExampleElement, surplus: string[]): PathTerms {
  const ofValue = (...names: string[]): PactRules => rulesBelow(rules.atPosition(position), ...names);
  const found = attributesOf(element).flatMap((each) =>
    textRule(`${path}/@${each.nodeName}`, each.value, ofValue(...nameVariants(each, "@")), isLike),
  );
  const children = childrenOf(element).map((child, index) => ({
    element: child,
    position: index,
    rules: rulesBelow(rules.atPosition(index), ...nameVariants(child)),
  }));
  if (children.length === 0)
    return [...found, ...textRule(`${path}/text()`, element.textContent ?? "", ofValue("#text"), isLike)];
  let hasOrder = own.endsWith("]");
  const groups = groupBy(children, (child) => child.element.nodeName);
  for (const [name, group] of groups) {
    const isList = group.some((child) => findMatcher(child.rules, "type"));
    if (isList) found.push([`${path}/${name}`, "like"]);
    else if (!isLike) surplus.push(`${own}/${name}[position() > ${group.length}]`);
    hasOrder ||= !isList && group.length > 1;
    for (const [index, child] of (isList ? group.slice(0, 1) : group).entries()) {
      const step = isList || group.length === 1 ? name : `${name}[${index + 1}]`;
      const paths = { path: `${path}/${rules.hasIndexSteps ? step : name}`, own: `${own}/${step}` };
      found.push(...elementRules({ ...child, ...paths, isLike: isLike || isList }, surplus));
    }
  }
  // Pact orders only children of the same name. `anyOrder` would free those too, so it is used only if there are none.
  if (groups.size > 1 && !hasOrder && path === own) found.push([path, "anyOrder"]);
  return [...found, ...countRules(path, rules)];
}

/** Pact's rules for an XML body, as `verify.match` or `xml_match`. A response may hold more elements of any name. */
export function xmlRules(text: string, rules: PactRules, isResponse: boolean): RulesDefinition | undefined {
  const element = parseXml(text).dom.documentElement;
  if (!element) return undefined;
  const path = `/${element.nodeName}`;
  const surplus: string[] = [];
  const root = {
    element,
    path,
    own: path,
    position: 0,
    rules: rulesBelow(rules, ...nameVariants(element)),
    isLike: false,
  };
  const terms = [...new Map(elementRules(root, surplus).map((term) => [printJson(term), term])).values()];
  if (isResponse && surplus.length > 0) terms.push([surplus.join(" | "), "any"], [surplus.join(" | "), "optional"]);
  return groupRuleTerms(terms);
}
