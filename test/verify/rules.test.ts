import { httpServer, json, withRules } from "mocoz/dsl";
import { describe, expect, onTestFinished, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, failingPaths, mockOf, provider, verifyAll } from "../support/servers.js";

const JSON_TYPE = { "Content-Type": "application/json" };
const XML_TYPE = { "Content-Type": "application/xml" };
const UUID = "0b6f3c1e-7a52-4c0e-9d3a-5f1e2b7c8d90";

const contract = (response, verify, uri = "/a") => ({
  description: uri,
  request: { method: "get", uri },
  response,
  verify,
});
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** The paths at which each answer fails. */
async function verdicts(written, answers) {
  let current;
  const { url } = await provider(() => current);
  const found = [];
  for (current of answers) found.push((await failingPaths(verifyAll([written], url))).join());
  return found;
}

/** Each row is an answer and the paths at which it fails, if any. */
async function expectVerdicts(written, rows, answerOf) {
  expect(
    await verdicts(
      written,
      rows.map(([value]) => answerOf(value)),
    ),
  ).toEqual(rows.map(([, paths = ""]) => paths));
}

async function verifyOutput(response, verify, answer) {
  const { url } = await provider(answer);
  return mocoz(project({ "contracts/c.json": [contract(response, verify)] }), ["verify", "--base-url", url]);
}

const asJson = (value) => ({ headers: JSON_TYPE, body: JSON.stringify(value) });

