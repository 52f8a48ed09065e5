import type { Context, Script } from "node:vm";
import vm from "node:vm";
import { errorCode, MocozError } from "../../util/errors.js";
import type { RegexNode } from "./parse.js";

const REGEX_TIME_LIMIT_MS = 250;
const STEPS_WITHOUT_GUARD = 5_000_000;

/** An upper bound on the number of ways in which a pattern can try to match a string of some length. */
function maxAttempts(node: RegexNode, length: number): number {
  switch (node.kind) {
    case "sequence":
      return node.items.reduce((product, item) => product * maxAttempts(item, length), 1);
    case "choice":
      return node.options.reduce((sum, option) => sum + maxAttempts(option, length), 0);
    case "repeat": {
      const rounds = Math.min(node.max, length + node.min);
      return (rounds - node.min + 1) * maxAttempts(node.inner, length) ** rounds;
    }
    case "reference":
      return length + 1;
    default:
      return "inner" in node ? maxAttempts(node.inner, length) : 1;
  }
}

/** The length of input up to which a pattern is certain to be fast, and so needs no time limit. */
export function safeLength(root: RegexNode, searching: boolean): number {
  let safe = -1;
  for (let length = 8; length <= 2 ** 22; length *= 2) {
    if (!(maxAttempts(root, length) * (searching ? length : 1) <= STEPS_WITHOUT_GUARD)) break;
    safe = length;
  }
  return safe;
}

let sandbox: { context: Context; script: Script } | undefined;

/** Runs a match under a time limit. Only `node:vm` can interrupt a running regular expression. */
export function withinTimeLimit<T>(pattern: string, match: () => T): T {
  sandbox ??= { context: vm.createContext({}), script: new vm.Script("match()") };
  sandbox.context.match = match;
  try {
    return sandbox.script.runInContext(sandbox.context, { timeout: REGEX_TIME_LIMIT_MS }) as T;
  } catch (error) {
    if (errorCode(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT" && !(error instanceof RangeError)) throw error;
    throw new MocozError(`the pattern ${pattern} backtracks too much, and was stopped after ${REGEX_TIME_LIMIT_MS} ms`);
  } finally {
    sandbox.context.match = undefined;
  }
}
