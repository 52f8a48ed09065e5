import { describe, expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { loading, post, statuses } from "../support/formats.js";
import { project } from "../support/project.js";
import { call, failingPaths, mockOf, provider, verifyAll } from "../support/servers.js";

const GET = { method: "GET", path: "/a" };
const pact = (...interactions) => ({
  consumer: { name: "c" },
  provider: { name: "p" },
  interactions: interactions.map((each, index) => ({ description: `i${index}`, request: GET, response: {}, ...each })),
});
const list = (...matchers) => ({ matchers });
const either = (...matchers) => ({ matchers, combine: "OR" });
const TYPE = { match: "type" };
const regex = (pattern) => ({ match: "regex", regex: pattern });
const JSON_TYPE = { "Content-Type": "application/json" };

/** For each answer, whether the provider passes with it. */
async function verdicts(response, answers) {
  let answer = {};
  const { url } = await provider(() => answer);
  const passed = [];
  for (answer of answers) passed.push((await failingPaths(verifyAll(pact({ response }), url))).length === 0);
  return passed;
}

async function expectVerdicts(response, right, wrong, asAnswer) {
  const found = await verdicts(response, [...right, ...wrong].map(asAnswer));
  expect(found).toEqual([...right.map(() => true), ...wrong.map(() => false)]);
  const mock = await mockOf(pact({ response }));
  await verifyAll(pact({ response }), mock.url);
}

describe("rules on JSON", () => {
  const variants = (...each) => ({ match: "arrayContains", variants: each.map((rules, index) => ({ index, rules })) });
  const CASES = {
    integer: [1, { "$.a": list({ match: "integer" }) }, ["2", "-9007199254740993"], ["2.0", "1e2", "2.5", '"2"']],
    decimal: [1.5, { "$.a": list({ match: "decimal" }) }, ["2.5", "2.0"], ["2", '"2.5"']],
    "decimal, with a whole example": [100, { "$.a": list({ match: "decimal" }) }, ["2.5"], ["2"]],
    "a path in double quotes": [{ "b c": 1 }, { '$.a["b c"]': list(TYPE) }, ['{"b c":2}'], ['{"b c":"2"}']],
    "the older name real": [1.5, { "$.a": list({ match: "real" }) }, ["0.1"], ["1"]],
    "the older name value": [
      { k: 1 },
      { "$.a": list(TYPE), "$.a.k": list({ match: "value" }) },
      ['{"k":1}'],
      ['{"k":2}'],
    ],
    notEmpty: ["x", { "$.a": list({ match: "notEmpty" }) }, ['"y"'], ['""', "null", "1"]],
    semver: [
      "1.0.0",
      { "$.a": list({ match: "semver" }) },
      ['"2.10.0-rc.1+b5"', '"1.0.0-0a+01"'],
      ['"1.0"', '"01.0.0"', '"1.0.0-01"'],
    ],
    "equality on an object": [
      { b: [{ c: 1 }] },
      { "$.a": list({ match: "equality" }) },
      ['{"b":[{"c":1}]}'],
      ['{"b":[{"c":1}],"d":1}', '{"b":[{"c":1,"d":1}]}', '{"b":[{"c":2}]}'],
    ],
    "[*] on an object": [{ b: 1 }, { "$.a[*]": list(TYPE) }, ['{"b":1}'], ['{"b":2}']],
    "a date with optional sections": [
      "2020-01-02T03:04Z",
      { "$.a": list({ match: "datetime", format: "uuuu-MM-dd'T'HH:mm[:ss[.SSSSSS]]XXX" }) },
      ['"2021-12-31T23:59:01.123456+01:00"'],
      ['"2021-13-31T23:59Z"', '"2021-12-31"'],
    ],
    "a date that the calendar has": [
      "2020-01-02",
      { "$.a": list({ match: "date" }) },
      ['"2024-02-29"', '"2000-02-29"', '"2021-04-30"', '"2021-12-31"'],
      ['"2023-02-29"', '"1900-02-29"', '"2024-02-30"', '"2021-04-31"'],
    ],
    "a date in short fields": [
      "2/1/20",
      { "$.a": list({ match: "date", format: "d/M/yy" }) },
      ['"29/2/24"', '"31/08/21"', '"30/10/21"', '"05/2/21"'],
      ['"29/2/23"', '"31/9/21"', '"0/1/21"'],
    ],
    "a month by its name, in no year": [
      "Jan 02",
      { "$.a": list({ match: "date", format: "MMM dd" }) },
      ['"Feb 29"', '"Jul 31"'],
      ['"Feb 30"', '"Jun 31"'],
    ],
    "null or a type": ["x", { "$.a": either(TYPE, { match: "null" }) }, ['"y"', "null"], ["1"]],
    "one of two patterns": ["a", { "$.a": either(regex("a+"), regex("b+")) }, ['"bb"'], ['"ab"']],
    "unlike items keep their positions": [
      [1, "x"],
      { "$.a": list(TYPE) },
      ['[2,"y",3]', "[2]"],
      ['["y",2]', '[2,"y","z"]'],
    ],
    "a fixed value in each item": [
      [{ kind: "a", n: 1 }],
      { "$.a": list({ ...TYPE, max: 2 }), "$.a[*].kind": list({ match: "equality" }) },
      ['[{"kind":"a","n":2},{"kind":"a","n":3}]'],
      ['[{"kind":"a","n":2},{"kind":"b","n":3}]', JSON.stringify(Array(3).fill({ kind: "a", n: 1 }))],
    ],
    arrayContains: [
      [{ k: "x", n: 1 }, { k: "y" }],
      { "$.a": list(variants({ "$.n": list(TYPE) }, {})) },
      ['[0,{"k":"y"},{"k":"x","n":5}]'],
      ['[{"k":"x","n":5}]', '[{"k":"y"},{"k":"z","n":5}]'],
    ],
    "one item for two variants": [
      ["x", "7"],
      { "$.a": list(variants({ $: list(TYPE) }, { $: list(regex("\\d")) })) },
      ['["8"]'],
      ['["x"]'],
    ],
    "ignore-order": [[1, 2], { "$.a": list({ match: "ignore-order" }) }, ["[2,1]"], ["[2,1,3]", "[1,1]"]],
    "ignore-order with a size": [
      [1, 2],
      { "$.a": list({ match: "ignore-order", max: 3 }) },
      ["[2,9,1]"],
      ["[2,1,3,4]", "[1,3]"],
    ],
    values: [
      { x: { n: 1, kind: "k" } },
      { "$.a": list({ match: "values" }), "$.a.*.n": list(TYPE) },
      ['{"y":{"n":2,"kind":"k"}}'],
      ['{"y":{"n":"2","kind":"k"}}', '{"y":{"n":2,"kind":"other"}}'],
    ],
    eachKey: [
      { p1: "x" },
      { "$.a": list({ match: "eachKey", rules: [regex("p\\d")] }) },
      ['{"p2":1}'],
      ['{"q":"x"}', "[]"],
    ],
    "eachValue of a map": [
      { k: "a" },
      { "$.a": list({ match: "eachValue", rules: [regex("[ab]")] }) },
      ['{"m":"b","n":"a"}'],
      ['{"m":"c"}'],
    ],
    "eachValue of a list": [
      ["a"],
      { "$.a": list({ match: "eachValue", rules: [regex("[ab]")] }) },
      ['["b","a"]'],
      ['["a","c"]'],
    ],
    "Ruby's braces": ["/x/{id}", { "$.a": list(regex("\\/x\\/.*{id}")) }, ['"/x/y/{id}"'], ['"/x/1"']],
    "Ruby's classes": ["a1f", { "$.a": list(regex("(?-mix:[[:alpha:]]\\h{,3})")) }, ['"z0ff"'], ['"z0fff"', '":0"']],
    "Ruby's search": ["see http://a", { "$.a": list(regex("http:")) }, ['"or http://b"'], ['"ftp://b"']],
    "a pattern that covers its example": ["12", { "$.a": list(regex("\\d+")) }, ['"345"'], ['"3x"']],
  };

  test.each(Object.entries(CASES))("%s", async (_, [example, body, right, wrong]) => {
    const response = { headers: JSON_TYPE, body: { a: example }, matchingRules: { body } };
    await expectVerdicts(response, right, wrong, (a) => ({ headers: JSON_TYPE, body: `{"a":${a}}` }));
  });

  test("Ruby's matchers inside the example", async () => {
    const term = {
      json_class: "Pact::Term",
      data: { generate: "AB", matcher: { json_class: "Regexp", o: 1, s: "^[a-z]+$" } },
    };
    const body = {
      json_class: "Pact::ArrayLike",
      min: 2,
      contents: { code: term, n: { json_class: "Pact::SomethingLike", contents: 1 } },
    };
    const item = { code: "Xy", n: 5 };
    await expectVerdicts({ body }, [[item, item]], [[item], [item, { ...item, code: "1" }]], (each) => ({
      body: each,
    }));
    expect((await call((await mockOf(pact({ response: { body } }))).url, "/a")).json()).toEqual(
      Array(2).fill({ code: "AB", n: 1 }),
    );
  });
});

describe("rules on other parts", () => {
  test("a class or list of statuses", async () => {
    const response = (status) => ({
      status: 0,
      matchingRules: { status: { $: list({ match: "statusCode", status }) } },
    });
    await expectVerdicts(response("clientError"), [404], [500, 200], (status) => ({ status }));
    await expectVerdicts(response([201, 204]), [204], [200], (status) => ({ status }));
  });

  test("each value of a header", async () => {
    const response = {
      headers: { "X-Ids": ["1", "2"] },
      matchingRules: { header: { "X-Ids": list(regex("^\\d+$")) } },
    };
    await expectVerdicts(response, ["3", "3,4, 5"], ["3, x"], (ids) => ({ headers: { "X-Ids": ids } }));
  });

  test("a binary body is told by its first bytes", async () => {
    const headers = { "Content-Type": "image/png" };
    const png = (rest) => Buffer.from(`89504e470d0a1a0a${rest}`, "hex");
    const response = {
      headers,
      body: png("00").toString("base64"),
      matchingRules: { body: { $: list({ match: "contentType", value: "image/png" }) } },
    };
    await expectVerdicts(response, [png("fffe")], ["<html>", Buffer.from("ffd8ffe0", "hex")], (body) => ({
      headers,
      body,
    }));
  });

  const XML = { "Content-Type": "application/xml" };
  const ORDER = '<order id="1"><line sku="A"><n>1</n></line><state>new</state></order>';
  const ORDER_RULES = {
    body: {
      "$.order['@id']": list({ match: "integer" }),
      "$.order.line": list(TYPE),
      "$.order.line.n['#text']": list(regex("\\d")),
    },
  };
  const RIGHT_XML = [
    '<order id="22"><state>new</state><line sku="B"><n>2</n></line><line sku="C"><n>3</n></line></order>',
  ];
  const WRONG_XML = [
    ORDER.replace('"1"', '"x"'),
    ORDER.replace("new", "old"),
    ORDER.replace("<state>", '<line sku="B"><n>x</n></line><state>'),
  ];

  test("XML in a response", async () => {
    await expectVerdicts({ headers: XML, body: ORDER, matchingRules: ORDER_RULES }, RIGHT_XML, WRONG_XML, (body) => ({
      headers: XML,
      body,
    }));
  });

  test("XML in a response may go on after its example, whose order counts", async () => {
    const xml = (inside) => ({ headers: XML, body: `<l>${inside}</l>` });
    await expectVerdicts(
      xml("<n>1</n><n>2</n>"),
      ["<n>1</n><n>2</n><n>3</n><m/>"],
      ["<n>2</n><n>1</n>", "<n>1</n>"],
      xml,
    );
  });

  test("XML is filled up to its minimum, and a rule holds in each of several lists", async () => {
    const xml = (inside) => ({ headers: XML, body: `<r>${inside}</r>` });
    const body = { "$.r.l": list({ match: "equality" }), "$.r.l.n": list(TYPE), "$.r.l.n.#text": list(regex("\\d")) };
    const lists = (last) => `<l><n>1</n></l><l><n>2</n><n>${last}</n></l>`;
    await expectVerdicts(
      { ...xml("<l><n>1</n></l><l><n>1</n></l>"), matchingRules: { body } },
      [lists(3)],
      [lists("x")],
      xml,
    );
    const counted = { ...xml("<n>1</n>"), matchingRules: { "$.body.r": { min: 2, max: 3 } } };
    await expectVerdicts(counted, ["<n>a</n>".repeat(3)], ["<n>a</n>", "<n>a</n>".repeat(4)], xml);
  });

  /** The mock's status for each request, once the pact has passed against it. */
  async function taken(request, requests) {
    const file = pact({ request: { method: "POST", path: "/a", ...request } });
    const { url } = await mockOf(file);
    await verifyAll(file, url);
    return statuses(url, requests);
  }

  test("XML in a request", async () => {
    const requests = [...RIGHT_XML, ...WRONG_XML].map((body) => ["/a", post(body, XML)]);
    expect(await taken({ headers: XML, body: ORDER, matchingRules: ORDER_RULES }, requests)).toEqual([
      200, 400, 400, 400,
    ]);
  });

  test("a query that is a list", async () => {
    const request = {
      query: { "id[]": ["1"], q: ["x"] },
      matchingRules: { query: { "id[]": list({ ...TYPE, min: 2, max: 3 }, regex("\\d")) } },
    };
    const queries = [
      "id[]=4&q=x&id%5B%5D=5",
      "id[]=4&q=x",
      "id[]=4&id[]=y&q=x",
      "id[]=4&id[]=5&q=x&r=1",
      `${"id[]=4&".repeat(4)}q=x`,
    ];
    expect(
      await taken(
        request,
        queries.map((query) => [`/a?${query}`, post()]),
      ),
    ).toEqual([200, 400, 400, 400, 400]);
  });

  const FORM = { "Content-Type": "application/x-www-form-urlencoded" };
  const form = {
    headers: FORM,
    body: "mail=a%40b.example&kind=new",
    matchingRules: { body: { "$.mail": list(regex(".+@.+")) } },
  };

  test("a form in a request", async () => {
    const bodies = ["kind=new&mail=c%40d", "kind=new&mail=c", "kind=old&mail=c%40d", "kind=new&mail=c%40d&more=1"];
    expect(
      await taken(
        form,
        bodies.map((body) => ["/a", post(body, FORM)]),
      ),
    ).toEqual([200, 400, 400, 400]);
  });

  test("a form whose field has no name, and is repeated", async () => {
    const requests = ["a=1&=x&=y", "a=1&=x&=y&=y"].map((body) => ["/a", post(body, FORM)]);
    expect(await taken({ headers: FORM, body: "=x&=y&a=1" }, requests)).toEqual([200, 400]);
  });

  test("letter case counts in every header", async () => {
    await expectVerdicts({ headers: { Vary: "Origin" } }, ["Origin"], ["origin"], (Vary) => ({ headers: { Vary } }));
  });

  test("a form in a response", async () => {
    await expectVerdicts(form, ["kind=new&mail=c%40d&more=1"], ["kind=new&mail=c", "mail=c%40d"], (body) => ({
      headers: FORM,
      body,
    }));
  });

  test("an upload, with any boundary", async () => {
    const upload = (boundary, type, title) => ({
      headers: { "Content-Type": `multipart/form-data; boundary=${boundary}` },
      body: [
        `--${boundary}\r\nContent-Disposition: form-data; name="file"; filename="${boundary}"\r\nContent-Type: ${type}\r\n\r\n${boundary}`,
        `--${boundary}\r\nContent-Disposition: form-data; name="title"\r\n\r\n${title}`,
        `--${boundary}--\r\n`,
      ].join("\r\n"),
    });
    const matchingRules = { body: { "$.file": list({ match: "contentType", value: "text/csv" }) } };
    const others = [
      upload("two", "text/csv", "t"),
      upload("two", "image/png", "t"),
      upload("two", "text/csv", "other"),
    ];
    const requests = others.map(({ body, headers }) => ["/a", post(body, headers)]);
    expect(await taken({ ...upload("one", "text/csv", "t"), matchingRules }, requests)).toEqual([200, 400, 400]);
  });
});

describe("generators", () => {
  test("the mock fills in values, its own address and each minimum", async () => {
    const response = {
      body: { id: "", n: 0, self: "http://localhost:8080/orders/1", fixed: "x", tags: [{ code: "" }] },
      matchingRules: {
        body: {
          "$.id": list(TYPE),
          "$.n": list(TYPE),
          "$.self": list(regex(".*/orders/\\d+")),
          "$.tags": list({ ...TYPE, min: 2 }),
        },
      },
      generators: {
        body: {
          "$.id": { type: "Uuid" },
          "$.n": { type: "RandomInt", min: 100, max: 101 },
          "$.self": { type: "MockServerURL", regex: ".*(/orders/\\d+)$", example: "http://localhost:8080/orders/1" },
          "$.fixed": { type: "RandomString" },
          "$.tags[*].code": { type: "Regex", regex: "[A-C]{4}" },
        },
      },
    };
    const { url } = await mockOf(pact({ response }));
    expect((await call(url, "/a")).json()).toEqual({
      id: expect.stringMatching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/),
      n: expect.toBeOneOf([100, 101]),
      self: `${url}/orders/1`,
      fixed: "x",
      tags: Array(2).fill({ code: expect.stringMatching(/^[A-C]{4}$/) }),
    });
  });

  test("each run sends fresh values, and dates from today", async () => {
    const request = {
      method: "POST",
      path: "/a",
      body: { key: "k", year: "2000" },
      matchingRules: { body: { $: list(TYPE) } },
      generators: {
        body: { "$.key": { type: "Uuid" }, "$.year": { type: "Date", format: "yyyy", expression: "today + 2 years" } },
      },
    };
    const { url, seen } = await provider({});
    await verifyAll(pact({ request }), url);
    await verifyAll(pact({ request }), url);
    const [first, second] = seen.map(({ body }) => JSON.parse(body));
    expect(first.key).not.toBe(second.key);
    expect(first.year).toBe(String(new Date().getFullYear() + 2));
  });

  test("a provider state's values are sent and expected, and the mock keeps to the example", async () => {
    const fromState = (expression) => ({ type: "ProviderState", expression });
    const file = pact({
      providerStates: [{ name: "a user" }],
      request: {
        method: "POST",
        path: "/users/1",
        query: { team: ["red"] },
        body: { id: 1 },
        generators: {
          path: fromState("/users/${id}"),
          query: { team: fromState("team") },
          body: { "$.id": fromState("${id}") },
        },
      },
      response: { body: { id: 1, link: "/users/{id}" }, generators: { body: { "$.id": fromState("${id}") } } },
    });
    const states = { "a user": () => ({ id: 77, team: "a&b" }) };
    const { url, seen } = await provider({ body: { id: 1, link: "/users/{id}" } });
    expect(await failingPaths(verifyAll(file, url, { states }))).toContain("$.id");
    expect(seen[0]).toMatchObject({ url: "/users/77?team=a%26b", body: '{"id":77}' });
    const mock = await mockOf(file);
    expect((await call(mock.url, "/users/1?team=red", post({ id: 1 }))).json()).toEqual({ id: 1, link: "/users/{id}" });
    expect((await call(mock.url, "/users/2?team=red", post({ id: 1 }))).status).toBe(400);
    await verifyAll(file, mock.url);
  });
});

