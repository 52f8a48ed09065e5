import { parseJson } from "../../json/parse.js";
import { NUMBER_TEXT } from "../../json/value.js";
import { parseDate } from "../java-date/simple-format.js";
import { quoteRegex } from "../regex/quote.js";
import { javaRegex, type RegexGroups } from "../regex/regex.js";
import { escapeXml } from "../xml.js";
import type { TemplateRun } from "./template-run.js";
import { decimal, fromJson, TemplateError, type TemplateValue } from "./values.js";

type StringBuiltin = (text: string, args: TemplateValue[], run: TemplateRun) => TemplateValue;

const withText =
  (apply: (text: string, other: string) => TemplateValue): StringBuiltin =>
  (text, [other], run) =>
    apply(text, run.string(other));

function search(
  text: string,
  wanted: TemplateValue,
  flags: TemplateValue,
  run: TemplateRun,
): { index: number; groups: RegexGroups }[] {
  const options = flags === undefined ? "" : run.string(flags);
  const pattern = options.includes("r") ? run.string(wanted) : quoteRegex(run.string(wanted));
  const found = javaRegex(`(?${options.replace(/[^ims]/g, "")})${pattern}`).findAll(text);
  run.spend(found.length);
  return options.includes("f") ? found.slice(0, 1) : found;
}

const replace: StringBuiltin = (text, [wanted, replacement, flags], run) => {
  const inserted = run.string(replacement);
  const expands = flags !== undefined && run.string(flags).includes("r");
  let result = "";
  let end = 0;
  for (const { index, groups } of search(text, wanted, flags, run)) {
    result += text.slice(end, index);
    result += expands ? inserted.replace(/\\(.)|\$(\d)/g, (_, char, number) => char ?? groups[number] ?? "") : inserted;
    run.checkLength(result.length);
    end = index + (groups[0]?.length ?? 0);
  }
  return result + text.slice(end);
};

const split: StringBuiltin = (text, [separator, flags], run) => {
  const pieces: string[] = [];
  let end = 0;
  for (const { index, groups } of search(text, separator, flags, run)) {
    pieces.push(text.slice(end, index));
    end = index + (groups[0]?.length ?? 0);
  }
  return [...pieces, text.slice(end)];
};

const pad =
  (side: "padStart" | "padEnd"): StringBuiltin =>
  (text, [width, filler = " "], run) => {
    run.checkLength(run.integer(width));
    return text[side](run.integer(width), run.string(filler));
  };

const after = (text: string, index: number, mark: string): string => (index < 0 ? "" : text.slice(index + mark.length));
const before = (text: string, index: number): string => (index < 0 ? text : text.slice(0, index));
const jsonEscape = (text: string): string => JSON.stringify(text).slice(1, -1);

function fail(text: string, wanted: string): never {
  throw new TemplateError(`"${text.slice(0, 60)}" is not ${wanted}`);
}

export const toDate: StringBuiltin = (text, [format], run) => {
  const date = format === undefined ? new Date(text) : parseDate(text, run.string(format));
  return Number.isNaN(date.getTime()) ? fail(text, "a date") : date;
};

export const STRING_BUILTINS: Record<string, StringBuiltin> = {
  upper_case: (text) => text.toUpperCase(),
  lower_case: (text) => text.toLowerCase(),
  cap_first: (text) => text.replace(/\S/u, (first) => first.toUpperCase()),
  uncap_first: (text) => text.replace(/\S/u, (first) => first.toLowerCase()),
  capitalize: (text) => text.toLowerCase().replace(/(?<!\S)\S/gu, (first) => first.toUpperCase()),
  length: (text) => decimal(text.length),
  trim: (text) => text.trim(),
  word_list: (text) => text.split(/\s+/).filter(Boolean),
  replace,
  split,
  substring: (text, [from, to], run) => {
    const start = run.integer(from);
    const end = to === undefined ? text.length : run.integer(to);
    return start >= 0 && start <= end && end <= text.length ? text.slice(start, end) : fail(text, "long enough");
  },
  contains: withText((text, other) => text.includes(other)),
  starts_with: withText((text, other) => text.startsWith(other)),
  ends_with: withText((text, other) => text.endsWith(other)),
  index_of: (text, [other, from], run) => decimal(text.indexOf(run.string(other), from ? run.integer(from) : 0)),
  last_index_of: withText((text, other) => decimal(text.lastIndexOf(other))),
  matches: (text, [pattern, flags = ""], run) =>
    javaRegex(`(?${run.string(flags).replace(/[^ims]/g, "")})${run.string(pattern)}`).matches(text),
  keep_after: withText((text, mark) => after(text, text.indexOf(mark), mark)),
  keep_after_last: withText((text, mark) => after(text, text.lastIndexOf(mark), mark)),
  keep_before: withText((text, mark) => before(text, text.indexOf(mark))),
  keep_before_last: withText((text, mark) => before(text, text.lastIndexOf(mark))),
  remove_beginning: withText((text, start) => (text.startsWith(start) ? text.slice(start.length) : text)),
  remove_ending: withText((text, end) => (text.endsWith(end) ? text.slice(0, text.length - end.length) : text)),
  ensure_starts_with: withText((text, start) => (text.startsWith(start) ? text : start + text)),
  ensure_ends_with: withText((text, end) => (text.endsWith(end) ? text : text + end)),
  left_pad: pad("padStart"),
  right_pad: pad("padEnd"),
  json_string: jsonEscape,
  j_string: jsonEscape,
  js_string: (text) => jsonEscape(text).replaceAll("'", "\\'"),
  xml: escapeXml,
  html: (text) => escapeXml(text).replaceAll("&apos;", "&#39;"),
  xhtml: (text) => escapeXml(text).replaceAll("&apos;", "&#39;"),
  url: (text) => encodeURIComponent(text.toWellFormed()),
  url_path: (text) => encodeURIComponent(text.toWellFormed()).replaceAll("%2F", "/"),
  number: (text) => {
    const digits = text
      .replace(/^\+/, "")
      .replace(/^(-?)0+(?=\d)/, "$1")
      .replace(/^(-?)\./, "$10.");
    return NUMBER_TEXT.test(digits) ? decimal(digits) : fail(text, "a number");
  },
  boolean: (text) => (text === "true" || text === "false" ? text === "true" : fail(text, "a boolean")),
  eval_json: (text) => fromJson(parseJson(text)),
};
