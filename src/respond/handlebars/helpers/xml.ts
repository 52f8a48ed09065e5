import type { Node } from "@xmldom/xmldom";
import { parseXml, printXml, type XmlDocument, type XmlElement } from "../../../languages/xml.js";
import { byLocalNames, evaluateXpath, isElement } from "../../../languages/xpath.js";
import { tryParse } from "../../../util/errors.js";
import type { Call, Helper } from "../call.js";
import { Shown, type Value } from "../values.js";

const SOAP_BODY = "/Envelope/Body";
// Parsing this many characters of XML counts as one step against the template's step limit.
const CHARACTERS_PER_STEP = 8;

function indented(element: XmlElement, indent = ""): string {
  const elements = element.children.filter((child) => typeof child !== "string");
  if (elements.length === 0 || elements.length < element.children.length) return `${indent}${printXml(element)}\n`;
  const start = printXml({ ...element, children: [] }).replace(/\/>$/, ">");
  return `${indent}${start}\n${elements.map((child) => indented(child, `${indent}  `)).join("")}${indent}</${element.name}>\n`;
}

function nodeValue(node: Node | string): Value {
  if (typeof node === "string") return node;
  const text = node.textContent ?? "";
  const attributes = isElement(node) ? Array.from(node.attributes, ({ name, value }) => [name, value] as const) : [];
  const members = new Map<string, Value>([
    ["name", node.nodeName],
    ["text", text],
    ["attributes", new Map(attributes)],
  ]);
  return new Shown(() => (isElement(node) ? indented(parseXml(String(node)).root) : text), members);
}

function withDocument(call: Call, text: string, use: (document: XmlDocument) => Value): Value {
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
  return text.trim() === "" ? "" : call.complain(`${text} is not valid XML`);
}

const selecting =
  (below: string): Helper =>
  (call) =>
    withDocument(call, call.text(0), (document) => {
      const path = call.text(1);
      const whole = below === "" || path.startsWith("/") ? below + path : `${below}/${path}`;
      const nodes = evaluateXpath(byLocalNames(whole), document).map(nodeValue);
      return nodes.length > 0 ? new Shown(() => call.run.print(nodes[0]), nodes) : (call.options.get("default") ?? "");
    });

export const XML_HELPERS: Record<string, Helper> = {
  xPath: selecting(""),
  soapXPath: selecting(SOAP_BODY),
  formatXml: (call) =>
    withDocument(call, call.subject(), ({ root }) =>
      call.option("format") === "compact" ? printXml(root) : indented(root),
    ),
};
