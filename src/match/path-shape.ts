import { antPath } from "../languages/ant-path.js";
import type { RegexNode } from "../languages/regex/parse.js";
import { javaRegex } from "../languages/regex/regex.js";
import type { ValueTest } from "../model/contract.js";
import type { Variables } from "../model/variables.js";
import { memoize } from "../util/collections.js";
import { tryParse } from "../util/errors.js";

/** Stands for any text within one segment. */
export const WILD = "\u0001";

/**
 * How every path that a contract accepts starts. If it is `open`, anything may follow. Otherwise the path ends there.
 */
export interface PathShape {
  start: string;
  open: boolean;
}

export const ANY_PATH: PathShape = { start: "", open: true };
const holdsSlash = memoize((set) => new RegExp(set, "v").test("/"));

export function mayHoldSlash(node: RegexNode): boolean {
  if (node.kind === "text") return node.text.includes("/");
  if (node.kind === "set") return holdsSlash(node.source);
  if (node.kind === "sequence" || node.kind === "choice")
    return (node.kind === "choice" ? node.options : node.items).some(mayHoldSlash);
  return node.kind === "reference" || ("inner" in node && mayHoldSlash(node.inner));
}

function shapeOfPattern(node: RegexNode): PathShape {
  if (node.kind === "text") return { start: node.text, open: false };
  if (node.kind === "anchor" || node.kind === "look") return { start: "", open: false };
  if (node.kind === "group") return shapeOfPattern(node.inner);
  if (node.kind !== "sequence") return mayHoldSlash(node) ? ANY_PATH : { start: WILD, open: false };
  let start = "";
  for (const item of node.items) {
    const shape = shapeOfPattern(item);
    start += shape.start;
    if (shape.open) return { start, open: true };
  }
  return { start, open: false };
}

export function shapeOfTest({ operator, operand }: ValueTest, variables: Variables): PathShape | undefined {
  if (typeof operand !== "string") return undefined;
  if (operator === "match" || operator === "path") {
    return tryParse(() =>
      shapeOfPattern(javaRegex(operator === "path" ? antPath(operand).pattern : operand).tree.root),
    );
  }
  if (operator !== "eq" && operator !== "startsWith") return undefined;
  const pieces = variables.split(operand);
  const start =
    pieces.length === 1 && pieces[0] === operand
      ? operand
      : pieces.map((piece) => (typeof piece === "string" ? piece : WILD)).join("");
  return { start, open: operator === "startsWith" };
}
