import type Big from "big.js";
import { quoteRegex } from "../regex/quote.js";
import { TemplateError } from "./values.js";

const NAMED = new Map([
  ["number", "#,##0.###"],
  ["percent", "#,##0%"],
  ["currency", "$#,##0.00"],
  ["computer", "0.################"],
]);
const HALF_EVEN = 2;

interface DecimalFormat {
  prefix: string;
  suffix: string;
  leastWhole: number;
  group: number;
  leastFraction: number;
  mostFraction: number;
}

function parse(format: string): DecimalFormat {
  const pattern = NAMED.get(format) ?? format;
  const parts =
    pattern.length <= 200 && /^((?:'[^']*'|[^#0,.'])*)([#0,]*)(?:\.([#0]*))?((?:'[^']*'|[^#0,.';])*)$/.exec(pattern);
  if (!parts || !/[#0]/.test(pattern)) throw new TemplateError(`the number format "${format}" is not supported`);
  const [, prefix = "", whole = "", fraction = "", suffix = ""] = parts;
  const zeros = (digits: string): number => digits.replace(/[^0]/g, "").length;
  return {
    prefix: prefix.replaceAll("'", ""),
    suffix: suffix.replaceAll("'", ""),
    leastWhole: zeros(whole) || (zeros(fraction) ? 0 : 1),
    group: whole.includes(",") ? whole.length - whole.lastIndexOf(",") - 1 : 0,
    leastFraction: zeros(fraction),
    mostFraction: fraction.length,
  };
}

/** Formats a number as Java's DecimalFormat does. */
export function formatNumber(number: Big, format: string): string {
  const { prefix, suffix, leastWhole, group, leastFraction, mostFraction } = parse(format);
  const scaled = (prefix + suffix).includes("%") ? number.times(100) : number;
  const [digits = "", decimals = ""] = scaled.abs().round(mostFraction, HALF_EVEN).toFixed().split(".");
  const padded = digits.replace(/^0$/, "").padStart(leastWhole, "0");
  const whole = group > 0 ? padded.replace(new RegExp(`\\B(?=(\\d{${group}})+$)`, "g"), ",") : padded;
  const fraction = decimals.padEnd(leastFraction, "0");
  return `${number.lt(0) ? "-" : ""}${prefix}${whole}${fraction && "."}${fraction}${suffix}`;
}

/** A regular expression for every string that a number format can print. */
export function numberPattern(format: string): string {
  const { prefix, suffix, leastWhole, group, leastFraction, mostFraction } = parse(format);
  const whole = group > 0 ? `(?:\\d{1,${group}}(?:,\\d{${group}})*)${leastWhole ? "" : "?"}` : `\\d{${leastWhole},}`;
  const fraction =
    mostFraction > 0 ? `(?:\\.\\d{${leastFraction || 1},${mostFraction}})${leastFraction ? "" : "?"}` : "";
  return `-?${quoteRegex(prefix)}${whole}${fraction}${quoteRegex(suffix)}`;
}
