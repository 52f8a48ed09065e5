import type { Element } from "@xmldom/xmldom";
import { objectFrom } from "../../json/value.js";
import { attributesOf, childrenOf, compileXpath, parseXml } from "../../languages/xml.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import type { RulesDefinition } from "../../model/rule.js";
import { groupBy } from "../../util/collections.js";
import { exactMatcher } from "../literal.js";
import { groupRuleTerms, type PathTerms } from "../rule-terms.js";
import type { SpringBodyMatcher } from "./matchers.js";

/** The XPath and value of each text and attribute, whatever the namespaces. */
function leavesOf(element: Element, path: string): [path: string, value: string][] {
  const children = childrenOf(element);
  const text = children.length === 0 ? (element.textContent ?? "") : "";
  return [
    ...attributesOf(element).map((each): [string, string] => [`${path}/@${stepTo(each)}`, each.value]),
    ...(text.trim() === "" ? [] : [[`${path}/text()`, text] as [string, string]]),
    ...Array.from(groupBy(children, stepTo)).flatMap(([step, group]) =>
      group.flatMap((child, index) => leavesOf(child, `${path}/${step}${group.length > 1 ? `[${index + 1}]` : ""}`)),
    ),
  ];
}

const stepTo = (node: Pick<Element, "nodeName" | "localName" | "namespaceURI">): string =>
  node.namespaceURI ? `*[local-name()='${node.localName}']` : node.nodeName;

/** Like Spring's stub, requires each value of the example that has no matcher, and lets a request contain more. */
export function xmlMatcher(text: string, matchers: readonly SpringBodyMatcher[]): RequestDefinition {
  const document = parseXml(text);
  const root = document.dom.documentElement;
  const loose = matchers.filter(({ kind }) => kind !== "equality");
  const isMatched = (leaf: string): boolean =>
    loose.some(
      ({ path }) =>
        compileXpath(`(${leaf})[ancestor-or-self::node()[count(.|${path})=count(${path})]]`)(document).length > 0,
    );
  const leaves = root ? leavesOf(root, `/${stepTo(root)}`) : [];
  const tests: [string, ValueDefinition][] = [
    ...(root ? [[`/${stepTo(root)}`, { exist: "true" }] as [string, ValueDefinition]] : []),
    ...leaves
      .filter(([path]) => !isMatched(path))
      .map(([path, value]): [string, ValueDefinition] => [path, exactMatcher(value)]),
    ...loose.map((each): [string, ValueDefinition] => [
      each.path,
      each.kind === "pattern" ? { match: each.pattern } : { exist: "true" },
    ]),
  ];
  return { xpaths: objectFrom(tests) };
}

const WORDS = { equality: "exact", null: "absent", type: "any" };

/** The XPaths of the elements with children of several names. Repeated elements are skipped, as their order counts. */
function parentsIn(element: Element, path: string): string[] {
  const groups = groupBy(childrenOf(element), stepTo);
  const below = Array.from(groups).flatMap(([step, [only, other]]) =>
    only && !other ? parentsIn(only, `${path}/${step}`) : [],
  );
  return groups.size > 1 ? [path, ...below] : below;
}

/** Spring finds each value of a response by its XPath, so children of different names have no order. */
export function xmlRules(text: string, matchers: readonly SpringBodyMatcher[]): RulesDefinition | undefined {
  const root = parseXml(text).dom.documentElement;
  const terms: PathTerms = (root ? parentsIn(root, `/${stepTo(root)}`) : []).map((path) => [path, "contains"]);
  for (const matcher of matchers) {
    if (matcher.kind === "command" || matcher.path === "$") continue;
    terms.push([matcher.path, matcher.kind === "pattern" ? { matches: matcher.pattern } : WORDS[matcher.kind]]);
  }
  return groupRuleTerms(terms);
}
