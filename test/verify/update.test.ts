import fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { mocoz } from "../support/cli.js";
import { project, read } from "../support/project.js";
import { provider } from "../support/servers.js";

async function update(name, before, answer, flags = []) {
  const { url } = await provider(answer);
  const cwd = project({ [name]: before });
  const result = await mocoz(cwd, ["verify", name, "--base-url", url, "--update", ...flags]);
  return { ...result, cwd, text: read(cwd, name) };
}

const inJson = (json, verify = "{}") =>
  `[{ "request": { "uri": "/a" }, "response": { "json": ${json} }, "verify": ${verify} }]`;

describe("JSON keeps its comments and layout", () => {
  test.each([
    ["a value", '{ "a": 1.50, /* kept */ "b": "x" }', { a: 1.5, b: "y" }, '{ "a": 1.50, /* kept */ "b": "y" }'],
    ["a long number", '{ "a": 1 }', '{"a":9007199254740993}', '{ "a": 9007199254740993 }'],
    ["a new key on one line", '{ "a": 1 }', { b: [2], a: 1 }, '{ "a": 1, "b": [2] }'],
    [
      "a new key on its own line",
      '{\n    "a": 1 // one\n  }',
      { a: 1, b: 2 },
      '{\n    "a": 1, // one\n    "b": 2\n  }',
    ],
    ["a new key after a trailing comma", '{\r\n\t"a": 1,\r\n}', { a: 1, b: 2 }, '{\r\n\t"a": 1,\r\n\t"b": 2,\r\n}'],
    ["the first key gone", '{ "a": 1, "b": 2 }', { b: 2 }, '{ "b": 2 }'],
    ["the last key gone", '{\n  "a": 1, // one\n  // two\n  "b": 2\n}', { a: 1 }, '{\n  "a": 1 // one\n  // two\n}'],
    ["a renamed key", '{\n  "a": 1,\n  "b": 2\n}', { a: 1, c: 2 }, '{\n  "a": 1,\n  "c": 2\n}'],
    ["items", '{ "a": [1, 2, 3], "b": [] }', { a: [1], b: [5] }, '{ "a": [1], "b": [5] }'],
    ["another type", '{ "a": "x" }', { a: { b: null } }, '{ "a": { "b": null } }'],
  ])("%s", async (_, before, body, after) => {
    expect(await update("a.json", inJson(before), { body })).toMatchObject({ code: 0, text: inJson(after) });
  });

  test.each([
    ["no key is added under necessity", '{ "a": 1 }', '{ "necessity": true }', { a: 2, b: 1 }, '{ "a": 2 }'],
    [
      "a value that its rule allows stays",
      '{ "id": 1, "a": 1 }',
      '{ "match": { "$.id": "like" } }',
      { id: 9, a: 2 },
      '{ "id": 1, "a": 2 }',
    ],
    [
      "every item under like gains a key",
      '[{ "a": 1 }, { "a": 2 }]',
      '{ "match": { "$": "like" } }',
      [{ a: 9, b: 0 }],
      '[{ "a": 1, "b": 0 }, { "a": 2, "b": 0 }]',
    ],
    [
      "under anyOrder only the unpaired item changes",
      "[1, 2, 3]",
      '{ "match": { "$": "anyOrder" } }',
      [3, 4, 1],
      "[1, 4, 3]",
    ],
  ])("%s", async (_, before, verify, body, after) => {
    expect(await update("a.json", inJson(before, verify), { body })).toMatchObject({
      code: 0,
      text: inJson(after, verify),
    });
  });

  test("a file with shared definitions", async () => {
    const rule = '{ "match": { "$.id": { "$ref": "#/$defs/id" } } }';
    const withName = (name) =>
      inJson(`{ "id": 1, "name": "${name}" }`, rule).replace("[", '[{ "$defs": { "id": { "type": "integer" } } }, ');
    const body = { id: 2, name: "b" };
    expect(await update("a.json", withName("a"), { body })).toMatchObject({ code: 0, text: withName("b") });
  });

  test("a header and a text", async () => {
    const file = (version, text) =>
      `[{ "request": { "uri": "/a" }, "response": { "headers": { "X-V": "${version}" }, "text": "${text}" } }]`;
    expect(await update("a.json", file(1, "old"), { headers: { "X-V": "2" }, body: "new" })).toMatchObject({
      code: 0,
      text: file(2, "new"),
    });
  });

  test.each([
    ["UTF-8 with a byte order mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("a file in %s stays so", async (_, encode) => {
    const { cwd } = await update("a.json", encode(inJson('{ "a": "é" }')), { body: { a: "ü" } });
    expect(fs.readFileSync(`${cwd}/a.json`)).toEqual(encode(inJson('{ "a": "ü" }')));
  });
});

describe("YAML keeps its comments and layout", () => {
  const inYaml = (json) =>
    `# Orders\n- request: { uri: /a }\n  response:\n    json:${json.replaceAll("\n", "\n      ")}\n  description: a # kept\n`;
  test.each([
    [
      "values, with their quotes",
      "\na: 'x' # one\nb: \"x\"\nc: x\nd: x",
      { a: "it's", b: "y", c: "y", d: "true" },
      '\na: \'it\'\'s\' # one\nb: "y"\nc: "y"\nd: "true"',
    ],
    [
      "a key added and one removed",
      "\n# first\na: 1\nb: 2 # two",
      { b: 2, c: { d: "word" } },
      "\n# first\nb: 2 # two\nc: { d: word }",
    ],
    ["items", "\nl:\n  - a: 1\n    b: 2\n  - x\nm:\n- 1", { l: [{ b: 2 }], m: [1, 2] }, "\nl:\n  - b: 2\nm:\n- 1\n- 2"],
    ["a list that becomes empty", "\nl:\n- 1\nm: 1", { l: [], m: 1 }, "\nl: []\nm: 1"],
    ["a block of text", "\nt: |\n  old\nm:", { t: "new", m: 1 }, "\nt: |-\n  new\nm: 1"],
    ["a block with a comment", "\nt: > # why\n  old", { t: "one\ntwo\n" }, "\nt: | # why\n  one\n  two"],
    ["a block that needs quotes", "\nt: | # why\n  old", { t: " x" }, '\nt: " x" # why'],
    ["an item before others", "\nl:\n- a # 1\n- b # 2\n- c # 3", { l: ["b", "c"] }, "\nl:\n- b # 2\n- c # 3"],
    ["brackets", " { a: 1, l: [1, 2] }", { l: [1], b: "word" }, " { l: [1], b: word }"],
  ])("%s", async (_, before, body, after) => {
    expect(await update("a.yaml", inYaml(before), { body })).toMatchObject({ code: 0, text: inYaml(after) });
  });
});

test.each([
  ["a.json", (contracts) => JSON.stringify(contracts, null, 2)],
  ["b.json", JSON.stringify],
  ["a.yaml", (contracts) => stringify(contracts, { aliasDuplicateObjects: false })],
  ["b.yaml", (contracts) => stringify(contracts, { aliasDuplicateObjects: false, indentSeq: false })],
])("any example in %s becomes any response", async (name, print) => {
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(1, 2.5, null, true, "", "a b", "# c", "x: y", "line\nbreak", "07"),
      fc.array(tie("value"), { maxLength: 3 }),
      tie("object"),
    ),
    object: fc.dictionary(fc.constantFrom("a", "b", "c d", "1"), tie("value"), { noNullPrototype: true }),
  }));
  const pairs = fc.sample(fc.tuple(object, object), { seed: Number(process.env.SEED ?? 1), numRuns: 60 });
  const contracts = pairs.map(([json], index) => ({ request: { uri: `/${index}` }, response: { json } }));
  const { code, stdout } = await update(name, print(contracts), ({ url }) => ({ body: pairs[url.slice(1)][1] }));
  expect([code, stdout]).toEqual([0, expect.stringContaining("60 passed")]);
});