describe("JSON", () => {
  // biome-ignore format: a table
  test.each([
    ["a format demands its type", { a: UUID }, { "$.a": { format: "uuid" } }, [[{ a: UUID }], [{ a: null }, "$.a"]]],
    ["so does one inside a schema", { a: "x" }, { $: { properties: { a: { pattern: "^x" } } } }, [[{}], [{ a: 5 }, "$.a"], [[], "$"]]],
    ["unlike items", [{ a: "x" }, { a: null }], { $: "like" }, [[[{ a: null }, { a: "y" }, { a: "z" }]], [[{ a: 1 }], "$[0].a"]]],
    ["exact tells items apart", [{ k: "cat", n: 1 }, { k: "dog", s: "" }], { $: "like", "$[*].k": "exact" }, [[[{ k: "dog", s: "x" }]], [[{ k: "dog", n: 2 }], "$[0].k"]]],
    ["a position under like", [1], { $: "like", "$[0]": { minimum: 5 }, "$[-1]": { maximum: 7 } }, [[[5, 0, 7]], [[4, 7], "$[0]"], [[5, 9, 8], "$[2]"]]],
    ["a filter asks the answer", [{ k: "a", n: 1 }], { $: "like", "$[?(@.k=='a')].n": { maximum: 5 } }, [[[{ k: "b", n: 9 }]], [[{ k: "a", n: 9 }], "$[0].n"]]],
    ["a descent goes where the example does not", { a: {} }, { "$.a": "any", "$..secret": "absent" }, [[{ a: [{ b: 1 }] }], [{ a: [{ b: { secret: 1 } }] }, "$.a[0].b.secret"]]],
    ["a descent with more steps", { a: { b: 1 }, z: 0 }, { "$.z": "any", "$..a.b": "integer" }, [[{ a: { b: 2 }, z: { a: { b: 3 } } }], [{ a: { b: 2 }, z: { a: {} } }, "$.z.a.b"]]],
    ["a path that selects nothing", { a: 1 }, { "$..b": "integer" }, [[{ a: 1 }, "$"]]],
    ["optional keeps equality", { a: "x" }, { "$.a": "optional" }, [[{}], [{ a: "y" }, "$.a"], [{ a: null }, "$.a"]]],
    ["rules below an absent value", { a: { b: 1 } }, { "$.a": "optional", "$.a.b": "integer" }, [[{}], [{ a: {} }, "$.a.b"]]],
    ["a null example", { a: null }, { "$.a": "nullable", "$.a.b": "integer" }, [[{ a: null }], [{ a: { b: 1 } }], [{ a: { b: "" } }, "$.a.b"]]],
    ["an empty sibling frees nothing", [{ t: [{ s: "x" }] }, { t: [] }], { $: "like" }, [[[{ t: [{ s: "y" }] }]], [[{ t: [{ s: 1 }] }], "$[0].t[0].s"]]],
    ["nor does an empty map", [{ m: {} }, { m: { a: 1 } }], { $: "like", "$[*].m": "map" }, [[[{ m: { b: 2 } }]], [[{ m: { b: "" } }], "$[0].m.b"]]],
    ["a descent reaches the other items of contains", [{ a: 1 }], { $: "contains", "$..p": "absent" }, [[[{ a: 1 }, 2]], [[{ a: 1 }, { p: 1 }], "$[1].p"]]],
    ["a type in allOf holds for its other branches", {}, { $: { allOf: [{ type: ["object", "null"] }, { required: ["x"] }] } }, [[null], [{}, "$.x"]]],
    ["members of a branch imply types", {}, { $: { type: "object", allOf: [{ properties: { t: { format: "date" } } }] } }, [[{ t: null }, "$.t"]]],
    ["a schema that refers to itself", {}, { $: { type: "object", additionalProperties: { $ref: "#" } } }, [[{ a: {} }], [{ a: { b: 1 } }, "$.a.b"]]],
    ["a number has nothing in it", { a: "x" }, { "$.a": ["any", "notEmpty"] }, [[{ a: [0] }], [{ a: 0 }, "$.a"]]],
    ["any", { a: 1 }, { "$.a": "any" }, [[{ a: null }], [{}, "$.a"]]],
    ["notEmpty", { s: "x", o: { k: 1 } }, { "$.s": ["like", "notEmpty"], "$.o": ["map", "notEmpty"] }, [[{ s: "", o: {} }, "$.s,$.o"]]],
    ["anyOrder does not reach down", [[1, 2], [3]], { $: "anyOrder" }, [[[[3], [1, 2]]], [[[3], [2, 1]], "$,$[1][0],$[1][1]"]]],
    ["unless it is told to", [[1, 2], [3]], { $: "anyOrder", "$[*]": "anyOrder" }, [[[[3], [2, 1]]]]],
    ["anyOrder takes no more items", [1, 2], { $: "anyOrder" }, [[[2, 1, 3], "$[2]"]]],
    ["a position under anyOrder", [{ k: "a", n: 1 }, { k: "b", n: 2 }], { $: "anyOrder", "$[0].n": "integer" }, [[[{ k: "b", n: 2 }, { k: "a", n: 9 }]], [[{ k: "b", n: 9 }, { k: "a", n: 1 }], "$,$[0].n"]]],
    ["a schema adds to contains", ["a"], { $: ["contains", { maxItems: 2 }] }, [[["b", "a"]], [["b", "a", "c"], "$"]]],
  ])("%s", (_, example, match, rows) => expectVerdicts(contract({ json: example }, { match }), rows, asJson));

  test("a key that another item has is not an extra one", () =>
    expectVerdicts(
      contract({ json: [{ a: 1, b: "x" }, { a: 2 }] }, { necessity: true, match: { $: "like" } }),
      [
        [
          [
            { a: 3, c: 5 },
            { a: 3, b: "y" },
          ],
        ],
        [[{ a: 3, b: 5 }], "$[0].b"],
      ],
      asJson,
    ));

  test("long numbers keep their digits beside a rule", () =>
    expectVerdicts(
      contract({ text: '{"id":9007199254740992,"n":1}', headers: JSON_TYPE }, { match: { "$.n": "integer" } }),
      [['{"n":2,"id":9007199254740992}'], ['{"n":2,"id":9007199254740993}', "$.id"]],
      (body) => ({ headers: JSON_TYPE, body }),
    ));

  test.each([
    ["a schema of common keywords", {}],
    ["one that ajv reads", { dependentRequired: {} }],
  ])("decimal minds how a number is written, in %s", (_, more) => {
    const rule = {
      type: "object",
      properties: { n: { type: "integer", decimal: false }, x: { decimal: true } },
      ...more,
    };
    return expectVerdicts(
      contract({ json: { n: 1, x: 1.5 } }, { match: { $: rule } }),
      [
        ['{"n":2,"x":2.0}'],
        ['{"n":2.0,"x":2.5}', "$.n"],
        ['{"n":2.5,"x":2.5}', "$.n"],
        ['{"n":2,"x":1000000000000000000000}', "$.x"],
      ],
      (body) => ({ headers: JSON_TYPE, body }),
    );
  });

  test("a capture is taken from the paired item", async () => {
    const list = contract({ json: [{ name: "tea", id: 1 }] }, { match: { $: "contains" }, capture: { id: "$[0].id" } });
    const { url } = await provider(
      asJson([
        { name: "jam", id: 5 },
        { name: "tea", id: 8 },
      ]),
    );
    expect(await verifyAll([list], url)).toMatchObject({ id: 8 });
  });

  test("thousands of items pair", () => {
    const item = (index) => ({ sku: `s${index}`, id: index });
    const written = contract({ json: many(3000, item) }, { match: { $: "anyOrder", "$[*].id": "integer" } });
    return expectVerdicts(written, [[many(3000, item).reverse()]], asJson);
  });

  test("so do thousands that differ only in a list whose order is free", () => {
    const written = contract(
      { json: many(3000, (x) => [{ x }, { x: x + 1 }]) },
      { match: { $: "anyOrder", "$[*]": "anyOrder" } },
    );
    return expectVerdicts(written, [[many(3000, (x) => [{ x: x + 1 }, { x }]).reverse()]], asJson);
  });
});

