import { type Json, objectFrom } from "../../../json/value.js";
import { datePattern, formatDate } from "../../../languages/java-date/simple-format.js";
import { quoteRegex } from "../../../languages/regex/quote.js";
import { javaRegex } from "../../../languages/regex/regex.js";
import { localName, parseXml, printXml, type XmlElement } from "../../../languages/xml.js";
import { byLocalNames, evaluateXpath } from "../../../languages/xpath.js";
import type { RequestDefinition, ValueDefinition } from "../../../model/definition.js";
import { tryParse } from "../../../util/errors.js";
import { type Placeholder, regexPlaceholder } from "./json.js";
import type { MappingNode } from "./mapping-node.js";
import { type MatcherSubject, xmlNode } from "./subjects.js";

const ANYTHING: Placeholder = { example: "example", rule: ["any", "optional"] };
const SOME_DAY = new Date("2024-01-02T03:04:05Z");
/** The `exemptedComparisons` that are supported: we either never make these comparisons, or can switch them off. */
const EXEMPTIBLE = /^(NAMESPACE_(PREFIX|URI)|CHILD_NODELIST_SEQUENCE|XML_\w+|\w*DOCTYPE_\w+|(TEXT|ATTR)_VALUE)$/;

function readPlaceholder(name: string, argument: string | undefined, at: MappingNode): Placeholder | undefined {
  if (name === "ignore") return ANYTHING;
  if (name === "isNumber") return { example: "1", rule: "number", pattern: "[+-]?[\\d.]+(?:[eE][+-]?\\d+)?" };
  if (name === "matchesRegex") return regexPlaceholder(argument ?? "", at, "search");
  if (name !== "isDateTime") return at.refuseExtension("placeholder", name);
  const pattern = argument === undefined ? "\\d{4}-\\d\\d-\\d\\d.*" : datePattern(argument);
  return { example: formatDate(SOME_DAY, argument ?? "yyyy-MM-dd", "UTC"), rule: { pattern: `^${pattern}$` }, pattern };
}

/** Returns a function that gives the placeholder in a text of the example, if there is one. */
function placeholderReader(matcher: MappingNode): (text: string) => Placeholder | undefined {
  if (!matcher.get("enablePlaceholders").isTrue) return () => undefined;
  const opening = matcher.get("placeholderOpeningDelimiterRegex").text() ?? "\\$\\{";
  const closing = matcher.get("placeholderClosingDelimiterRegex").text() ?? "\\}";
  const regex = javaRegex(`(?s)(?:${opening})\\s*xmlunit\\.(?<name>\\w+)(?:\\((?<argument>.*)\\))?\\s*(?:${closing})`);
  return (text) => {
    const groups = regex.groups(text.trim());
    return (
      groups &&
      readPlaceholder(regex.named(groups, "name") ?? "", regex.named(groups, "argument"), matcher.get("equalToXml"))
    );
  };
}

function readExemptions(matcher: MappingNode): (string | undefined)[] {
  const entries = matcher.get("exemptedComparisons").items();
  return entries.map((entry) => {
    const name = entry.text() ?? "";
    return EXEMPTIBLE.test(name)
      ? name
      : entry.refuse(`The comparison ${name} cannot be left out. Use "matchesXPath".`);
  });
}

/** WireMock accepts siblings in any order and compares names by namespace. `xml` with `xml_match` does the same. */
export function readEqualToXml(matcher: MappingNode): RequestDefinition {
  const written = matcher.get("equalToXml").text() ?? "";
  const root = tryParse(() => parseXml(written))?.root;
  if (!root) return matcher.get("equalToXml").refuse("This text is not well-formed XML.") ?? {};
  const exempted = readExemptions(matcher);
  const placeholderIn = placeholderReader(matcher);
  const rules: [string, Json][] = [];
  const xpathChecks: [string, ValueDefinition][] = [];
  const fillPlaceholder = (text: string, path: string, exemption: string): string => {
    const placeholder: Placeholder | undefined =
      placeholderIn(text) ?? (exempted.includes(exemption) ? { example: text, rule: "any" } : undefined);
    const pattern = placeholder ? placeholder.pattern : quoteRegex(text.trim());
    if (pattern !== undefined)
      xpathChecks.push([path.includes("@") ? path : `${path}/text()`, { match: `(?s)\\s*(?:${pattern})\\s*` }]);
    // An ignored attribute may be missing, but an element with ignored text must be present.
    if (placeholder) rules.push([path, placeholder === ANYTHING && !path.includes("@") ? "any" : placeholder.rule]);
    return placeholder ? String(placeholder.example) : text;
  };
  const buildExample = ({ name, attributes, children }: XmlElement, path: string): XmlElement => {
    const elements = children.filter((child) => typeof child !== "string").length;
    xpathChecks.push([
      `${path}[count(*) = ${elements}${children.length === 0 ? " and not(normalize-space())" : ""}]`,
      { exist: "true" },
    ]);
    const counts = new Map<string, number>();
    const below = (child: XmlElement): string => {
      const step = localName(child.name);
      counts.set(step, (counts.get(step) ?? 0) + 1);
      return `${path}/${step}[${counts.get(step)}]`;
    };
    const attribute = ([key, value]: [string, string]): [string, string] => [
      key,
      /^xmlns(:|$)/.test(key) ? value : fillPlaceholder(value, `${path}/@${localName(key)}`, "ATTR_VALUE"),
    ];
    return {
      name,
      attributes: new Map(Array.from(attributes, attribute)),
      children: children.map((child) =>
        typeof child === "string" ? fillPlaceholder(child, path, "TEXT_VALUE") : buildExample(child, below(child)),
      ),
    };
  };
  const example = buildExample(root, `/${localName(root.name)}`);
  const exact = {
    xml: rules.length > 0 ? printXml(example) : written,
    xml_match: objectFrom([["//*", "anyOrder"], ...rules]),
  };
  if (!exempted.includes("NAMESPACE_URI")) return exact;
  // `xml` always compares namespaces, so XPaths on local names are offered as an alternative.
  return { any_of: [exact, { xpaths: objectFrom(xpathChecks.map(([path, value]) => [byLocalNames(path), value])) }] };
}

/** Rewrites an XPath to use local names, because WireMock ignores a document's prefixes and `xpaths` does not. */
export function xpathSubject(
  written: string,
  matcher: MappingNode,
): { node: MatcherSubject; exists: RequestDefinition } {
  const declared = [matcher, matcher.get("matchesXPath")].flatMap((each) => each.get("xPathNamespaces").members());
  const path = byLocalNames(written, new Map(declared.map(([prefix, uri]) => [prefix, uri.text() ?? ""])));
  const isComputed = typeof tryParse(() => evaluateXpath(path, parseXml("<a/>")))?.[0] === "string";
  const nodes = /\/(text\(\)|@[\w:*.-]+)(\[[^\]]*\])*$/.test(written.trim()) ? "text" : "element";
  return {
    node: xmlNode(path, isComputed ? "result" : nodes),
    exists: { xpaths: objectFrom([[isComputed ? `/self::node()[${path}]` : path, { exist: "true" }]]) },
  };
}
