import type { Element, Node } from "@xmldom/xmldom";
import { printPath } from "../../json/print.js";
import type { Json } from "../../json/value.js";
import { isElement } from "../../languages/xpath.js";
import type { Rule } from "../../model/rule.js";
import { groupBy } from "../../util/collections.js";
import { errorMessage, ParseError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { parseRuleTerms, type RuleWord } from "../rule-terms.js";
import { isAttribute, nodeJsonKey, TEXT_KEY } from "./json-form.js";

interface XpathContext {
  node: unknown;
  namespaces: (prefix: string) => string | undefined;
  allowAnyNamespaceForNoPrefix: boolean;
}
const xpath = lazy<{ parse(expression: string): { select(context: XpathContext): Node[] } }>("xpath");

/** Whether a rule's path is an XPath, as opposed to a JSONPath. */
export const isXpath = (path: string): boolean => /^\s*\(*\//.test(path);

/**
 * The nodes that an XPath selects. Prefixes are resolved in the example, and a name without a prefix matches any
 * namespace.
 */
export function selectNodes(path: string, root: Element, example: Element): Node[] {
  const namespaces = (prefix: string): string | undefined =>
    [example, ...example.getElementsByTagName("*")].map((each) => each.lookupNamespaceURI(prefix)).find(Boolean) ??
    undefined;
  try {
    return xpath().parse(path).select({ node: root.ownerDocument, namespaces, allowAnyNamespaceForNoPrefix: true });
  } catch (error) {
    throw new ParseError(`the XPath ${path} names no nodes: ${errorMessage(error)}`, 0);
  }
}

const parentOf = (node: Node): Node | null => (isAttribute(node) ? node.ownerElement : node.parentNode);
const childrenOf = (node: Node | null): Element[] => Array.from(node?.childNodes ?? []).filter(isElement);
const sameNameSiblings = (node: Node): Node[] =>
  childrenOf(node.parentNode).filter((each) => nodeJsonKey(each) === nodeJsonKey(node));
const step = (key: string): string => printPath([key]).slice(1);

/** The JSONPath of a node in the JSON form of its document. With `each`, indexes are replaced by wildcards. */
function toJsonPath(node: Node | null, each: boolean): string {
  if (!node || node.nodeType === node.DOCUMENT_NODE) return "$";
  const own = toJsonPath(parentOf(node), each) + step(nodeJsonKey(node));
  return isElement(node) ? `${own}[${each ? "*" : sameNameSiblings(node).indexOf(node)}]` : own;
}

/** The JSONPaths that one term of a rule applies to, when the rule's XPath selects an element. */
function pathsForTerm(term: RuleWord | "schema", element: Element, each: boolean): string[] {
  const own = toJsonPath(element, each);
  const siblingsPath = own.replace(/\[[*\d]+\]$/, "");
  const isAlone = sameNameSiblings(element).length === 1;
  const children = [...new Set(childrenOf(element).map(nodeJsonKey))];
  const inside = children.map((key) => own + step(key));
  if (term === "anyOrder") return isAlone ? inside : [siblingsPath, ...inside];
  if (term === "contains") return isAlone && inside.length > 0 ? inside : [siblingsPath];
  if (term === "like" || term === "optional" || term === "absent") return each || isAlone ? [siblingsPath] : [own];
  if (term === "schema") return [own + step(TEXT_KEY)];
  if (term === "notEmpty") return children.length === 0 ? [own + step(TEXT_KEY)] : [];
  return [own];
}

export interface XmlRules {
  /** The rules, with JSONPaths in place of XPaths. */
  rules: Rule[];
  /** The rules that select nothing in the example. They are checked directly against the actual document. */
  unanchored: Rule[];
  /** The elements whose children may come in any order. "contains" also allows further children. */
  unordered: Map<Node, "anyOrder" | "contains">;
}

/**
 * Translates rules from XPaths to JSONPaths, by evaluating each XPath on the example. An XPath without a position
 * applies to every such element of the actual document, however many there are.
 */
export function translateRules(written: readonly Rule[], root: Element): XmlRules {
  const translated: XmlRules = { rules: [], unanchored: [], unordered: new Map() };
  for (const rule of written) {
    const { words, schemas } = parseRuleTerms(rule.schema);
    const nodes = selectNodes(rule.path, root, root);
    if (nodes.length === 0) translated.unanchored.push(rule);
    const each = !rule.path.replace(/\[[^\]]*(local-name|namespace-uri)[^\]]*\]/g, "").includes("[");
    const add = (paths: string[], schema: Json): number =>
      translated.rules.push(...paths.map((path) => ({ path, schema, onlyWherePresent: true, at: rule.at })));
    for (const node of nodes) {
      if (!isElement(node)) add([toJsonPath(node, each)], rule.schema);
      else {
        for (const word of words) add(pathsForTerm(word, node, each), word);
        for (const schema of schemas) add(pathsForTerm("schema", node, each), schema);
        const word = words.find((one) => one === "anyOrder" || one === "contains");
        if (word === "anyOrder" || (word && sameNameSiblings(node).length === 1)) translated.unordered.set(node, word);
      }
    }
  }
  // `like` elements may come in any number, even if `anyOrder` on their parent also reaches them.
  const lists = new Set(translated.rules.filter(({ schema }) => schema === "like").map(({ path }) => path));
  const kept = translated.rules.filter(({ path, schema }) => !(schema === "anyOrder" && lists.has(path)));
  const distinct = groupBy(kept, ({ path, schema }) => JSON.stringify([path, schema]));
  return { ...translated, rules: [...distinct.values()].flatMap((same) => same.slice(0, 1)) };
}
