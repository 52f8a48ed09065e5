import type { Scanner } from "../../util/scanner.js";
import { didYouMean } from "../../util/wording.js";
import { BUILTINS, LOOP_BUILTINS } from "./builtins.js";
import type { Run } from "./run.js";
import { EMPTY, Hash, isList, MissingValueError, type Value } from "./values.js";

/**
 * A compiled expression. If it is in parentheses, `!` and `??` cover a missing value at any step of it, and not only
 * the last.
 */
export interface Expression {
  evaluate(run: Run): Value;
  source: string;
  parenthesized?: boolean;
}

export function required(run: Run, expression: Expression): Value {
  run.spend();
  const value = expression.evaluate(run);
  if (value === undefined || value === null) throw new MissingValueError(`${expression.source} is missing`);
  return value;
}

export function optional(run: Run, expression: Expression): Value {
  try {
    return expression.evaluate(run) ?? undefined;
  } catch (error) {
    if (expression.parenthesized && error instanceof MissingValueError) return undefined;
    throw error;
  }
}

function hasContent(run: Run, value: Value): boolean {
  if (isList(value)) return run.list(value).length > 0;
  return value instanceof Hash ? value.keys().length > 0 : value !== undefined && value !== "";
}

type Special = (run: Run, target: Expression, args: Expression[]) => Value;

/** The built-ins that get their target and arguments unevaluated. */
const SPECIAL = new Map<string, Special>([
  ["has_content", (run, target) => hasContent(run, optional(run, target))],
  ["exists", (run, target) => optional(run, target) !== undefined],
  ["if_exists", (run, target) => optional(run, target) ?? EMPTY],
  ["default", (run, target, [fallback]) => optional(run, target) ?? fallback?.evaluate(run)],
  ["then", (run, target, [yes, no]) => (run.boolean(required(run, target)) ? yes : no)?.evaluate(run)],
]);

/** Compiles `target?name(args)`. `parse` is for `?eval`, which evaluates a template expression and never JavaScript. */
export function builtinCall(
  scanner: Scanner,
  call: { written: string; target: Expression; args: Expression[] },
  parse: (text: string) => Expression,
): (run: Run) => Value {
  const { written, target, args } = call;
  const name = written.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const special = SPECIAL.get(name);
  const ofLoop = LOOP_BUILTINS.get(name);
  const builtin = BUILTINS.get(name);
  if (special) return (run) => special(run, target, args);
  if (name === "eval")
    return (run) => run.within(run.scope, () => parse(run.string(required(run, target))).evaluate(run));
  if (ofLoop) {
    return (run) => {
      const loop = run.scopeWith(({ variables }) => variables.has(target.source))?.loop;
      return loop ? ofLoop(loop) : run.refuse(required(run, target), "the variable of a <#list>");
    };
  }
  if (!builtin)
    return scanner.fail(`the built-in ?${written} is not supported.${didYouMean(name, BUILTINS.keys(), 2)}`);
  return (run) => {
    const values = args.map((arg) => required(run, arg));
    const result = builtin(required(run, target), values, run);
    if (typeof result === "string") run.allow(result.length);
    return result;
  };
}
