import { printPath } from "../../src/json/print.js";
import { seeded } from "../../src/util/random.js";

const LEAVES = [
  [
    "a",
    "like",
    { enum: ["a", "b", "c"] },
    { pattern: "^[a-c]+$" },
    { minLength: 1, maxLength: 4 },
    ["like", "notEmpty"],
  ],
  [7, "like", "integer", { minimum: 1, maximum: 9 }, { exclusiveMinimum: 0, multipleOf: 7 }],
  ["2026-01-05T10:00:00Z", "date-time", "like"],
  [true, "like", "boolean"],
  [null, { type: ["null", "integer"] }],
  ["b", "exact"],
  [8, "exact"],
];

/**
 * A seeded example with rules that it satisfies. `forbidden` are values that differ from it in one way which the words' meanings
 * rule out. They are worked out here from the example, with no help from a shape.
 */
export function ruledExample(seed) {
  const below = seeded(seed);
  const pick = (items) => items[below(items.length)];
  const extraKeys = below(3) === 0;
  const rules = {};

  function leaf(inLike) {
    const [example, ...options] = pick(LEAVES);
    const terms = below(3) === 0 ? [] : [pick(options)].flat();
    const isEqual = terms.includes("exact") || (terms.length === 0 && !inLike);
    return {
      example,
      terms,
      wrong: [[["wrong type"]], ...(isEqual ? ["another value"].filter(() => example !== null) : [])],
    };
  }

  function object(path, depth, inLike) {
    const word = pick([undefined, undefined, "like", "map"]);
    const isLike = inLike || word !== undefined;
    const keys = word === "map" ? ["k"] : ["a", "b", "c"].slice(below(3));
    const members = keys.map((key) => [
      key,
      node(word === "map" ? `${path}.*` : path + printPath([key]).slice(1), depth - 1, isLike, word !== "map"),
    ]);
    const example = Object.fromEntries(members.map(([key, member]) => [key, member.example]));
    const wrong = members.flatMap(([key, member]) => {
      const { [key]: _, ...without } = example;
      return [
        ...member.wrong.map((value) => ({ ...example, [key]: value })),
        ...(member.isOptional || word === "map" ? [] : [without]),
      ];
    });
    if (!extraKeys && word !== "map") wrong.push({ ...example, extra: 1 });
    return { example, terms: word ? [word] : [], wrong: [...wrong, "no object"] };
  }

  function list(path, depth, inLike) {
    const word = pick([undefined, "like", "anyOrder", "contains"]);
    const isLike = inLike || word === "like";
    const hasAnyLength = word === "like" || (inLike && word === undefined);
    const items = (hasAnyLength ? ["*"] : [0, 1].slice(0, 1 + below(2))).map((at) =>
      node(`${path}[${at}]`, depth - 1, isLike, false),
    );
    const example = items.map((item) => item.example);
    // In any order, an item that one of the example's refuses may still suit the other.
    const alone = items.length === 1 || word === undefined;
    const wrong = items.flatMap((item, at) => (alone ? item.wrong.map((value) => example.with(at, value)) : []));
    if (!hasAnyLength) wrong.push(example.slice(1));
    if (!hasAnyLength && word !== "contains") wrong.push([...example, example[0]]);
    return { example, terms: word ? [word] : [], wrong: [...wrong, "no list"] };
  }

  function node(path, depth, inLike, isMember) {
    const made =
      depth === 0
        ? leaf(inLike)
        : pick([() => leaf(inLike), () => object(path, depth, inLike), () => list(path, depth, inLike)])();
    const isOptional = isMember && below(4) === 0;
    const isNullable = below(5) === 0;
    const terms = [...made.terms, ...(isOptional ? ["optional"] : []), ...(isNullable ? ["nullable"] : [])];
    if (terms.length > 0) rules[path] = terms;
    return { ...made, isOptional, wrong: isNullable || made.example === null ? made.wrong : [...made.wrong, null] };
  }

  const { example, terms, wrong } = object("$", 3, false);
  if (terms.length > 0) rules.$ = terms;
  return { example, rules, extraKeys, forbidden: wrong };
}