test("verify.status takes classes and lists", () =>
  expectVerdicts(contract({}, { status: ["2xx", 304] }), [[204], [304], [301, "status"]], (status) => ({ status })));

// biome-ignore format: a table
test.each([
  ["Cache-Control", "no-cache, max-age=0", undefined, [["Max-Age=0,no-cache"], [["max-age=0", "no-cache"]], ["no-cache", true]]],
  ["Allow", "GET, POST", undefined, [["POST,GET"], ["get, post", true]]],
  ["Via", "1.1 a, 1.1 b", undefined, [["1.1 b, 1.1 a", true]]],
  ["X-Total", "3", { minimum: 1 }, [["12"], ["0", true], ["many", true], [undefined, true]]],
  ["X-Next", "2", "optional", [[undefined], ["2"], ["3", true]]],
  ["X-Powered-By", undefined, "absent", [[undefined], ["x", true]]],
  ["Vary", "Origin", "contains", [["Accept, origin"], ["Accept", true]]],
])("the header %s", async (name, example, rule, rows) => {
  const written = contract({ headers: { [name]: example } }, { matchHeaders: { [name]: rule } });
  const found = await verdicts(written, rows.map(([value]) => ({ headers: value === undefined ? {} : { [name]: value } })));
  expect(found.map((paths) => paths.startsWith(`headers.${name}`))).toEqual(rows.map(([, fails = false]) => fails));
});

test("a cookie that is cleared is not captured", () =>
  expectVerdicts(
    contract({ cookies: { sid: "{sid}" } }),
    [
      ["Max-Age=9; Expires=Thu, 01 Jan 1970 00:00:00 GMT"],
      ["Max-Age=0", "cookies.sid"],
      ["Expires=Thu, 01 Jan 1970 00:00:00 GMT", "cookies.sid"],
    ],
    (attributes) => ({ headers: { "Set-Cookie": `sid=deleted; ${attributes}` } }),
  ));

