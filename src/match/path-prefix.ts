import { antPath } from "../languages/ant-path.js";
import type { RegexNode } from "../languages/regex/parse.js";
import { javaRegex } from "../languages/regex/regex.js";
import type { ValueTest } from "../model/condition.js";
import type { Variables } from "../model/variables.js";
import { memoize } from "../util/collections.js";
import { tryParse } from "../util/errors.js";

/** Stands for any text within one segment. */
export const WILDCARD = "\u0001";

/** How every path that a contract accepts starts. Anything may follow if it is `open`, and otherwise nothing. */
export interface PathPrefix {
  start: string;
  open: boolean;
}

export const ANY_PATH: PathPrefix = { start: "", open: true };
const setMatchesSlash = memoize((set) => new RegExp(set, "v").test("/"));

export function mayMatchSlash(node: RegexNode): boolean {
  if (node.kind === "text") return node.text.includes("/");
  if (node.kind === "set") return setMatchesSlash(node.source);
  if (node.kind === "sequence" || node.kind === "choice")
    return (node.kind === "choice" ? node.options : node.items).some(mayMatchSlash);
  return node.kind === "reference" || ("inner" in node && mayMatchSlash(node.inner));
}

function patternPrefix(node: RegexNode): PathPrefix {
  if (node.kind === "text") return { start: node.text, open: false };
  if (node.kind === "anchor" || node.kind === "look") return { start: "", open: false };
  if (node.kind === "group") return patternPrefix(node.inner);
  if (node.kind !== "sequence") return mayMatchSlash(node) ? ANY_PATH : { start: WILDCARD, open: false };
  let start = "";
  for (const item of node.items) {
    const prefix = patternPrefix(item);
    start += prefix.start;
    if (prefix.open) return { start, open: true };
  }
  return { start, open: false };
}

export function testPrefix({ operator, operand }: ValueTest, variables: Variables): PathPrefix | undefined {
  if (typeof operand !== "string") return undefined;
  if (operator === "match" || operator === "path") {
    return tryParse(() => patternPrefix(javaRegex(operator === "path" ? antPath(operand).pattern : operand).tree.root));
  }
  if (operator !== "eq" && operator !== "startsWith") return undefined;
  const pieces = variables.split(operand);
  const start =
    pieces.length === 1 && pieces[0] === operand
      ? operand
      : pieces.map((piece) => (typeof piece === "string" ? piece : WILDCARD)).join("");
  return { start, open: operator === "startsWith" };
}
