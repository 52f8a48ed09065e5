import type { Scanner } from "../../util/scanner.js";
import { didYouMean } from "../../util/wording.js";
import { BUILTINS, LOOP_BUILTINS } from "./builtins.js";
import type { TemplateRun } from "./template-run.js";
import { EMPTY, isList, MissingValueError, TemplateHash, type TemplateValue } from "./values.js";

/**
 * A compiled expression. If it is in parentheses, `!` and `??` cover a missing value at any step of it, and not only
 * the last.
 */
export interface TemplateExpression {
  evaluate(run: TemplateRun): TemplateValue;
  source: string;
  parenthesized?: boolean;
}

export function evaluateRequired(run: TemplateRun, expression: TemplateExpression): TemplateValue {
  run.spend();
  const value = expression.evaluate(run);
  if (value === undefined || value === null) throw new MissingValueError(`${expression.source} is missing`);
  return value;
}

export function evaluateOptional(run: TemplateRun, expression: TemplateExpression): TemplateValue {
  try {
    return expression.evaluate(run) ?? undefined;
  } catch (error) {
    if (expression.parenthesized && error instanceof MissingValueError) return undefined;
    throw error;
  }
}

function hasContent(run: TemplateRun, value: TemplateValue): boolean {
  if (isList(value)) return run.list(value).length > 0;
  return value instanceof TemplateHash ? value.keys().length > 0 : value !== undefined && value !== "";
}

type LazyBuiltin = (run: TemplateRun, target: TemplateExpression, args: TemplateExpression[]) => TemplateValue;

/** The built-ins that get their target and arguments unevaluated. */
const LAZY_BUILTINS = new Map<string, LazyBuiltin>([
  ["has_content", (run, target) => hasContent(run, evaluateOptional(run, target))],
  ["exists", (run, target) => evaluateOptional(run, target) !== undefined],
  ["if_exists", (run, target) => evaluateOptional(run, target) ?? EMPTY],
  ["default", (run, target, [fallback]) => evaluateOptional(run, target) ?? fallback?.evaluate(run)],
  ["then", (run, target, [yes, no]) => (run.boolean(evaluateRequired(run, target)) ? yes : no)?.evaluate(run)],
]);

/** Compiles `target?name(args)`. `parse` is for `?eval`, which evaluates a template expression and never JavaScript. */
export function builtinCall(
  scanner: Scanner,
  call: { written: string; target: TemplateExpression; args: TemplateExpression[] },
  parse: (text: string) => TemplateExpression,
): (run: TemplateRun) => TemplateValue {
  const { written, target, args } = call;
  const name = written.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const lazyBuiltin = LAZY_BUILTINS.get(name);
  const ofLoop = LOOP_BUILTINS.get(name);
  const builtin = BUILTINS.get(name);
  if (lazyBuiltin) return (run) => lazyBuiltin(run, target, args);
  if (name === "eval")
    return (run) => run.inScope(run.scope, () => parse(run.string(evaluateRequired(run, target))).evaluate(run));
  if (ofLoop) {
    return (run) => {
      const loop = run.findScope(({ variables }) => variables.has(target.source))?.loop;
      return loop ? ofLoop(loop) : run.typeError(evaluateRequired(run, target), "the variable of a <#list>");
    };
  }
  if (!builtin)
    return scanner.fail(`the built-in ?${written} is not supported.${didYouMean(name, BUILTINS.keys(), 2)}`);
  return (run) => {
    const values = args.map((arg) => evaluateRequired(run, arg));
    const result = builtin(evaluateRequired(run, target), values, run);
    if (typeof result === "string") run.checkLength(result.length);
    return result;
  };
}
