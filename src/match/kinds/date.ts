import { printDate, readDate, shiftDate, truncateDate } from "../../languages/java-date/calendar.js";
import type { ConditionOf } from "../../model/condition.js";
import { ParseError } from "../../util/errors.js";
import { BODY_SLOT, bodyForReport, type ConditionKind, simpleMatcher } from "../condition-kind.js";

type DateCondition = ConditionOf<"date">;

const DAY = 86_400_000;

/** Resolves a bound such as "now, +3 days, first hour of day" to a timestamp. */
function resolveBound(bound: string | undefined): number | undefined {
  if (bound === undefined) return undefined;
  const [first = "", ...steps] = bound.split(",").map((step) => step.trim());
  const start = first === "now" ? new Date() : readDate(first);
  if (!start) throw new ParseError(`"${first}" is neither "now" nor a date in ISO 8601`, 0);
  return steps.reduce((date, step) => (/^[+-]?\d/.test(step) ? shiftDate : truncateDate)(date, step), start).getTime();
}

function isWithinBounds({ before, after, on, format, truncate }: DateCondition, text: string): boolean {
  const date = readDate(text, format);
  if (!date) return false;
  const time = (truncate === undefined ? date : truncateDate(date, truncate)).getTime();
  return (
    time < (resolveBound(before) ?? Infinity) &&
    time > (resolveBound(after) ?? -Infinity) &&
    time === (resolveBound(on) ?? time)
  );
}

function sampleDate(condition: DateCondition): string | undefined {
  const [before, after, on] = [condition.before, condition.after, condition.on].map(resolveBound);
  // The format or truncation may round a small step away, so larger steps are tried too.
  const near = [1, 32, 367].map((days) =>
    before === undefined ? (after ?? Date.now()) + days * DAY : before - days * DAY,
  );
  return [on, ...near, before !== undefined && after !== undefined ? (before + after) / 2 : undefined]
    .flatMap((time) => (time === undefined ? [] : printDate(new Date(time), condition.format)))
    .find((text) => isWithinBounds(condition, text));
}

function describe({ before, after, on, format }: DateCondition): string {
  const limits = Object.entries({ on, after, before, "in the form": format }).filter(([, limit]) => limit);
  return `a date ${limits.map(([word, limit]) => `${word} "${limit}"`).join(" and ")}`.trim();
}

/** The body must be a date within the given bounds. */
export const date: ConditionKind<DateCondition> = {
  compile: (condition) =>
    simpleMatcher(
      (request) => isWithinBounds(condition, request.text),
      condition.at,
      (request) => ({ path: ["body"], wanted: describe(condition), actual: bodyForReport(request) }),
    ),
  slot: () => BODY_SLOT,
  constraints(condition, constraints) {
    const operand = sampleDate(condition);
    if (operand)
      constraints.values.push({ kind: "value", field: "text", name: "", operator: "eq", operand, at: condition.at });
  },
  defects: (condition, found) => found.tryCompile("date", condition.at, () => sampleDate(condition)),
};
