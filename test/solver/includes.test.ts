import { expect, test } from "vitest";
import { ExactNumber } from "../../src/json/value.js";
import { definitionShape } from "../../src/shape/contract-shapes.js";
import { matchesShape } from "../../src/shape/matcher.js";
import { includes } from "../../src/solver/shape-set.js";
import { dice } from "./random.js";

const ruled = (rule, example = null) => definitionShape(example, { $: rule });
const list = (value) => ({
  $ref: "#/$defs/node",
  $defs: { node: { type: "object", required: ["value"], properties: { value, next: { $ref: "#/$defs/node" } } } },
});
const pet = (kind, more) => ({ type: "object", required: ["kind"], properties: { kind: { const: kind }, ...more } });

test.each([
  ["a respelt pattern", { pattern: "^\\d+$" }, { pattern: "^[0-9][0-9]*$" }],
  ["a lookahead", { pattern: "\\d" }, { pattern: "^(?=.*\\d)[a-z\\d]{4}$" }],
  ["a format inside a length", { maxLength: 45 }, "uuid"],
  ["a date inside a pattern", { pattern: "^\\d{4}-\\d\\d-\\d\\d$" }, "date"],
  ["a date-time inside its lenient kind", "iso-date-time", "date-time"],
  ["an enum inside a format", "email", { enum: ["a@b.co"] }],
  ["a range that an enum spells out", { enum: [1, 2, 3] }, { type: "integer", exclusiveMinimum: 0, maximum: 3.5 }],
  ["multiples", { multipleOf: 6 }, { type: "number", allOf: [{ multipleOf: 2 }, { multipleOf: 3 }] }],
  ["decimal multiples", { multipleOf: 0.01 }, { multipleOf: 0.05 }],
  ["two decimal factors", { multipleOf: 0.6 }, { type: "number", allOf: [{ multipleOf: 0.2 }, { multipleOf: 0.3 }] }],
  ["a few cents", { enum: [19.98, 19.99] }, { minimum: 19.975, exclusiveMaximum: 20, multipleOf: 0.01 }],
  ["two halves", { anyOf: [{ maximum: 5 }, { minimum: 6 }] }, "integer"],
  ["a spelling beside a bound", { type: "number", decimal: false }, { type: "integer", decimal: false, minimum: 0 }],
  ["a circle", list({ type: "number" }), list({ type: "integer" })],
  ["one more of oneOf", { oneOf: [pet("cat"), pet("dog"), pet("eel")] }, { oneOf: [pet("dog"), pet("cat")] }],
  ["the same back reference", { pattern: "^(a+)\\1$" }, { pattern: "^(a+)\\1$", maxLength: 9 }],
])("yes: %s", (_, wide, narrow) => {
  expect(includes(ruled(wide), ruled(narrow))).toEqual({ kind: "yes" });
});

test.each([
  ["a bound on a pattern", { pattern: "^\\d{1,18}$" }, { pattern: "^\\d+$" }, "1".repeat(19)],
  ["a longer text", { maxLength: 20_000 }, { maxLength: 20_001 }, "a".repeat(20_001)],
  ["a day that is none", "date", { pattern: "^2023-02-(28|29)$" }, "2023-02-29"],
  ["a decimal", "integer", "number", 1.5],
  ["a number with no fraction", "decimal", "number", 1],
  ["a whole number with a fraction", { decimal: false }, { type: "integer", minimum: 7 }, new ExactNumber("7.0")],
  ["the one number between", { anyOf: [{ maximum: 700 }, { minimum: 702 }] }, "integer", 701],
  ["int64 beside int32", "int32", { type: "integer", minimum: 0 }, 2 ** 31],
  ["a finer multiple", { multipleOf: 0.01 }, { multipleOf: 0.005 }, 1.005],
  ["an integer beyond int64", "int64", { type: "integer", minimum: 0 }, new ExactNumber("9223372036854775808")],
  [
    "a bound that a double cannot tell apart",
    { maximum: 2 ** 53 },
    { type: "integer", maximum: new ExactNumber("9007199254740993") },
    new ExactNumber("9007199254740993"),
  ],
  ["deep in a circle", list({ type: "integer" }), list({ type: "number" }), { value: 1.5 }],
  ["items that repeat", { uniqueItems: true }, { items: { const: 1 } }, [1, 1]],
  ["a key that is not named", { additionalProperties: false }, { type: "object" }, { another: "a" }],
])("no: %s", (_, wide, narrow, witness) => {
  expect(includes(ruled(wide), ruled(narrow))).toEqual({ kind: "no", witness });
});

