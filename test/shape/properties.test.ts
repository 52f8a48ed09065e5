import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { compileFastTest } from "../../src/schema/fast-validate.js";
import { FORMATS } from "../../src/schema/formats.js";
import { checkShape } from "../../src/shape/check.js";
import { definitionShape } from "../../src/shape/contract-shapes.js";
import { matchesShape } from "../../src/shape/matcher.js";
import { allowsChange } from "../../src/shape/samples/allows-change.js";
import { applyChange } from "../../src/shape/samples/change.js";
import { findEdges, shapeSamples } from "../../src/shape/samples/edges.js";
import { toJsonSchema } from "../../src/shape/to-json-schema.js";
import { seeded } from "../../src/util/random.js";
import { dice } from "../solver/random.js";
import { ruledExample } from "./ruled-examples.js";

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const ajv = addFormats(new Ajv2020({ strict: false }));

const CASES = seeds(150).map((seed) => {
  const made = ruledExample(seed);
  return { seed, ...made, shape: definitionShape(made.example, made.rules, { extraKeys: made.extraKeys }) };
});
const about = ({ seed, example, rules }, value) => JSON.stringify({ seed, example, rules, value });

test("the example comes first among a shape's samples, and each sample has no fault", () => {
  let count = 0;
  for (const each of CASES) {
    const samples = [...shapeSamples(each.shape)];
    expect(samples[0], about(each)).toEqual(each.example);
    for (const sample of samples) expect(checkShape(each.shape, sample), about(each, sample)).toEqual([]);
    count += samples.length;
  }
  expect(count).toBeGreaterThan(1000);
});

test("a change that the rules forbid is caught, and explained", () => {
  for (const each of CASES)
    for (const value of each.forbidden) {
      expect(matchesShape(each.shape, value), about(each, value)).toBe(false);
      expect(checkShape(each.shape, value), about(each, value)).not.toEqual([]);
    }
});

test("a shape's JSON Schema takes its samples under ajv, and refuses what it forbids wherever it is exact", () => {
  let exact = 0;
  for (const each of CASES) {
    const { schema, isExact } = toJsonSchema(each.shape);
    const validate = ajv.compile(schema);
    for (const sample of shapeSamples(each.shape)) expect(validate(sample), about(each, sample)).toBe(true);
    for (const value of isExact ? each.forbidden : []) expect(validate(value), about(each, value)).toBe(false);
    if (isExact) exact++;
  }
  expect(exact).toBeGreaterThan(CASES.length / 2);
});

test("a sample can be made from the schema of an unordered list alone", () => {
  const { schema } = toJsonSchema(definitionShape([1, 2], { $: "anyOrder" }));
  expect([...shapeSamples(definitionShape(undefined, { $: schema }))][0]).toEqual([1, 2]);
});

test("a pairing is found whenever trying every assignment finds one", () => {
  const assigns = (sets, values) =>
    sets.length === 0 ||
    values.some((value, at) => sets[0].includes(value) && assigns(sets.slice(1), values.toSpliced(at, 1)));
  const verdicts = seeds(1500).map((seed) => {
    const below = seeded(seed);
    const sets = seeds(1 + below(6)).map(() => [...new Set(seeds(1 + below(3)).map(() => below(5)))]);
    const values = seeds(sets.length + below(2)).map(() => below(5));
    const rules = { $: "contains", ...Object.fromEntries(sets.map((set, at) => [`$[${at}]`, { enum: set }])) };
    const verdict = matchesShape(
      definitionShape(
        sets.map(([first]) => first),
        rules,
      ),
      values,
    );
    expect(verdict, JSON.stringify({ sets, values })).toBe(assigns(sets, values));
    return verdict;
  });
  expect(new Set(verdicts).size).toBe(2);
});

test("the common keywords decide as ajv does", () => {
  let compared = 0;
  for (const seed of seeds(400)) {
    const { schema, value } = dice(seed);
    const written = schema();
    const own = compileFastTest(written);
    // ajv throws on some schemas with patternProperties, and does not know `matches`.
    if (!own || /patternProperties|matches/.test(JSON.stringify(written))) continue;
    const validate = ajv.compile(written);
    for (const each of seeds(20).map(() => value()))
      expect(own(each), JSON.stringify([written, each])).toBe(validate(each));
    compared++;
  }
  expect(compared).toBeGreaterThan(150);
});

// They are read from a file inside ajv-formats, which an upgrade may move.
test.each([...FORMATS.keys()])("the format %s is checked without ajv, and as ajv does", (format) => {
  const values = [
    "2024-02-29",
    "2023-02-29",
    "2024-02-29T10:00:00Z",
    "a@b.co",
    "http://b.co/",
    "(",
    "",
    1,
    1.5,
    2 ** 31,
  ];
  expect(values.map(compileFastTest({ format }))).toEqual(values.map((value) => ajv.validate({ format }, value)));
});

test("testing only the changed part of a value gives the verdict for the whole", () => {
  const verdicts = new Set();
  for (let seed = 0; seed < 300; seed++) {
    const { example, rules, extraKeys } = ruledExample(seed);
    const ruled = definitionShape(example, rules, { extraKeys });
    const asSchema = definitionShape(example, { $: toJsonSchema(ruled).schema });
    for (const shape of Object.keys(rules).some((path) => path.includes("?")) ? [] : [ruled, asSchema])
      for (const edge of findEdges(shape, example))
        for (const change of [edge, { ...edge, value: undefined }, { ...edge, value: "other" }]) {
          const verdict = matchesShape(shape, applyChange(example, change));
          if (allowsChange(shape, example, change) !== verdict) expect.fail(JSON.stringify({ seed, change, verdict }));
          verdicts.add(verdict);
        }
  }
  expect(verdicts).toEqual(new Set([true, false]));
});
