import type Big from "big.js";
import { NUMBER_TEXT, parseNumber } from "../../../json/value.js";
import { formatNumber } from "../../template/number-format.js";
import { decimal } from "../../template/values.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import type { HandlebarsValue } from "../values.js";

interface Operation {
  apply(left: Big, right: Big): Big;
  /** The decimal places of the result, as Java's BigDecimal gives them. */
  places(left: number, right: number): number;
}

const TIMES: Operation = { apply: (a, b) => a.times(b), places: (a, b) => a + b };
const OPERATIONS = new Map<string, Operation>([
  ["+", { apply: (a, b) => a.plus(b), places: Math.max }],
  ["-", { apply: (a, b) => a.minus(b), places: Math.max }],
  ["*", TIMES],
  ["x", TIMES],
  ["/", { apply: (a, b) => a.div(b), places: (a) => a }],
  ["%", { apply: (a, b) => a.mod(b), places: Math.max }],
]);

const placesOf = (number: string): number => /\.(\d+)/.exec(number)?.[1]?.length ?? 0;

function math(call: HelperCall): HandlebarsValue {
  // An operand that is not a number counts as zero, as in WireMock.
  const [left = "0", right = "0"] = [call.text(0), call.text(2)].map(
    (text) => NUMBER_TEXT.exec(text.replace(/^(-?)0+(?=\d)/, "$1"))?.[0],
  );
  const sign = call.text(1);
  const operation = OPERATIONS.get(sign) ?? call.fail(`"${sign}" is not one of + - * / %`);
  if ("/%".includes(sign) && Number(right) === 0) call.fail("division by zero");
  call.run.limits.spend((left.length * right.length) / 1000);
  const result = decimal(operation.apply(decimal(left), decimal(right)));
  return parseNumber(result.toFixed(Math.min(1000, operation.places(placesOf(left), placesOf(right)))));
}

const CURRENCIES = new Map(
  Object.entries({
    USD: "US",
    EUR: "AT BE DE ES FI FR GR IE IT NL PT",
    GBP: "GB",
    CAD: "CA",
    AUD: "AU",
    CHF: "CH",
    JPY: "JP",
    CNY: "CN",
    INR: "IN",
    BRL: "BR",
  }).flatMap(([currency, countries]) => countries.split(" ").map((country) => [country, currency])),
);
const ROUNDINGS = new Map([
  ["up", "expand"],
  ["down", "trunc"],
  ["ceiling", "ceil"],
  ["floor", "floor"],
  ["half_up", "halfExpand"],
  ["half_down", "halfTrunc"],
]);

function styleOf(call: HelperCall, format: string, locale: Intl.Locale): Intl.NumberFormatOptions | undefined {
  if (format === "") return {};
  if (format === "integer") return { maximumFractionDigits: 0 };
  if (format === "percent") return { style: "percent" };
  if (format !== "currency") return undefined;
  const currency = CURRENCIES.get(locale.maximize().region ?? "") ?? call.fail(`the currency of ${locale} is unknown`);
  return { style: "currency", currency };
}

function numberFormat(call: HelperCall): string {
  const digits = (name: string): number | undefined =>
    call.options.has(name) ? call.integer(call.options.get(name)) : undefined;
  const number = call.number(call.args[0]) % 10 ** (digits("maximumIntegerDigits") ?? Number.POSITIVE_INFINITY);
  const locale = new Intl.Locale(call.text(2).replaceAll("_", "-") || "en-US");
  const style = styleOf(call, call.text(1), locale);
  // Creating a formatter takes about as long as 100 steps of a template, and counts against the step limit as such.
  call.run.limits.spend(100);
  if (!style) {
    const parts = new Intl.NumberFormat(locale).formatToParts(11_111.1);
    const local = (sign: string): string =>
      parts.find(({ type }) => type === (sign === "," ? "group" : "decimal"))?.value ?? sign;
    return formatNumber(decimal(number), call.text(1)).replace(/[,.]/g, local);
  }
  const options = {
    minimumIntegerDigits: digits("minimumIntegerDigits"),
    minimumFractionDigits: digits("minimumFractionDigits"),
    maximumFractionDigits: digits("maximumFractionDigits"),
    useGrouping: call.flag("groupingUsed", true),
    roundingMode: ROUNDINGS.get(call.option("roundingMode") ?? "") ?? "halfEven",
    ...style,
  };
  return new Intl.NumberFormat(locale, options as Intl.NumberFormatOptions).format(number);
}

const isEven = (call: HelperCall): boolean => call.integer(call.args[0]) % 2 === 0;

export const NUMBER_HELPERS: Record<string, HandlebarsHelper> = {
  math,
  numberFormat,
  isEven: (call) => (isEven(call) ? (call.args[1] ?? "even") : undefined),
  isOdd: (call) => (isEven(call) ? undefined : (call.args[1] ?? "odd")),
  stripes: (call) => (isEven(call) ? (call.args[1] ?? "even") : (call.args[2] ?? "odd")),
};