test.each(['"quoted-value"', "a%20b+c=="])("the cookie %s goes back as it came", async (value) => {
  const { url, seen } = await provider({ headers: { "Set-Cookie": `sid=${value}; Path=/` } });
  const next = { request: { uri: "/b", cookies: { sid: "{sid}" } }, response: {} };
  await verifyAll([contract({ cookies: { sid: "{sid}" } }), next], url);
  expect(seen[1].headers.cookie).toBe(`sid=${value}`);
});

// biome-ignore format: a table
test.each([
  ["prefixes", '<a:x xmlns:a="u" a:k="1"><a:y/></a:x>', {}, [['<x xmlns="u" xmlns:b="u" b:k="1"><y/></x>'], ['<a:x xmlns:a="v" a:k="1"><a:y/></a:x>', "/a:x,/a:x"]]],
  ["order", "<x><a/><b/></x>", {}, [["<x><b/><a/></x>", "/x"]]],
  ["necessity", "<x><a/><b/></x>", { necessity: true }, [['<x k="1"><a/><z/><b/></x>'], ["<x><a/></x>", "/x/b"], ["<x><a/><a/><b/></x>", "/x/a[2]"]]],
  ["schemas", '<x xmlns="u" n="1"><id>1</id></x>', { match: { "/x/id": "integer", "//@n": { maximum: 5 } } }, [['<x xmlns="u" n="5"><id>77</id></x>'], ['<x xmlns="u" n="6"><id>a</id></x>', "/x/@n,/x/id/text()"]]],
  ["like", "<x><l><s>a</s></l><e/></x>", { match: { "/x/l": ["like", "optional"] } }, [["<x><e/></x>"], ["<x><l><s>b</s></l><l><s>c</s></l><e/></x>"], ["<x><l/><e/></x>", "/x/l/s"]]],
  ["anyOrder", "<x><a>1</a><a>2</a><b/></x>", { match: { "/x": "anyOrder" } }, [["<x><a>2</a><b/><a>1</a></x>"], ["<x><b/><a>1</a></x>", "/x/a"]]],
  ["contains", "<x><paid/></x>", { match: { "/x": "contains" } }, [["<x><made/><paid/></x>"], ["<x><made/></x>", "/x/paid"]]],
  ["absent", "<x/>", { necessity: true, match: { "//secret": "absent" } }, [["<x><y/></x>"], ["<x><y><secret/></y></x>", "//secret"]]],
])("XML: %s", (_, text, verify, rows) =>
  expectVerdicts(contract({ text, headers: XML_TYPE }, verify), rows, (body) => ({ headers: XML_TYPE, body })));

describe("events", () => {
  const STREAM = { "Content-Type": "text/event-stream" };

  test("data that is JSON is a value", () =>
    expectVerdicts(
      contract({ sse: [{ data: '{"a":1,"n":2}' }] }, { match: { "$[0].data.n": "integer" } }),
      [['id: 5\ndata: {"n":7, "a":1}\n\n'], ['data: {"a":2,"n":2}\n\n', "events[0].data.a"]],
      (body) => ({ headers: STREAM, body }),
    ));

  test("text stays text", async () => {
    const answerOf = (data) => ({ headers: STREAM, body: `data: ${data}\n\n` });
    await expectVerdicts(contract({ sse: [{ data: "hi" }] }), [['"hi"', "events[0].data"]], answerOf);
    await expectVerdicts(contract({ sse: [{ data: "hi" }] }, { match: { $: "like" } }), [["42"]], answerOf);
  });

  test("an open stream is read until it contains the example's events", async () => {
    const { url } = await provider((_, response) => {
      response.writeHead(200, STREAM).write("data: ping\n\n");
      setTimeout(() => response.write("data: paid\n\n"), 200);
    });
    expect(
      await failingPaths(verifyAll([contract({ sse: [{ data: "paid" }] }, { match: { $: "contains" } })], url)),
    ).toEqual([]);
  });
});

