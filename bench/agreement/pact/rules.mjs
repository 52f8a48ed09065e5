// Responses with matching rules, each with bodies on both sides of the rule. A body that is a string is sent as it is.
const matching = (example, rules, ...sent) => ({
  response: {
    status: 200,
    headers: { "Content-Type": typeof example === "string" ? "text/plain" : "application/json" },
    body: example,
    matchingRules: {
      body: Object.fromEntries(Object.entries(rules).map(([path, matcher]) => [path, { matchers: [matcher] }])),
    },
  },
  sent,
});
const [TYPE, EQUALITY, INTEGER] = ["type", "equality", "integer"].map((match) => ({ match }));
const inA = (...values) => values.map((a) => ({ a }));

export const RULES = {
  "equality on an object": matching({ a: { b: 1 } }, { "$.a": EQUALITY }, ...inA({ b: 1 }, { b: 1, c: 2 }, { b: 2 })),
  "equality on the body": matching({ a: 1 }, { $: EQUALITY }, { a: 1 }, { a: 1, b: 2 }),
  "equality above an object": matching(
    { a: { b: { c: 1 } } },
    { "$.a": EQUALITY },
    ...inA({ b: { c: 1 } }, { b: { c: 1, d: 2 } }),
  ),
  "equality on an array of objects": matching(
    { a: [{ b: 1 }] },
    { "$.a": EQUALITY },
    ...inA([{ b: 1 }], [{ b: 1, c: 2 }], [{ b: 1 }, { b: 1 }]),
  ),
  "equality below type": matching(
    { a: { b: 1 }, c: 1 },
    { $: TYPE, "$.a": EQUALITY },
    { a: { b: 1 }, c: 2, d: 3 },
    { a: { b: 1, x: 1 }, c: 2 },
  ),
  "equality above type": matching(
    { a: { b: 1 } },
    { "$.a": EQUALITY, "$.a.b": TYPE },
    ...inA({ b: 1 }, { b: 2 }, { b: 1, c: 1 }),
  ),
  "equality on an empty object": matching({ a: {} }, { "$.a": EQUALITY }, ...inA({}, { b: 1 })),
  "[*] on an object": matching({ a: { b: 1 } }, { "$.a[*]": TYPE }, ...inA({ b: 1 }, { b: 2 })),
  "[*] on an object, then a key": matching({ a: { b: { c: 1 } } }, { "$.a[*].c": INTEGER }, ...inA({ b: { c: 2 } })),
  "[*] on an object with numbers as keys": matching({ a: { 0: 1 } }, { "$.a[*]": TYPE }, ...inA({ 0: 2 })),
  "[0] on an object": matching({ a: { 0: 1 } }, { "$.a[0]": TYPE }, ...inA({ 0: 2 })),
  ".* on an object": matching({ a: { b: 1 } }, { "$.a.*": TYPE }, ...inA({ b: 2 }, { b: "x" })),
  ".* on an array": matching({ a: [1] }, { "$.a.*": TYPE }, ...inA([2], ["x"])),
  semver: matching(
    { a: "1.0.0" },
    { "$.a": { match: "semver" } },
    ...inA("1.0.0-01", "1.0.0-0", "1.0.0-0a", "1.0.0-a.01", "1.0.0+01", "01.0.0", "1.0", "1.0.0-", "1.0.0--"),
  ),
  "type on a text body": matching("hello", { $: TYPE }, "other", ""),
  "a pattern that allows an empty text body": matching("a", { $: { match: "regex", regex: "a*" } }, "aa", ""),
  "type on a JSON body": matching({ a: 1 }, { $: TYPE }, { a: 2 }, ""),
  "a date format with an unknown letter": matching(
    { a: "2020-01-01" },
    { "$.a": { match: "date", format: "yyyy-bb" } },
    ...inA("2020-01-01"),
  ),
};
