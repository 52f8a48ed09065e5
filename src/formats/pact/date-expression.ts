// The expressions of Pact's date generators: "tomorrow", "today + 2 weeks", "next monday @ 9 o'clock am".

const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DAYS_FROM_NOW = new Map([
  ["yesterday", -1],
  ["tomorrow", 1],
]);

function addMonths(date: Date, count: number): void {
  const day = date.getDate();
  date.setMonth(date.getMonth() + count);
  // The 31st of a shorter month is its last day.
  if (date.getDate() !== day) date.setDate(0);
}

const UNITS = new Map<string, (date: Date, count: number) => unknown>([
  ["millisecond", (date, count) => date.setTime(date.getTime() + count)],
  ["second", (date, count) => date.setTime(date.getTime() + count * 1000)],
  ["minute", (date, count) => date.setTime(date.getTime() + count * 60_000)],
  ["hour", (date, count) => date.setTime(date.getTime() + count * 3_600_000)],
  ["day", (date, count) => date.setDate(date.getDate() + count)],
  ["week", (date, count) => date.setDate(date.getDate() + count * 7)],
  ["fortnight", (date, count) => date.setDate(date.getDate() + count * 14)],
  ["month", addMonths],
  ["year", (date, count) => addMonths(date, count * 12)],
]);

/** Moves a date by `count` units, or to the next or last named weekday or month. Returns false for other words. */
function move(date: Date, word: string, count: number): boolean {
  const unit = UNITS.get(word.replace(/s$/, ""));
  const weekday = WEEKDAYS.indexOf(word.slice(0, 3));
  const month = MONTHS.indexOf(word.slice(0, 3));
  const distance = (from: number, to: number, round: number): number =>
    count * ((count * (to - from) + round) % round || round);
  if (unit) unit(date, count);
  else if (weekday >= 0) date.setDate(date.getDate() + distance(date.getDay(), weekday, 7));
  else if (month >= 0) date.setMonth(date.getMonth() + distance(date.getMonth(), month, 12), 1);
  return unit !== undefined || weekday >= 0 || month >= 0;
}

const TERM = /([+-])\s*(\d{1,9})\s*(\w+)|(next|last)\s+(\w+)|(\d\d?)\s*o'clock\s*(am|pm)?|[^\s@]+/g;

/** Returns undefined if the expression cannot be parsed. */
export function evaluateDateExpression(expression: string): Date | undefined {
  const date = new Date();
  for (const [term, sign, count, unit, direction, name, hour, half] of expression.toLowerCase().matchAll(TERM)) {
    if (unit !== undefined || name !== undefined) {
      const forwards = sign === "+" || direction === "next" ? 1 : -1;
      if (!move(date, unit ?? name ?? "", forwards * Number(count ?? 1))) return undefined;
    } else if (hour !== undefined) date.setHours((Number(hour) % 12) + (half === "pm" ? 12 : 0), 0, 0, 0);
    else if (term === "midnight" || term === "noon") date.setHours(term === "noon" ? 12 : 0, 0, 0, 0);
    else if (/^(now|today|yesterday|tomorrow)$/.test(term)) move(date, "day", DAYS_FROM_NOW.get(term) ?? 0);
    else return undefined;
  }
  return Number.isNaN(date.getTime()) ? undefined : date;
}