describe("messages", () => {
  test("an item with no partner is named, with its differences from the nearest", async () => {
    const answer = asJson([
      { sku: "C", n: 9 },
      { sku: "B", n: 3 },
    ]);
    const { stdout } = await verifyOutput({ json: [{ sku: "B", n: 2 }] }, { match: { $: "contains" } }, answer);
    expect(stdout).toContain(
      `$: expected a partner for the example's item [0] {"sku":"B","n":2}, got none; the nearest is $[1]`,
    );
    expect(stdout).toContain("$[1].n: expected 2, got 3");
  });

  test("a title stands for its pattern", async () => {
    const match = { "$.code": { title: "an order's code", matches: "[A-Z]-\\d+" } };
    const { stdout } = await verifyOutput({ json: { code: "A-1" } }, { match }, asJson({ code: "a" }));
    expect(stdout).toContain(`expected a match of an order's code, got "a"`);
  });

  test("a thousand items with the same fault are one entry", async () => {
    const { stdout } = await verifyOutput(
      { json: [{ n: 1 }] },
      { match: { $: "like" } },
      asJson(many(1000, (n) => ({ n: `${n}` }))),
    );
    expect(stdout.match(/expected.*/g)).toEqual(['expected a number, got "0" (the first of 1000 with this fault)']);
  });

  test("the suggested lines accept the answer when they are pasted", async () => {
    const example = {
      orderId: 1,
      at: "2026-01-05T10:00:00Z",
      lines: [
        { id: UUID, sku: "A" },
        { id: UUID, sku: "B" },
      ],
      n: 1,
    };
    const other = UUID.replace("0b", "11");
    const answer = asJson({
      orderId: 2,
      at: "2027-01-05T10:00:00Z",
      lines: [
        { id: other, sku: "B" },
        { id: other, sku: "A" },
      ],
      n: 2,
      more: 1,
    });
    const { stdout } = await verifyOutput({ json: example }, { match: { "$.n": "like" } }, answer);
    const pasted = JSON.parse(`{${/put in "verify":(.*?)replay:/s.exec(stdout)[1]}}`);
    const match = {
      "$.n": "like",
      "$.orderId": "integer",
      "$.at": "date-time",
      "$.lines": "anyOrder",
      "$.lines[*].id": "uuid",
    };
    expect(pasted).toEqual({ necessity: true, match });
    expect((await verifyOutput({ json: example }, pasted, answer)).code).toBe(0);
  });

  test.each([
    ["a real difference", asJson({ id: 2, name: "bob" })],
    ["a wrong status", { ...asJson({ id: 2, name: "ann" }), status: 500 }],
  ])("nothing is suggested beside %s", async (_, answer) => {
    const { code, stdout } = await verifyOutput({ json: { id: 1, name: "ann" } }, {}, answer);
    expect([code, stdout.includes("put in")]).toEqual([1, false]);
  });

  // biome-ignore format: a table
  test.each([
    ["an empty like list", asJson({ l: [] }), ["$.l: came empty"]],
    ["a list that is empty in each item", asJson({ l: [{ t: [] }, { t: [] }] }), ["$.l[*].t: came empty"]],
    ["a list that is empty in some items", asJson({ l: [{ t: [] }, { t: [2] }] }), []],
    ["another content type", { headers: { "Content-Type": "text/html" }, body: '{"l":[{"t":[2]}]}' }, ["came as text/html"]],
    ["a repeated key", { headers: JSON_TYPE, body: '{"l":[{"t":"\\":", "t":[2]}]}' }, ["$.l[0].t: this key came twice"]],
  ])("warnings for %s", async (_, answer, warnings) => {
    const { code, stdout } = await verifyOutput({ json: { l: [{ t: [1] }] } }, { match: { $: "like" } }, answer);
    expect([code, stdout.match(/warning: .*/g) ?? []]).toEqual([0, warnings.map((text) => expect.stringContaining(text))]);
  });
});