test("all that cannot be honoured is named in one run", () => {
  const unknown = (match) => ({ response: { body: { a: 1 }, matchingRules: { body: { "$.a": list({ match }) } } } });
  const plugin = { type: "Synchronous/HTTP", pluginConfiguration: { csv: {} } };
  expect(loading(pact(unknown("prime"), plugin, unknown("even")))).toThrow(/"prime"[\s\S]*plug-in "csv"[\s\S]*"even"/);
});

test("a date format that Java would refuse fails only its own interaction", async () => {
  const matchingRules = { body: { "$.a": list({ match: "datetime", format: "yyyy-MM-ddTHH" }) } };
  const file = pact({ response: { body: { a: "" }, matchingRules } }, { request: { method: "GET", path: "/b" } });
  const { url, cwd } = await mockOf(file);
  const { stdout, stderr } = await mocoz(cwd, ["verify", "--base-url", url]);
  expect(stdout + stderr).toContain('"T" means nothing in the date format "yyyy-MM-ddTHH"');
  expect(stdout).toContain("1 passed, 1 failed");
});

test.each([
  ["type", TYPE],
  ["a pattern that allows it", regex("a*")],
])("an empty body fails under %s", async (_, matcher) => {
  const response = {
    headers: { "Content-Type": "text/plain" },
    body: "a",
    matchingRules: { body: { $: list(matcher) } },
  };
  await expectVerdicts(response, ["aa"], [""], (body) => ({ headers: response.headers, body }));
});

