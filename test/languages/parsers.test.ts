import fc from "fast-check";
import { expect, test } from "vitest";
import { mocfConverter } from "../../src/formats/mocf/converter.js";
import { parseSse, printSseEvent } from "../../src/http/event-stream.js";
import { parseJson } from "../../src/json/parse.js";
import { Place, SourceText } from "../../src/json/place.js";
import { printJson } from "../../src/json/print.js";
import { toPlain } from "../../src/json/value.js";
import { parseJsonPath } from "../../src/languages/json-path/parse.js";
import { evaluateJsonPath } from "../../src/languages/json-path/select.js";
import { javaRegex } from "../../src/languages/regex/regex.js";
import { sampleRegex } from "../../src/languages/regex/sample.js";
import { compileTemplate } from "../../src/languages/template/template.js";
import { fromJson } from "../../src/languages/template/values.js";
import { MocozError } from "../../src/util/errors.js";

// The parsers are fed directly, since thousands of inputs through a server would take minutes.
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 3000) };

/** Text made of a language's own pieces, which gets much further into a parser than noise does. */
const soup = (pieces, maxLength = 12) =>
  fc
    .array(
      fc.oneof(
        { weight: 20, arbitrary: fc.constantFrom(...pieces) },
        { weight: 1, arbitrary: fc.string({ unit: "binary", maxLength: 2 }) },
      ),
      { maxLength },
    )
    .map((parts) => parts.join(""));

/** Each input gives a result or a MocozError, and enough of them give a result for that to mean something. */
function survives(inputs, use) {
  let results = 0;
  const holds = (input) => {
    try {
      use(input);
      results++;
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
    }
  };
  fc.assert(fc.property(inputs, holds), RUNS);
  expect(results).toBeGreaterThan(RUNS.numRuns / 50);
}

const context = {
  variables: new Map([["x", fromJson({ a: [1, "b", null], n: 2.5, s: "a-b" })]]),
  limits: { templateSteps: 5000, templateOutput: 5000 },
};
const EXPRESSION =
  "x x.a x.n x.s 1 0 'a' '0.0' 'yyyy' true .now random( now( [ ] ( ) { } : , + - * / % .. ! ?? == < && i-> ?c ?size ?string( ?join( ?int ?eval ?eval_json ?split( ?replace( ?left_pad( ?date( ?sort ?map( ?chunk( ?keys ?index ?then( ?number_to_date ?matches( ?number 1e9".split(
    " ",
  );

test("templates", () => {
  const tags = [
    "${",
    "}",
    "<#if ",
    "<#list x.a as i>",
    "</#list>",
    "</#if>",
    "<#else>",
    "<#sep>",
    "<#break>",
    "<#assign v",
    "=",
    ">",
    "/>",
    "<#macro m>",
    "</#macro>",
    "<@m",
    "<#--",
    "-->",
    "\n",
    "<#items as i>",
    "</#items>",
    "<#nested>",
    "<#return>",
  ];
  survives(soup([...tags, ...EXPRESSION]), (source) => compileTemplate(source).render(context));
  survives(soup(EXPRESSION, 5), (expression) => compileTemplate(`\${${expression}}`).value(context));
});

test("Java patterns", () => {
  const pieces =
    String.raw`a b 订 . * + ? | ( ) (?: (?i) (?s: (?x) (?<n> (?= (?<! (?> [ [^ ] - && {2} {1,} { } ^ $ \ \d \W \Q \E \1 \k<n> \p{L} \P{Alpha} \p{Nope} \x41 \u00e9 \R \h \b \z`.split(
      " ",
    );
  survives(soup(pieces, 8), (pattern) => {
    const regex = javaRegex(pattern);
    regex.matches(sampleRegex(regex.tree.root, pattern.length));
    regex.findAll("ab 订\n");
  });
});

test("a pattern that both languages read alike matches as JavaScript's does", () => {
  const { pattern } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom("a", "b", "ab", ".", "\\d", "[a-b1]", "[^a]", "\\."),
      tie("pattern").map((inner) => `(${inner})`),
      tie("pattern").map((inner) => `(?:(?!${inner}))`),
    ),
    pattern: fc
      .array(fc.tuple(fc.constantFrom("", "", "|"), tie("atom"), fc.constantFrom("", "", "*", "+?", "?", "{1,2}")), {
        minLength: 1,
        maxLength: 3,
      })
      .map((parts) => parts.flat().join("")),
  }));
  const agrees = (source, text) => javaRegex(source).matches(text) === new RegExp(`^(?:${source})$`).test(text);
  fc.assert(fc.property(pattern, fc.stringMatching(/^[ab1.]{0,4}$/), agrees), { ...RUNS, numRuns: RUNS.numRuns / 3 });
});

