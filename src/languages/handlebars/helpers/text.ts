import { javaRegex } from "../../regex/regex.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { type HandlebarsValue, isMissing, multiValue } from "../values.js";

/** Pads to `size`, with this share of the padding on the left. */
const padding =
  (leftShare: number): HandlebarsHelper =>
  (call) => {
    const text = call.input();
    const size = call.integer(call.options.get("size"));
    const pad = call.option("pad") ?? " ";
    call.run.limits.checkLength(size);
    return text.padStart(text.length + Math.floor((size - text.length) * leftShare), pad).padEnd(size, pad);
  };

const replaceAll = ({ run }: HelperCall, text: string, part: string, by: string): string =>
  run.join(text.split(part), (piece) => piece, by);

function regexExtract(call: HelperCall): HandlebarsValue {
  const matches = javaRegex(call.text(1)).findAll(call.text(0));
  const [first] = matches;
  if (!first) return call.options.get("default") ?? call.errorText(`Nothing matched ${call.text(1)}`);
  if (call.args.length < 3) return first.groups[0];
  const groups = matches.flatMap((match) => match.groups.slice(1).map((group) => group ?? ""));
  return call.assign(call.args[2], multiValue(groups));
}

/** The common part of Java's String.format. */
function stringFormat(call: HelperCall): string {
  let next = 1;
  const convert = (whole: string, flag: string, width: string, places = "6", letter = ""): string => {
    if (letter === "%" || letter === "n") return letter === "n" ? "\n" : "%";
    if (!"sdf".includes(letter)) call.fail(`"${whole}" is not supported`);
    const value = call.args[next++];
    const text = letter === "f" ? call.number(value).toFixed(Number(places)) : call.run.text(value);
    return flag === "-" ? text.padEnd(Number(width)) : text.padStart(Number(width), flag || " ");
  };
  return call.run.countText(call.text(0).replace(/%([-0]?)(\d{0,3})(?:\.(\d\d?))?(.)/g, convert));
}

function wordWrap(call: HelperCall): string {
  const width = call.integer(call.args[1]);
  const lines: string[] = [];
  for (const word of call.text(0).split(" ")) {
    const line = lines.at(-1);
    lines.push(line !== undefined && line.length + word.length < width ? `${lines.pop()} ${word}` : word);
  }
  return lines.join("\n");
}

export const TEXT_HELPERS: Record<string, HandlebarsHelper> = {
  // Unlike `call.text`, this accepts the marker of an unknown time or random value, which trimming leaves intact.
  trim: ({ block, args, run }) => run.countText(run.print(block ? block.body() : args[0])).trim(),
  upper: (call) => call.input().toUpperCase(),
  lower: (call) => call.input().toLowerCase(),
  capitalize(call) {
    const text = call.flag("fully") ? call.input().toLowerCase() : call.input();
    return text.replace(/(?<!\S)\S/gu, (letter) => letter.toUpperCase());
  },
  capitalizeFirst: (call) => call.input().replace(/^./u, (letter) => letter.toUpperCase()),
  ljust: padding(0),
  center: padding(0.5),
  rjust: padding(1),
  cut: (call) => replaceAll(call, call.text(0), call.text(1) || " ", ""),
  replace: (call) => replaceAll(call, call.text(0), call.text(1), call.text(2)),
  substring: (call) =>
    call.text(0).slice(call.integer(call.args[1]), call.integer(call.args[2] ?? call.text(0).length)),
  abbreviate(call) {
    const text = call.text(0);
    const width = call.integer(call.args[1]);
    return text.length > width ? `${text.slice(0, width - 3)}...` : text;
  },
  slugify: (call) =>
    call
      .input()
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\s]/gu, "")
      .replace(/\s/g, "-"),
  stripTags: (call) => call.input().replace(/<[^<>]*>/g, ""),
  defaultIfEmpty: (call) => (call.isTrue(call.args[0]) ? call.args[0] : call.args[1]),
  yesno(call) {
    if (isMissing(call.args[0])) return call.option("maybe") ?? "maybe";
    const word = call.isTrue(call.args[0]) ? "yes" : "no";
    return call.option(word) ?? word;
  },
  regexExtract,
  stringFormat,
  wordWrap,
};
