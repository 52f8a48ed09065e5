import { expect, test } from "vitest";
import { compileSchema } from "../../src/schema/validate.js";
import { formatSet } from "../../src/solver/strings/formats.js";
import { javaPattern, jsPattern } from "../../src/solver/strings/language.js";
import { dice } from "./random.js";

const longer = (texts) => texts.flatMap((text) => ["a", "b", "A", "\n", "😀"].map((char) => text + char));
const TEXTS = [[""], longer([""]), longer(longer([""])), longer(longer(longer([""])))].flat();

/** The texts on which an automaton is on the wrong side of the matcher's own test. */
function misjudged(language, texts) {
  const takes = (side, text) => language.automaton(side).test(Array.from(text, (char) => char.codePointAt(0)));
  return texts.filter((text) => (language.test(text) ? !takes("outer", text) : takes("inner", text)));
}

function patternOf({ pick, some }, atoms, depth = 2) {
  const inner = () => patternOf({ pick, some }, atoms, depth - 1);
  const group = () => `(${pick(["", "?:", "?:"])}${inner()}${pick(["", `|${inner()}`])})`;
  const look = () => `(${pick(["?=", "?!", "?!", "?<=", "?<!"])}${inner()})`;
  const repeated = () =>
    (depth > 0 ? pick([pick(atoms), group()]) : pick(atoms)) + pick(["", "", "?", "*", "+", "{1,2}"]);
  return some(3, () =>
    pick([repeated, repeated, repeated, () => pick(["^", "$", "\\b"]), depth > 0 ? look : repeated])(),
  ).join("");
}

const ATOMS = ["a", "b", ".", "[^a]", "\\w"];

test.each([
  [
    "Java's",
    (random) => javaPattern(random.pick(["", "", "(?i)", "(?s)", "(?m)"]) + patternOf(random, [...ATOMS, "(?>a|ab)"])),
  ],
  ["a schema's", (random) => jsPattern(new RegExp(patternOf(random, ATOMS), "u"))],
  ["a schema's, with no Unicode flag", (random) => jsPattern(new RegExp(patternOf(random, ATOMS)))],
])("the automata of a random pattern bound it: %s", (_, languageOf) => {
  for (let seed = 0; seed < Number(process.env.SEEDS ?? 150); seed++) {
    const language = languageOf(dice(seed));
    expect(misjudged(language, TEXTS), language.name).toEqual([]);
  }
});

test.each([
  ["date", "2024-02-29"],
  ["date", "1900-12-31"],
  ["date-time", "2016-12-31T23:59:60.5+00:00"],
  ["time", "10:30:00-0130"],
  ["uri", "https://a.b/c?d=%20#e"],
  ["byte", "QUJD/w=="],
  ["hostname", "a-b.example.com"],
  ["duration", "P1DT2H"],
  ["json-pointer", "/a~0/😀"],
])("the automata of the format %s bound it", (format, sample) => {
  expect(compileSchema({ format })(sample)).toBe(true);
  const edited = (at) => ["", ..."0139:-t z/=é\n"].map((char) => sample.slice(0, at) + char + sample.slice(at + 1));
  const set = formatSet(format);
  const { language } = set.sets?.[0] ?? set;
  expect(misjudged(language, [sample, ...Array.from(sample, (_, at) => edited(at)).flat()])).toEqual([]);
});

test("a negated class keeps its sense inside a repeated group", () => {
  expect(["/a/b", "////"].map(javaPattern("(/[^/])+").test)).toEqual([true, false]);
});
