import { nodeCrypto } from "../../../util/lazy.js";
import type { ResponsePlaceholder } from "../../placeholders.js";
import { quoteRegex } from "../../regex/quote.js";
import type { HandlebarsHelper, HelperCall } from "../helper-call.js";
import { unpredictableError } from "../run.js";
import type { HandlebarsValue } from "../values.js";

export const UUID: ResponsePlaceholder = { pattern: "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", label: "<uuid>" };

const DIGITS = "0123456789";
const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const ALPHABETS = new Map([
  ["ALPHANUMERIC", LETTERS + DIGITS],
  ["ALPHABETIC", LETTERS],
  ["NUMERIC", DIGITS],
  ["HEXADECIMAL", `${DIGITS}abcdef`],
  ["ALPHANUMERIC_AND_SYMBOLS", `${LETTERS}${DIGITS}!"#$%&'()*+,-./:;<=>?@[\\]^_\`{|}~`],
]);
const LARGEST_INT = 2 ** 31 - 1;

const randomBelow = (count: number): number => Math.floor(Math.random() * count);

function randomValue(call: HelperCall): string {
  const { placeholders, limits } = call.run;
  const type = call.option("type")?.toUpperCase() ?? "ALPHANUMERIC";
  const cased = (text: string): string => (call.flag("uppercase") ? text.toUpperCase() : text);
  if (type === "UUID")
    return placeholders?.mark({ ...UUID, pattern: cased(UUID.pattern) }) ?? cased(nodeCrypto().randomUUID());
  const alphabet = cased(ALPHABETS.get(type) ?? call.fail(`there is no type "${type}"`));
  const length = Math.max(0, call.integer(call.options.get("length") ?? 36));
  limits.spend(length);
  const pattern = `[${alphabet.replace(/\W/g, "\\$&")}]{${length}}`;
  return (
    placeholders?.mark({ pattern, label: `<${length} random characters>` }) ??
    Array.from({ length }, () => alphabet[randomBelow(alphabet.length)]).join("")
  );
}

function randomNumber(call: HelperCall, isWhole: boolean): HandlebarsValue {
  const lower = call.number(call.options.get("lower") ?? -LARGEST_INT);
  const upper = call.number(call.options.get("upper") ?? LARGEST_INT);
  if (upper < lower) call.fail("upper is less than lower");
  const isBounded = call.options.has("lower") && call.options.has("upper");
  const marker: ResponsePlaceholder = {
    pattern: isWhole ? "-?\\d+" : "-?\\d+(?:\\.\\d+)?(?:[eE][+-]?\\d+)?",
    label: isBounded ? `<number from ${lower} to ${upper}>` : "<number>",
    range: [call.options.has("lower") ? lower : -Infinity, call.options.has("upper") ? upper : Infinity],
  };
  return (
    call.run.placeholders?.mark(marker) ??
    lower + (isWhole ? randomBelow(upper - lower) : Math.random() * (upper - lower))
  );
}

function pickRandom(call: HelperCall): HandlebarsValue {
  const items = [...call.items(call.args)];
  const { placeholders } = call.run;
  if (placeholders && items.length > 1) {
    const texts = items.map((item) => call.run.text(item));
    // While verifying, the choice becomes a pattern inside a string or number, so it cannot stand for other JSON.
    if (call.options.has("count") || texts.some((text) => /["{[\\]|^(true|false|null)$/.test(text)))
      throw unpredictableError();
    return placeholders.mark({
      pattern: `(?:${texts.map(quoteRegex).join("|")})`,
      label: `<one of ${texts.join(", ")}>`,
    });
  }
  if (!call.options.has("count")) return items[randomBelow(items.length)];
  const length = Math.min(items.length, call.integer(call.options.get("count")));
  return Array.from({ length }, () => items.splice(randomBelow(items.length), 1)[0]);
}

export const RANDOM_HELPERS: Record<string, HandlebarsHelper> = {
  randomValue,
  randomInt: (call) => randomNumber(call, true),
  randomDecimal: (call) => randomNumber(call, false),
  pickRandom,
};
