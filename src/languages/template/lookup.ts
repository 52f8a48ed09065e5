import { printTemplateDate } from "./builtins.js";
import type { TemplateRun } from "./template-run.js";
import { decimal, TemplateError, type TemplateValue, UnpredictableValue } from "./values.js";

export const currentTime = (run: TemplateRun): TemplateValue =>
  run.context.placeholders ? new UnpredictableValue("date") : new Date();

/** Moco's `random([[start,] end][, format])`. */
function random(run: TemplateRun, args: TemplateValue[]): TemplateValue {
  const last = args.at(-1);
  const format = typeof last === "string" ? last : undefined;
  const bounds = (format === undefined ? args : args.slice(0, -1)).map((bound) => run.number(bound));
  const start = bounds.at(-2) ?? decimal(0);
  const end = bounds.at(-1) ?? decimal(1);
  if (bounds.length > 2 || end.lte(start)) throw new TemplateError("random() needs an end that is above its start");
  const number = run.context.placeholders
    ? new UnpredictableValue("decimal", [start.toNumber(), end.toNumber()])
    : end.minus(start).times(Math.random()).plus(start).round(12, 0);
  return format === undefined ? number : run.print(number, format);
}

function now(run: TemplateRun, format: TemplateValue): TemplateValue {
  if (format === undefined) throw new TemplateError("now() needs a date pattern, such as now('yyyy-MM-dd')");
  return printTemplateDate(currentTime(run), run.string(format), run);
}

/**
 * Resolves a name: in the enclosing loops, the current call, the assigned variables, the context, and last Moco's
 * `random` and `now`.
 */
export function lookUp(run: TemplateRun, name: string): TemplateValue {
  const scope = run.findScope(({ variables }) => variables.has(name))?.variables;
  const holder = [scope, run.call?.locals, run.assigned, run.context.variables].find((each) => each?.has(name));
  if (holder) return holder.get(name);
  if (name === "random") return (...args) => random(run, args);
  return name === "now" ? (format) => now(run, format) : undefined;
}
