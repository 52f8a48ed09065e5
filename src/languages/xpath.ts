import type { Element, Node } from "@xmldom/xmldom";
import { memoize } from "../util/collections.js";
import { errorMessage, ParseError } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import type { XmlDocument } from "./xml.js";

interface Compiled {
  evaluate(options: { node: unknown }): { toArray?(): Node[]; stringValue(): string };
}

const library = lazy<{ parse(expression: string): Compiled }>("xpath");

const compile = memoize((expression): Compiled => {
  try {
    return library().parse(expression);
  } catch (error) {
    throw new ParseError(`${errorMessage(error)} in "${expression}"`, 0);
  }
}, 10_000);

export const isElement = (node: Node): node is Element => node.nodeType === node.ELEMENT_NODE;

/** The nodes that an XPath selects. An XPath that computes a value, such as `count(…)`, gives one string. */
export function evaluateXpath(expression: string, { dom }: XmlDocument): (Node | string)[] {
  const compiled = compile(expression);
  try {
    const result = compiled.evaluate({ node: dom });
    return result.toArray?.() ?? [result.stringValue()];
  } catch {
    // The XPath uses a prefix that this document does not declare.
    return [];
  }
}

const NAME = String.raw`[\p{L}_][\p{L}\d_.-]*`;
const TOKEN = new RegExp(String.raw`'[^']*'|"[^"]*"|(?:(${NAME}):(?!:))?(${NAME}|\*)(\s*(?:\(|::))?|\S`, "gu");

/** Rewrites an XPath to match elements by local name. Only a prefix in `namespaces` requires its namespace. */
export function byLocalNames(expression: string, namespaces: ReadonlyMap<string, string> = new Map()): string {
  // After an operand, a name or a star is an operator: `a and b`, `2 * 3`.
  let isAfterOperand = false;
  return expression.replace(TOKEN, (token, prefix?: string, name?: string, opening?: string, offset = 0) => {
    const isNameTest = name !== undefined && opening === undefined && !isAfterOperand;
    isAfterOperand = isNameTest || (name === undefined && /^['"\d.)\]]/.test(token));
    // An attribute with no prefix is in no namespace.
    if (!isNameTest || (prefix === undefined && expression[offset - 1] === "@")) return token;
    const uri = namespaces.get(prefix ?? "");
    const tests = [name !== "*" && `local-name()='${name}'`, uri && `namespace-uri()='${uri}'`].filter(Boolean);
    return tests.length > 0 ? `*[${tests.join(" and ")}]` : "*";
  });
}
