import type { Attr, Element } from "@xmldom/xmldom";

export const childrenOf = (element: Element): Element[] =>
  Array.from(element.childNodes).filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);

/** An element's attributes, without its namespace declarations. */
export const attributesOf = (element: Element): Attr[] =>
  Array.from(element.attributes).filter(({ name }) => !/^xmlns(:|$)/.test(name));
