import type { Attr, Document, Element, Node } from "@xmldom/xmldom";
import { memoize } from "../util/collections.js";
import { errorMessage, ParseError } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { MAX_DEPTH } from "../util/limits.js";

const xmldom = lazy<typeof import("@xmldom/xmldom")>("@xmldom/xmldom");
const xpath = lazy<{ parse(expression: string): { select(options: { node: unknown }): unknown[] } }>("xpath");

/** An element without what comparisons ignore: comments, blank text, CDATA markers and the order of attributes. */
export interface XmlElement {
  name: string;
  attributes: Map<string, string>;
  children: (XmlElement | string)[];
}

export interface XmlDocument {
  dom: Document;
  root: XmlElement;
}

const ELEMENT = 1;
const ATTRIBUTE = 2;
const TEXT = 3;
const CDATA = 4;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };

export const escapeXml = (text: string): string => text.replace(/[&<>"']/g, (char) => ENTITIES[char] as string);

/** Parses XML. xmldom neither loads nor expands entities, so a document that declares and uses one is rejected. */
export function parseXml(text: string): XmlDocument {
  if (!/^\s*</.test(text)) throw new ParseError("this is not XML", 0);
  let dom: Document;
  let cause: string | undefined;
  try {
    const onError = (_level: string, message: string): void => {
      cause ??= message;
      throw new Error(message);
    };
    dom = new (xmldom().DOMParser)({ onError, locator: false }).parseFromString(text.trim(), "text/xml");
  } catch (error) {
    throw new ParseError((cause ?? errorMessage(error)).split("\n")[0] ?? "", 0);
  }
  return { dom, root: simplify(dom.documentElement as Element, 1) };
}

function simplify(element: Element, depth: number): XmlElement {
  if (depth > MAX_DEPTH) throw new ParseError(`nested deeper than ${MAX_DEPTH} levels`, 0);
  const children: (XmlElement | string)[] = [];
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === ELEMENT) children.push(simplify(node as Element, depth + 1));
    if (node.nodeType !== TEXT && node.nodeType !== CDATA) continue;
    const before = typeof children.at(-1) === "string" ? (children.pop() as string) : "";
    children.push(before + node.nodeValue);
  }
  return {
    name: element.tagName,
    attributes: new Map(Array.from(element.attributes, ({ name, value }) => [name, value])),
    children: children.filter((child) => typeof child !== "string" || child.trim() !== ""),
  };
}

export function printXml({ name, attributes, children }: XmlElement): string {
  const start = [name, ...Array.from(attributes, ([key, value]) => `${key}="${escapeXml(value)}"`)].join(" ");
  const inside = children.map((child) => (typeof child === "string" ? escapeXml(child) : printXml(child))).join("");
  return inside ? `<${start}>${inside}</${name}>` : `<${start}/>`;
}

/** Compiles an XPath. It selects the value of each text or attribute node, and null for each element. */
export const compileXpath = memoize((expression: string): ((document: XmlDocument) => (string | null)[]) => {
  let compiled: ReturnType<ReturnType<typeof xpath>["parse"]>;
  try {
    compiled = xpath().parse(expression);
  } catch (error) {
    throw new ParseError(errorMessage(error), 0);
  }
  return ({ dom }) => {
    try {
      const nodes = compiled.select({ node: dom }) as Node[];
      return nodes.map((node) => ([ATTRIBUTE, TEXT, CDATA].includes(node.nodeType) ? node.nodeValue : null));
    } catch {
      // The XPath gives no node set, as `count(…)` does, or it uses a prefix that this document does not declare.
      return [];
    }
  };
});

export const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export const childrenOf = (element: Element): Element[] =>
  Array.from(element.childNodes).filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);

/** An element's attributes, without its namespace declarations. */
export const attributesOf = (element: Element): Attr[] =>
  Array.from(element.attributes).filter(({ name }) => !/^xmlns(:|$)/.test(name));