describe("a contract is left alone", () => {
  const pact = {
    consumer: { name: "c" },
    provider: { name: "p" },
    interactions: [
      { description: "a", request: { method: "GET", path: "/a" }, response: { status: 200, body: { a: 1 } } },
    ],
  };
  const anchored =
    "- { request: { uri: /a }, response: { json: &same { a: 1 } } }\n- { request: { uri: /b }, response: { json: *same }, verify: { skip: x } }\n";
  test.each([
    ["the status differs", inJson('{ "a": 1 }'), { status: 500, body: { a: 2 } }],
    [
      "a rule is broken at $.id",
      inJson('{ "id": 1, "a": 1 }', '{ "match": { "$.id": "like" } }'),
      { body: { id: "x", a: 2 } },
    ],
    ["a rule is broken at $.id", inJson('{ "id": 1 }', '{ "match": { "$.id": "like" } }'), { body: {} }],
    ["a rule is broken at $.l", inJson('{ "l": [1] }', '{ "match": { "$.l": "notEmpty" } }'), { body: { l: [] } }],
    ["$.a has a variable", inJson('{ "a": "{host}" }'), { body: { a: "other" } }],
    ["would be read as a variable", inJson('{ "a": "x" }'), { body: { a: "{host}" } }],
    ["the response is not JSON", inJson('{ "a": 1 }'), { body: "<html>" }],
    ["another tool's format", JSON.stringify(pact), { body: { a: 2 } }],
    ["may be a secret", inJson('{ "a": 1 }'), { body: { a: 2, access_token: "abc" } }],
    ["may be a secret", inJson('{ "a": 1 }'), { body: { a: "you sent s3cr3t-value" } }],
    ["may be a secret", inJson('{ "a": 1 }'), { body: { a: "eyJhbGciOiJub25lIn0.eyJhIjoxfQ.c" } }],
    ["shared through a YAML anchor", anchored, { body: { a: 2 } }],
  ])("%s: %j", async (reason, before, answer) => {
    const result = await update(before === anchored ? "a.yaml" : "a.json", before, answer, [
      "-H",
      "Authorization: Bearer s3cr3t-value",
    ]);
    expect(result).toMatchObject({ code: 1, text: before, stdout: expect.stringContaining(reason) });
  });
});

test("a flow is updated in one run, keeps its variables, and ends with what diff says", async () => {
  const file = (first, second) => `[
    { "description": "make", "vars": { "id": 1 }, "request": { "method": "post", "uri": "/o" },
      "response": { "json": { "id": "{id}", ${first} } }, "verify": { "capture": { "id": "$.id" } } },
    { "description": "read", "request": { "uri": "/o/{id}" }, "response": { "json": { ${second} } } }
  ]`;
  let id = 700;
  const answer = ({ method }) => ({ body: method === "POST" ? { id: ++id, state: "new" } : { total: 5, orderId: id } });
  const result = await update("a.json", file('"state": "open"', '"total": 5, "tax": 1'), answer);
  expect(result).toMatchObject({ code: 0, text: file('"state": "new"', '"total": 5, "orderId": "{id}"') });
  expect(result.stdout).toMatch(
    /Updated 1 value in make .*\nUpdated 2 values in read [\s\S]*2 passed[\s\S]*breaking: read: \$\.tax may now be absent/,
  );
});

test("a value that changes with every response does not pass afterwards", async () => {
  let count = 1;
  expect((await update("a.json", inJson('{ "n": 1 }'), () => ({ body: { n: ++count } }))).code).toBe(1);
});
