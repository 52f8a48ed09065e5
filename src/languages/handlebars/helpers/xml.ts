import type { Node } from "@xmldom/xmldom";
import { tryParse } from "../../../util/errors.js";
import { parseXml, printXml, type XmlDocument, type XmlElement } from "../../xml.js";
import { byLocalNames, evaluateXpath, isElement } from "../../xpath.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { type HandlebarsValue, PrintableCollection } from "../values.js";

const SOAP_BODY = "/Envelope/Body";
// Parsing this many characters of XML counts as one step against the template's step limit.
const CHARACTERS_PER_STEP = 8;

function indented(element: XmlElement, indent = ""): string {
  const elements = element.children.filter((child) => typeof child !== "string");
  if (elements.length === 0 || elements.length < element.children.length) return `${indent}${printXml(element)}\n`;
  const start = printXml({ ...element, children: [] }).replace(/\/>$/, ">");
  return `${indent}${start}\n${elements.map((child) => indented(child, `${indent}  `)).join("")}${indent}</${element.name}>\n`;
}

function nodeValue(node: Node | string): HandlebarsValue {
  if (typeof node === "string") return node;
  const text = node.textContent ?? "";
  const attributes = isElement(node) ? Array.from(node.attributes, ({ name, value }) => [name, value] as const) : [];
  const members = new Map<string, HandlebarsValue>([
    ["name", node.nodeName],
    ["text", text],
    ["attributes", new Map(attributes)],
  ]);
  return new PrintableCollection(() => (isElement(node) ? indented(parseXml(String(node)).root) : text), members);
}

function withDocument(
  call: HelperCall,
  text: string,
  use: (document: XmlDocument) => HandlebarsValue,
): HandlebarsValue {
  const { run } = call;
  if (!run.xml.has(text)) {
    run.limits.spend(text.length / CHARACTERS_PER_STEP);
    run.xml.set(
      text,
      tryParse(() => parseXml(text)),
    );
  }
  const document = run.xml.get(text);
  if (document) return use(document);
  return text.trim() === "" ? "" : call.errorText(`${text} is not valid XML`);
}

const xpathHelper =
  (prefix: string): HandlebarsHelper =>
  (call) =>
    withDocument(call, call.text(0), (document) => {
      const path = call.text(1);
      const whole = prefix === "" || path.startsWith("/") ? prefix + path : `${prefix}/${path}`;
      const nodes = evaluateXpath(byLocalNames(whole), document).map(nodeValue);
      return nodes.length > 0
        ? new PrintableCollection(() => call.run.print(nodes[0]), nodes)
        : (call.options.get("default") ?? "");
    });

export const XML_HELPERS: Record<string, HandlebarsHelper> = {
  xPath: xpathHelper(""),
  soapXPath: xpathHelper(SOAP_BODY),
  formatXml: (call) =>
    withDocument(call, call.input(), ({ root }) =>
      call.option("format") === "compact" ? printXml(root) : indented(root),
    ),
};
