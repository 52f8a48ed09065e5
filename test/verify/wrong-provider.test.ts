import { brotliCompressSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { failingPaths, provider, verifyAll } from "../support/servers.js";

const GBK = Buffer.from("b7a2c6b1", "hex");
const XML = { "Content-Type": "application/xml" };
const STREAM = { "Content-Type": "text/event-stream" };
const files = {
  "contracts/bodies/order.json": '{ "id": 1, "lines": [] }',
  "contracts/bodies/note.txt": "one\ntwo\n",
  "contracts/bodies/logo.png": Buffer.from([0x89, 0xff, 0, 1]),
  "contracts/bodies/gbk.txt": GBK,
  "contracts/bodies/dated.tpl.json": '{ "day": "${now(\'yyyy-MM-dd\')}", "n": ${random(5, 9)?int} }',
};

/** For each thing that is compared: the contract, answers that pass, and answers that fail with their paths. */
const TABLE = {
  status: [{ response: { status: 201 } }, [{ status: 201, body: "anything" }], [[{ status: 200 }, "status"]]],
  "the default status": [
    { response: {} },
    [{}],
    [
      [{ status: 204 }, "status"],
      [{ status: 302, headers: { Location: "/" } }, "status"],
    ],
  ],
  headers: [
    { response: { headers: { "X-Total": "3" } } },
    [{ headers: { "x-total": "3", "X-Other": "1" } }],
    [
      [{}, "headers.X-Total"],
      [{ headers: { "X-Total": "30" } }, "headers.X-Total"],
      [{ headers: { "X-Total": ["3", "4"] } }, "headers.X-Total"],
    ],
  ],
  "a header list": [
    { response: { headers: { Vary: ["A", "B"] } } },
    [{ headers: { Vary: ["A", "B"] } }, { headers: { Vary: "A, B" } }],
    [[{ headers: { Vary: "A" } }, "headers.Vary"]],
  ],
  "a media type": [
    { response: { headers: { "Content-Type": "text/csv; charset=UTF-8" } } },
    [{ headers: { "Content-Type": 'Text/CSV;header=present;charset="utf-8"' } }],
    [
      [{ headers: { "Content-Type": "text/csv" } }, "headers.Content-Type"],
      [{ headers: { "Content-Type": "text/csv2; charset=utf-8" } }, "headers.Content-Type"],
    ],
  ],
  text: [
    { response: { text: " foo\n" } },
    [{ body: "foo" }, { body: " foo\n" }],
    [
      [{ body: "foo\n" }, "body"],
      [{ body: "Foo" }, "body"],
      [{}, "body"],
    ],
  ],
  "an empty text": [{ response: { text: "" } }, [{}], [[{ body: " " }, "body"]]],
  "a charset": [
    { response: { text: "发票" } },
    [{ body: "发票" }, { headers: { "Content-Type": "text/plain; charset=GBK" }, body: GBK }],
    [
      [{ body: GBK }, "body"],
      [{ headers: { "Content-Type": "text/plain; charset=GBK" }, body: "发票" }, "body"],
    ],
  ],
  "a file's charset": [
    { response: { file: { name: "bodies/gbk.txt", charset: "GBK" } } },
    [{ body: "发票" }],
    [[{ body: GBK }, "body"]],
  ],
  "a content encoding": [
    { response: { text: "foo" } },
    [
      { headers: { "Content-Encoding": "gzip" }, body: gzipSync("foo") },
      { headers: { "Content-Encoding": "br" }, body: brotliCompressSync("foo") },
    ],
    [
      [{ headers: { "Content-Encoding": "gzip" }, body: gzipSync("bar") }, "body"],
      [{ body: gzipSync("foo") }, "body"],
    ],
  ],
  json: [
    { response: { json: { n: 1, list: [1, 2], none: null } } },
    [{ body: '{"none":null,"list":[1e0,2.00],"n":1.0}' }],
    [
      [{ body: { n: "1", list: [1, 2], none: null } }, "$.n"],
      [{ body: { n: 1, list: [2, 1], none: null } }, "$.list[0]", "$.list[1]"],
      [{ body: { n: 1, list: [1, 2, 3], none: null, more: 1 } }, "$.list[2]", "$.more"],
      [{ body: { n: 1, list: [1, 2] } }, "$.none"],
      [{ body: '{"n":1,"list":[1,2],"none":null} trailing' }, "$"],
      [{ body: '{"n":1,"list":[1,2],"none":null,"__proto__":1}' }, "$.__proto__"],
      [{ body: [] }, "$"],
      [{}, "$"],
    ],
  ],
  "long numbers": [
    '[{ "request": { "uri": "/" }, "response": { "json": [9007199254740993, 0.10000000000000000001] } }]',
    [{ body: "[9007199254740993,1.0000000000000000001e-1]" }],
    [[{ body: "[9007199254740992,0.1]" }, "$[0]", "$[1]"]],
  ],
  "a key of the prototype": [
    { response: { json: { constructor: {} } }, verify: { necessity: true } },
    [{ body: { constructor: {} } }],
    [[{ body: {} }, "$.constructor"]],
  ],
  necessity: [
    { response: { json: { a: [{ b: 1 }] } }, verify: { necessity: true } },
    [{ body: { a: [{ b: 1, c: 2 }], d: 3 } }],
    [
      [{ body: { a: [{ b: 1 }, { b: 1 }] } }, "$.a[1]"],
      [{ body: { a: [{ c: 1 }] } }, "$.a[0].b"],
      [{ body: { a: [] } }, "$.a[0]"],
    ],
  ],
  "a JSON file": [
    { response: { file: "bodies/order.json" } },
    [{ body: { lines: [], id: 1 } }],
    [[{ body: { lines: [], id: 2 } }, "$.id"]],
  ],
  "a text file": [
    { response: { file: "bodies/note.txt" } },
    [{ body: "one\ntwo\n" }],
    [[{ body: "one\ntwo" }, "body"]],
  ],
  "a binary file": [
    { response: { file: "bodies/logo.png" } },
    [{ body: Buffer.from([0x89, 0xff, 0, 1]) }],
    [[{ body: Buffer.from([0x89, 0xfe, 0, 1]) }, "body"]],
  ],
  xml: [
    { response: { headers: XML, text: '<a x="1" y="2"><b>t</b><b/></a>' } },
    [
      {
        headers: XML,
        body: "<?xml version='1.0'?>\n<a y='2' x='1'>\n  <b><![CDATA[t]]></b><!-- c -->\n  <b></b>\n</a>",
      },
    ],
    [
      [{ headers: XML, body: '<a x="9" y="2"><b>u</b></a>' }, "/a/@x", "/a/b/text()", "/a/b[2]"],
      [{ headers: XML, body: "<a" }, "body"],
    ],
  ],
  "a schema": [
    {
      response: { json: { at: "2026-01-05T10:00:00Z", n: 1 } },
      verify: { match: { "$.at": { type: "string", format: "date-time" } } },
    },
    [{ body: { at: "1999-12-31T23:59:59+01:00", n: 1 } }],
    [
      [{ body: { at: "today", n: 1 } }, "$.at"],
      [{ body: { n: 1 } }, "$.at"],
      [{ body: { at: "1999-12-31T23:59:59Z", n: 2 } }, "$.n"],
    ],
  ],
  like: [
    {
      response: { json: { items: [{ id: 1, tags: ["a"] }] } },
      verify: { match: { "$.items": "like", "$.items[*].id": { minimum: 1, type: "integer" } } },
    },
    [
      { body: { items: [] } },
      {
        body: {
          items: [
            { id: 5, tags: [] },
            { id: 6, tags: ["x", "y"] },
          ],
        },
      },
    ],
    [
      [
        {
          body: {
            items: [
              { id: 5, tags: [] },
              { id: 0, tags: [1] },
            ],
          },
        },
        "$.items[1].id",
        "$.items[1].tags[0]",
      ],
      [{ body: { items: [{ tags: [] }] } }, "$.items[0].id"],
      [{ body: { items: [{ id: 1, tags: [], more: 1 }] } }, "$.items[0].more"],
      [{ body: { items: null } }, "$.items"],
    ],
  ],
  "a rule for each member": [
    { response: { json: { "*": 1, b: 2 } }, verify: { match: { "$.*": { type: "integer" } } } },
    [{ body: { "*": 3, b: 4 } }],
    [
      [{ body: { "*": 3, b: "x" } }, "$.b"],
      [{ body: {} }, "$['*']", "$.b"],
    ],
  ],
  "a header rule": [
    { response: { headers: { ETag: "a1" } }, verify: { matchHeaders: { etag: { pattern: "^\\w+$" } } } },
    [{ headers: { ETag: "zz" } }],
    [
      [{ headers: { ETag: "a b" } }, "headers.etag"],
      [{}, "headers.etag"],
    ],
  ],
  "a capture": [
    { response: { json: { token: "t-1", again: "{token}" } }, verify: { capture: { token: "$.token" } } },
    [{ body: { token: "x", again: "x" } }],
    [
      [{ body: { token: "x", again: "y" } }, "$.again"],
      [{ body: { token: 5, again: 5 } }, "$.token"],
      [{ body: { token: "", again: "" } }, "$.token"],
      [{ body: { again: "x" } }, "$.token"],
    ],
  ],
  "a Location": [
    { vars: { id: 1 }, response: { headers: { Location: "/orders/{id}" }, json: { id: "{id}" } } },
    [{ headers: { Location: "/orders/57" }, body: { id: 57 } }],
    [
      [{ headers: { Location: "/orders/57" }, body: { id: 58 } }, "$.id"],
      [{ headers: { Location: "/orders/57" }, body: { id: "57" } }, "$.id"],
      [{ headers: { Location: "/orders/x" }, body: { id: "x" } }, "{id}"],
      [{ headers: { Location: "/orders/" }, body: { id: 57 } }, "headers.Location"],
      [{ headers: { Location: "/orders/57/lines" }, body: { id: 57 } }, "headers.Location"],
    ],
  ],
  "the host": [
    { response: { headers: { Link: "http://{host}/a" } } },
    [{ headers: { Link: "http://127.0.0.1/a" } }],
    [[{ headers: { Link: "http://elsewhere/a" } }, "headers.Link"]],
  ],
  "a variable of the request": [
    { vars: { id: "a" }, request: { uri: "/{id}" }, response: { headers: { "X-Id": "{id}" } } },
    [{ headers: { "X-Id": "a" } }],
    [[{ headers: { "X-Id": "b" } }, "headers.X-Id"]],
  ],
  "braces that are no variable": [
    { response: { json: { a: "{b}" } } },
    [{ body: { a: "{b}" } }],
    [[{ body: { a: "c" } }, "$.a"]],
  ],
  cookies: [
    { response: { cookies: { sid: { value: "abc", path: "/", maxAge: 60000, httpOnly: true, sameSite: "Lax" } } } },
    [{ headers: { "Set-Cookie": ["x=1", "sid=abc; samesite=lax; HttpOnly; Secure; max-age=60; Path=/"] } }],
    [
      [{ headers: { "Set-Cookie": "sid=abd; Path=/; Max-Age=60; HttpOnly; SameSite=Lax" } }, "cookies.sid"],
      [
        { headers: { "Set-Cookie": "sid=abc; Path=/a; Max-Age=6; SameSite=None" } },
        "cookies.sid.Max-Age",
        "cookies.sid.Path",
        "cookies.sid.HttpOnly",
        "cookies.sid.SameSite",
      ],
      [{}, "cookies.sid"],
    ],
  ],
  redirectTo: [
    { redirectTo: "/new" },
    [{ status: 302, headers: { Location: "/new" } }],
    [[{ status: 301, headers: { Location: "/other" } }, "status", "headers.Location"]],
  ],
  attachment: [
    { response: { attachment: { filename: "a b.txt", text: "x" } } },
    [{ headers: { "Content-Disposition": 'attachment; filename="a b.txt"' }, body: "x" }],
    [
      [
        { headers: { "Content-Disposition": 'inline; filename="a b.txt"' }, body: "y" },
        "headers.Content-Disposition",
        "body",
      ],
    ],
  ],
  version: [{ response: { version: "HTTP/1.0" } }, [], [[{}, "version"]]],
  cors: [
    { response: { cors: { allowOrigin: "https://app.example", exposeHeaders: ["A", "B"] } } },
    [
      ({ headers }) => ({
        headers: { "Access-Control-Allow-Origin": headers.origin, "Access-Control-Expose-Headers": "b, a" },
      }),
    ],
    [[{}, "headers.Access-Control-Allow-Origin", "headers.Access-Control-Expose-Headers"]],
  ],
  sse: [
    {
      response: {
        sse: [
          { event: "a", data: "1" },
          { id: "7", data: "2" },
        ],
      },
    },
    [
      { headers: STREAM, body: ": hi\r\nevent:a\r\ndata:1\r\n\r\nevent: message\nid: 7\ndata: 2\n\n" },
      (_, response) => void response.writeHead(200, STREAM).write("event: a\ndata: 1\n\nid: 7\ndata: 2\n\n"),
    ],
    [
      [
        { headers: STREAM, body: "id: 7\ndata: 2\n\nevent: a\ndata: 1\n\n" },
        "events[0].event",
        "events[0].data",
        "events[1].event",
        "events[1].data",
        "events[1].id",
      ],
      [{ headers: STREAM, body: "event: a\ndata: 1\n\nid: 7\ndata: 2\n" }, "events[1]"],
      [{ headers: STREAM, body: "event: a\ndata: 1\n\nid: 7\ndata: 2\n\ndata: 3\n\n" }, "events[2]"],
      [{ body: "event: a\ndata: 1\n\nid: 7\ndata: 2\n\n" }, "headers.Content-Type"],
    ],
  ],
  "a template": [
    {
      request: { uri: "/", queries: { q: "tea" } },
      response: {
        text: {
          template:
            "${req.queries.q?upper_case} ${now('yyyy-MM')} ${random(10, 20, '0.0')} ${['a', 'b'][random(2)?int]}",
        },
      },
    },
    [{ body: "TEA 1999-12 15.5 b" }],
    [
      [{ body: "tea 1999-12 15.5 b" }, "body"],
      [{ body: "TEA 1999-13 15.5 b" }, "body"],
      [{ body: "TEA 1999-12 25.5 b" }, "body"],
      [{ body: "TEA 1999-12 15.5 c" }, "body"],
    ],
  ],
  "a JSON template": [
    { request: { json: { n: 2 } }, response: { json_template: { twice: "${req.json.n * 2}", luck: "${random()}" } } },
    [{ body: { twice: 4, luck: 0.25 } }],
    [[{ body: { twice: "4", luck: "0.25" } }, "$.twice", "$.luck"]],
  ],
  "a template in a JSON file": [
    { response: { file: { template: "bodies/dated.tpl.json" } } },
    [{ body: { n: 7, day: "2001-02-03" } }],
    [[{ body: { n: 70, day: "soon" } }, "$.day", "$.n"]],
  ],
};

describe.each(Object.entries(TABLE))("%s", (_, [contract, right, wrong]) => {
  const contracts = typeof contract === "string" ? contract : [{ request: { uri: "/" }, ...contract }];
  const used = Object.fromEntries(
    Object.entries(files).filter(([name]) => JSON.stringify(contracts).includes(name.slice("contracts/".length))),
  );
  const pathsFor = async (answer) => failingPaths(verifyAll(contracts, (await provider(answer)).url, { files: used }));

  test("a right provider passes, and each wrong one fails at its path", async () => {
    for (const answer of right) expect(await pathsFor(answer), JSON.stringify(answer)).toEqual([]);
    for (const [answer, ...paths] of wrong) expect(await pathsFor(answer), JSON.stringify(answer)).toEqual(paths);
  });
});

test.each([
  ["seq", ["a", "b", "c"], []],
  ["seq", ["a", "b", "b"], ["body"]],
  ["cycle", ["a", "c", "b"], ["body", "body"]],
])("%s sends one request for each item: %j", async (kind, answers, paths) => {
  const { url, seen } = await provider(() => ({ body: answers[seen.length - 1] }));
  const response = { [kind]: [{ text: "a" }, { text: "b" }, { text: "c" }] };
  expect(await failingPaths(verifyAll([{ request: { uri: "/" }, response }], url))).toEqual(paths);
  expect(seen).toHaveLength(3);
});

test("a contract's own necessity wins over the run's", async () => {
  const { url } = await provider({ body: { a: 1, b: 2 } });
  const strict = [{ request: { uri: "/" }, response: { json: { a: 1 } }, verify: { necessity: false } }];
  expect(await failingPaths(verifyAll(strict, url, { necessity: true }))).toEqual(["$.b"]);
});

test("a misspelt schema keyword fails, since it would check nothing", async () => {
  const { url } = await provider({ body: { a: "x" } });
  const contracts = [
    { request: { uri: "/" }, response: { json: { a: 1 } }, verify: { match: { "$.a": { tpye: "number" } } } },
  ];
  await expect(verifyAll(contracts, url)).rejects.toThrow('unknown keyword: "tpye"');
});
