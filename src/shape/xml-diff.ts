import type { Mismatch } from "../contract/mismatch.js";
import type { Place } from "../contract/place.js";
import { printXml, type XmlElement } from "../syntax/xml.js";

export interface XmlComparison {
  at: Place;
  /** Moco's `struct`: text only has to be there, and attributes may be left out. */
  shapeOnly?: boolean;
  sameText?: (expected: string, actual: string) => boolean;
}

type Child = XmlElement | string | undefined;

/** Every difference between two documents, each at its XPath. */
export function diffXml(
  example: XmlElement,
  value: XmlElement,
  { at, shapeOnly, sameText = (a, b) => a === b }: XmlComparison,
): Mismatch[] {
  const found: Mismatch[] = [];
  const show = (child: Child): string | undefined => (typeof child === "object" ? printXml(child) : child);
  const compare = (expected: Child, actual: Child, path: string): void => {
    if (typeof expected === "string" && typeof actual === "string" && (shapeOnly || sameText(expected, actual))) return;
    if (typeof expected !== "object" || typeof actual !== "object" || expected.name !== actual.name) {
      found.push({ path, expected: show(expected), actual: show(actual), at });
      return;
    }
    for (const name of new Set([...(shapeOnly ? [] : expected.attributes.keys()), ...actual.attributes.keys()])) {
      compare(expected.attributes.get(name), actual.attributes.get(name), `${path}/@${name}`);
    }
    const counts = new Map<string, number>();
    for (let index = 0; index < Math.max(expected.children.length, actual.children.length); index++) {
      const child = expected.children[index] ?? actual.children[index];
      const name = typeof child === "object" ? child.name : "text()";
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      compare(expected.children[index], actual.children[index], `${path}/${name}${count > 1 ? `[${count}]` : ""}`);
    }
  };
  compare(example, value, `/${example.name}`);
  return found;
}