describe("the mock", () => {
  const post = (mock, body) => call(mock.url, "/a", { method: "POST", body });

  test("binds a variable from the paired item", async () => {
    const request = { json: [{ k: "tea", id: "{id}" }], json_match: { $: "contains" } };
    const mock = await mockOf([{ vars: { id: 1 }, request, response: { json: { id: "{id}" } } }]);
    expect(
      (
        await post(mock, [
          { id: 5, k: "jam" },
          { id: 8, k: "tea" },
          { id: 9, k: "pie" },
        ])
      ).json(),
    ).toEqual({ id: 8 });
  });

  test("takes xml_match, and passes verify", async () => {
    const contracts = [
      { request: { xml: '<a:x xmlns:a="u"><a:n>1</a:n></a:x>', xml_match: { "//a:n": "integer" } }, response: {} },
    ];
    const mock = await mockOf(contracts);
    expect((await post(mock, '<x xmlns="u"><n> 7 </n></x>')).status).toBe(200);
    expect((await post(mock, '<x xmlns="u"><n>a</n></x>')).text).toContain(
      "/a:x/a:n/text(): expected a value of type integer",
    );
    await verifyAll(contracts, mock.url);
  });

  test("gives up a pairing that takes too long, and says so", { tags: "slow" }, async () => {
    const json_match = { $: "contains", "$[*]": "like", "$[*].last": { minimum: 5 } };
    const mock = await mockOf([{ request: { json: many(400, () => ({ last: 5 })), json_match }, response: {} }]);
    const { status, text } = await post(
      mock,
      many(50_000, () => ({ last: 1 })),
    );
    expect([status, text]).toEqual([400, expect.stringContaining("within 10,000,000 steps")]);
  });

  test("takes rules from the DSL", async () => {
    const mock = httpServer();
    mock.when(withRules(json({ ids: [1, 2] }), { "$.ids": "anyOrder" })).respond(json(true));
    await mock.start();
    onTestFinished(() => mock.close());
    expect([(await post(mock, { ids: [2, 1] })).status, (await post(mock, { ids: [2, 3] })).status]).toEqual([
      200, 400,
    ]);
  });
});

describe("check", () => {
  const checked = (written) => mocoz(project({ "contracts/c.json": [written] }), ["check"]);

  // biome-ignore format: a table
  test.each([
    [2, 'Unknown rule "notEmty". Did you mean "notEmpty"?', { "$.l": ["like", "notEmty"] }],
    [2, "A rule needs a word", { "$.l": [] }],
    [1, "expected a value in the format uuid", { "$.s": "uuid" }],
    [1, 'contradict each other: "like" and "exact"', { "$.s": ["like", "exact"] }],
    [1, 'contradict each other: "absent" and the rule for $.x.y', { "$.x": "absent", "$.x.y": "integer" }],
    [1, "contradict each other: the types string and number", { "$.x": ["optional", "string", "integer"] }],
    [0, "says nothing of what is in it", { "$.l": { minItems: 1 } }],
    [0, "The example has no value at $.z", { "$.z": "optional" }],
    [0, "does not say what else may come", { "$.e": "like" }],
    [0, "0 errors, 0 warnings", { "$.l": ["like", { minItems: 1 }], "$.l[*]": "exact", "$.x": ["integer", "optional"] }],
  ])("exits with %i and says %s", async (code, text, match) => {
    const ended = await checked(contract({ json: { s: "a", l: [1], e: [] } }, { match }));
    expect([ended.code, ended.stdout + ended.stderr]).toEqual([code, expect.stringContaining(text)]);
  });

  test("finds a request's example that breaks its rule", async () => {
    const written = { request: { json: { n: "a" }, json_match: { "$.n": "integer" } }, response: {} };
    expect(await report(project({ "contracts/c.json": [written] }), ["check"])).toMatchObject({ code: 1 });
  });
});
