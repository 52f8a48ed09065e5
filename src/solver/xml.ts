import { canonicalJson } from "../json/print.js";
import { entriesOf, isObject, type Json, type JsonKey } from "../json/value.js";
import { escapeXml, type XmlDocument } from "../languages/xml.js";
import type { Rule } from "../model/rule.js";
import { TEXT_KEY } from "../shape/xml/json-form.js";
import { selectNodes } from "../shape/xml/rules.js";
import { all, any, count, deferred, EVERYTHING, everyEntry, everyItem, ofType, type ValueSet } from "./sets.js";

/**
 * The values that are the JSON form of some XML document. An element that does not occur has no array, and never an
 * empty one.
 */
export const XML_DOCUMENTS: ValueSet = deferred(() =>
  any([
    ofType("string"),
    everyEntry(EVERYTHING, XML_DOCUMENTS),
    all([count(EVERYTHING, 1), everyItem(XML_DOCUMENTS)]),
    ofType("null"),
  ]),
);

const localName = (key: string): string => key.replace(/\{.*\}/, "");
export const printXpath = (path: readonly JsonKey[]): string =>
  path.map((key) => (typeof key === "string" ? `/${localName(key)}` : `[${key + 1}]`.replace("[1]", ""))).join("");

function printElement(key: string, value: Json): string {
  const members = entriesOf(isObject(value) ? value : {});
  const namespace = /^\{(.*)\}/.exec(key)?.[1];
  const attributes = members
    .filter(([name]) => name.startsWith("@"))
    .concat(namespace === undefined ? [] : [["@xmlns", namespace]])
    .map(([name, text]) => ` ${localName(name.slice(1))}="${escapeXml(String(text))}"`);
  return `<${localName(key)}${attributes.join("")}>${printXmlWitness(value)}</${localName(key)}>`;
}

/** Converts the JSON form of a document to XML. */
export function printXmlWitness(value: Json): string {
  const inside = entriesOf(isObject(value) ? value : {}).filter(([key]) => !key.startsWith("@"));
  return inside
    .flatMap(([key, items]) =>
      [items].flat().map((each) => (key === TEXT_KEY ? escapeXml(String(each)) : printElement(key, each))),
    )
    .join("");
}

/** A key for each rule that selects nothing in the example, and so is not part of its shape. */
export function unanchoredRuleKeys(rules: readonly Rule[], example: XmlDocument | undefined): string[] {
  const root = example?.dom.documentElement;
  const loose = rules.filter(({ path }) => !root || selectNodes(path, root, root).length === 0);
  return loose.map(({ path, schema }) => canonicalJson([path, schema]));
}