test("what an automaton cannot say is unknown, with its name", () => {
  expect(includes(ruled({ pattern: "^(a+)\\1$" }), ruled({ pattern: "^(aa)+$" }))).toEqual({
    kind: "unknown",
    reason: "the pattern ^(a+)\\1$",
  });
});

test("lists in any order pair their items", () => {
  const kindOf = (wide, narrow) => includes(ruled(...wide), ruled(...narrow)).kind;
  expect([
    kindOf(["anyOrder", [1, 2, 2]], ["exact", [2, 1, 2]]),
    kindOf(["anyOrder", [1, 2, 2]], ["anyOrder", [1, 1, 2]]),
    kindOf(["contains", [1, 2]], ["anyOrder", [3, 2, 1]]),
    kindOf(["anyOrder", [1, 2]], ["contains", [1, 2]]),
    kindOf(["contains", [1, 1]], ["contains", [1, 2]]),
  ]).toEqual(["yes", "no", "yes", "no", "no"]);
});

const WORDS = ["like", "any", "anyOrder", "contains", "map", "optional", "nullable", "notEmpty", "integer"];
const PATHS = ["$", "$", "$.a", "$.b", "$[*]", "$[0]", "$.*", "$.a[*]"];

test.each([
  [
    "schemas",
    ({ schema, keyword }, base = schema()) => [base, { ...base, ...keyword(2) }, schema()].map((each) => ruled(each)),
  ],
  [
    "examples with rules",
    ({ value, pick, some, schema, below }, example = value()) =>
      [example, example, value()].map((each) =>
        definitionShape(each, Object.fromEntries(some(2, () => [pick(PATHS), below(4) ? pick(WORDS) : schema(0)])), {
          extraKeys: below(2) === 0,
        }),
      ),
  ],
])("random %s: no value contradicts a yes, and few are unknown", (name, shapesOf) => {
  const tally = { yes: 0, no: 0, unknown: 0 };
  for (let seed = 0; seed < Number(process.env.SEEDS ?? 100); seed++) {
    const random = dice(seed);
    const shapes = shapesOf(random);
    const values = [
      ...shapes.map(({ example }) => example ?? null),
      ...Array.from({ length: 150 }, () => random.value()),
    ];
    for (const wide of shapes)
      for (const narrow of shapes.filter((each) => each !== wide)) {
        const answer = includes(wide, narrow);
        const tells = (value) => matchesShape(narrow, value) && !matchesShape(wide, value);
        tally[answer.kind]++;
        if (answer.kind === "yes") expect(values.filter(tells), `seed ${seed}`).toEqual([]);
        if (answer.kind === "no") expect(tells(answer.witness), `seed ${seed}`).toBe(true);
      }
  }
  if (process.env.SEEDS) console.log(name, tally);
  expect(Math.min(tally.yes, tally.no)).toBeGreaterThan(80);
  expect(tally.unknown / (tally.yes + tally.no)).toBeLessThan(0.02);
});

test("random recursive schemas: a looser definition counts exactly if some value can reach it", () => {
  const kinds = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const { below, some } = dice(seed);
    const size = 2 + below(25);
    const nodes = Array.from({ length: size }, () => some(3, () => ({ to: below(size), isRequired: below(4) === 0 })));
    const loosened = below(size);
    const schemaWith = (looser) => {
      const define = (links, index) => ({
        type: "object",
        required: links.flatMap(({ isRequired }, at) => (isRequired ? `p${at}` : [])),
        properties: {
          id: { type: index === looser ? "number" : "integer" },
          ...Object.fromEntries(links.map(({ to }, at) => [`p${at}`, { $ref: `#/$defs/${to}` }])),
        },
      });
      return { $ref: "#/$defs/0", $defs: { ...nodes.map(define) } };
    };
    // A node has a value if all that it requires has one.
    const inhabited = new Set();
    for (const _ of nodes)
      for (const [index, links] of nodes.entries())
        if (links.every(({ to, isRequired }) => !isRequired || inhabited.has(to))) inhabited.add(index);
    const reached = new Set(inhabited.has(0) ? [0] : []);
    for (const index of reached) for (const { to } of nodes[index]) if (inhabited.has(to)) reached.add(to);
    const { kind } = includes(ruled(schemaWith()), ruled(schemaWith(loosened)));
    expect(kind, `seed ${seed}`).toBe(reached.has(loosened) ? "no" : "yes");
    kinds.add(kind);
  }
  expect(kinds.size).toBe(2);
});
