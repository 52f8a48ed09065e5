import { objectFrom } from "../../../json/value.js";
import { parseXml } from "../../../languages/xml.js";
import { byLocalNames, evaluateXpath } from "../../../languages/xpath.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { tryParse } from "../../../util/errors.js";
import type { MappingNode } from "./mapping-node.js";
import { type MatcherSubject, xmlNode } from "./subjects.js";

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