test.each([
  ["JSON", "application/json", { id: 1, at: "/n/1" }, '{ "id": ${id}, "at": "/n/${id}" }', '{"id":7,"at":"/n/7"}'],
  ["JSON in a string", "application/json", '{"id":"1"}', '{"id":"${id}"}', '{"id":"7"}'],
  ["XML", "application/xml", "<id>1</id>", "<id>${id}</id>", "<id>7</id>"],
])("a provider state fills an expression for a whole body of %s", async (_, type, body, expression, expected) => {
  const generators = { body: { $: { type: "ProviderState", expression } } };
  const request = { method: "POST", path: "/a", headers: { "Content-Type": type }, body, generators };
  const { url, seen } = await provider({});
  await verifyAll(pact({ providerStates: [{ name: "s" }], request }), url, { states: { s: () => ({ id: 7 }) } });
  expect(seen[0].body).toBe(expected);
});

test("an empty path is not the root, as Pact's specification has it, and check warns of it", async () => {
  const written = pact({ request: { method: "GET", path: "" }, response: { status: 202 } });
  const mock = await mockOf(written);
  expect(await statuses(mock.url, [["/"], ["/a"]])).toEqual([400, 400]);
  const { stdout } = await mocoz(project({ "contracts/p.json": written }), ["check"]);
  expect(stdout).toContain("no request could be built for it");
});

test("a slash within a segment stays escaped, from a pact to a pact and to the provider", async () => {
  const written = pact({ request: { method: "GET", path: "/a%2Fb" } });
  const { stdout } = await mocoz(project({ "contracts/p.json": written }), ["convert", "--to", "pact"]);
  const { url, seen } = await provider({});
  await verifyAll(JSON.parse(stdout), url);
  expect(seen[0].url).toBe("/a%2Fb");
});
