import type { Attr, Element, Node } from "@xmldom/xmldom";
import { type Json, type JsonObject, objectFrom } from "../../json/value.js";
import { isElement } from "../../languages/xpath.js";
import { getOrCreate } from "../../util/collections.js";

export const TEXT_KEY = "text()";
const XMLNS = "http://www.w3.org/2000/xmlns/";
export const XSI = "http://www.w3.org/2001/XMLSchema-instance";

export const isAttribute = (node: Node): node is Attr => node.nodeType === node.ATTRIBUTE_NODE;
const isText = (node: Node): boolean => node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE;

const qualified = (namespace: string | null, name: string | null): string =>
  namespace ? `{${namespace}}${name}` : `${name}`;

/** A node's key in the JSON form of its parent. It has the namespace, since documents may choose any prefix. */
export function nodeJsonKey(node: Node): string {
  if (isText(node)) return TEXT_KEY;
  return (isAttribute(node) ? "@" : "") + qualified(node.namespaceURI, node.localName);
}

function attributeValue(attribute: Attr, element: Element): string {
  if (attribute.namespaceURI !== XSI || attribute.localName !== "type") return attribute.value;
  const [, prefix = "", name = ""] = /^(?:(.*):)?(.*)$/s.exec(attribute.value) ?? [];
  const namespace = element.lookupNamespaceURI(prefix);
  return namespace ? qualified(namespace, name) : attribute.value;
}

export interface XmlCompareOptions {
  /** Compare names by their prefix, as Moco does, and not by their namespace. */
  byPrefix?: boolean;
  /** Moco's `struct`: text only has to be present, and attributes may be left out. */
  structOnly?: boolean;
  trimsText?: boolean;
}

interface SourceElement {
  element: Element;
  /** The keys of its children, in their order. */
  order: string[];
}

/**
 * Converts XML to JSON, so that the same shapes can match both. An element becomes an object with its attributes, its
 * text, and an array for each name among its children. Comments and blank text are ignored.
 */
export class XmlToJson {
  readonly origins = new Map<Json | undefined, SourceElement>();
  /** The prefixed name with which each key first appeared. */
  readonly spellings = new Map<string, string>();

  constructor(
    readonly options: XmlCompareOptions,
    readonly leftOut: ReadonlySet<Node> = new Set(),
  ) {}

  convertDocument(root: Element): JsonObject {
    return objectFrom([[this.#key(root), [this.#convertElement(root)]]]);
  }

  #key(node: Node): string {
    const spelling = (isAttribute(node) ? "@" : "") + node.nodeName;
    const key = this.options.byPrefix ? spelling : nodeJsonKey(node);
    getOrCreate(this.spellings, key, () => spelling);
    return key;
  }

  #valueOf(attribute: Attr, element: Element): string {
    if (this.options.structOnly) return "";
    return this.options.byPrefix ? attribute.value : attributeValue(attribute, element);
  }

  #textOf(text: string): string {
    if (this.options.structOnly) return "some text";
    return this.options.trimsText ? text.trim() : text;
  }

  #convertElement(element: Element): Json {
    if (!this.options.byPrefix && element.getAttributeNS(XSI, "nil") === "true") return null;
    const attributes = Array.from(element.attributes)
      .filter(
        (attribute) => (this.options.byPrefix || attribute.namespaceURI !== XMLNS) && !this.leftOut.has(attribute),
      )
      .map((each): [string, Json] => [this.#key(each), this.#valueOf(each, element)]);
    const children = new Map<string, Json[]>();
    const order: string[] = [];
    const texts: string[] = [];
    let run = "";
    const endText = (): void => {
      if (run.trim() !== "") {
        texts.push(this.#textOf(run));
        order.push(TEXT_KEY);
      }
      run = "";
    };
    for (let node = element.firstChild; node; node = node.nextSibling) {
      if (isText(node)) run += node.nodeValue;
      if (!isElement(node) || this.leftOut.has(node)) continue;
      endText();
      order.push(this.#key(node));
      getOrCreate(children, this.#key(node), (): Json[] => []).push(this.#convertElement(node));
    }
    endText();
    const value = objectFrom([...attributes, [TEXT_KEY, texts.length > 1 ? texts : (texts[0] ?? "")], ...children]);
    this.origins.set(value, { element, order });
    return value;
  }
}