test("JSONPaths", () => {
  const pieces =
    "$ @ . .. * a b [ ] [0] [-1] [*] [1:] ['a'] [?( )] == < =~ /a/ && || ! in size 1 'x' .length() .sum() ,".split(" ");
  survives(soup(pieces, 7), (path) => evaluateJsonPath(parseJsonPath(path), { a: [1, { b: "x" }, null], b: { a: 2 } }));
});

test("JSON, strict and lenient", () => {
  const pieces = [
    "{",
    "}",
    "[",
    "]",
    ",",
    ":",
    '"',
    '"a"',
    '"1"',
    "1",
    "1.0",
    "-",
    "e",
    "null",
    "\\",
    "\\u00",
    "//",
    "/*",
    "*/",
    "\n",
    "，",
    "“",
  ];
  survives(soup(pieces, 6), (text) => printJson(parseJson(text, { lenient: true })));
  const verdict = (parse) => {
    try {
      return JSON.stringify(parse());
    } catch {
      return "refused";
    }
  };
  const agrees = (text) =>
    verdict(() => toPlain(parseJson(text, { onMember() {} }))) === verdict(() => JSON.parse(text));
  fc.assert(fc.property(fc.oneof(soup(pieces, 8), fc.json()), agrees), RUNS);
});

test("the position of each JSON value is where that value is written", () => {
  const paths = (value, path = []) => [
    [path, value],
    ...(typeof value === "object" && value
      ? Object.entries(value).flatMap(([key, item]) => paths(item, [...path, Array.isArray(value) ? Number(key) : key]))
      : []),
  ];
  const holds = (json) => {
    const source = new SourceText("f", `// note\r\n${JSON.stringify(JSON.parse(json), null, 2)}`);
    for (const [path, value] of paths(JSON.parse(json))) {
      const { line, column } = new Place(source).below(path).position();
      expect(source.text.split("\n")[line - 1].slice(column - 1)).toSatisfy((rest) =>
        rest.startsWith(JSON.stringify(value, null, 2).split("\n")[0]),
      );
    }
  };
  fc.assert(fc.property(fc.json({ maxDepth: 3 }), holds), { ...RUNS, numRuns: 300 });
});

test("event files", () => {
  const holds = (text) => {
    const events = parseSse(text, "file");
    expect(parseSse(events.map(printSseEvent).join(""), "stream")).toEqual(events);
  };
  fc.assert(
    fc.property(soup(["data", "event", "id", "retry", ":", " ", "x", "\n", "\r", "\r\n", "data: a\n"], 20), holds),
    RUNS,
  );
});

test("mocf files", () => {
  const fail = (message) => {
    throw new MocozError(message);
  };
  const pieces = [
    "/a\n",
    "https://h/b?x=%ff&y\n",
    "/",
    "?",
    "%",
    "POST",
    "404",
    "{",
    "}",
    '"a"',
    "file:",
    "#",
    "\n",
    "\r\n",
    " ",
  ];
  survives(soup(pieces), (text) => mocfConverter.read({ path: "a.txt", text, fail, sibling: fail }));
});

test.each([
  ["(", javaRegex],
  ["[", javaRegex],
  ["[", parseJson],
  ["!(", (text) => parseJsonPath(`$[?(${text}`)],
  ["(", (text) => compileTemplate(`\${${text}`)],
  ["-", (text) => compileTemplate(`\${${text}`)],
  ["1+", (text) => compileTemplate(`\${${text}1}`)],
  ["?c", (text) => compileTemplate(`\${1${text}}`)],
  ["'${", (text) => compileTemplate(`\${${text}`)],
  ["<#if a>", compileTemplate],
])("%s, 50,000 times over, is refused and overflows no stack", (piece, parse) => {
  expect(() => parse(piece.repeat(50_000))).toThrow(/nested/);
});
