import { ContractAssertion, ContractContainer } from "mocoz";
import { describe, expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { post, served, statuses } from "../support/formats.js";
import { project } from "../support/project.js";
import { call, failingPaths, provider } from "../support/servers.js";

// JSON is YAML too.
const yaml = (...contracts) => contracts.map((each) => JSON.stringify(each, null, 1)).join("\n---\n");
const GET = { method: "GET", url: "/a" };
const OK = { status: 200 };
const JSON_TYPE = { "Content-Type": "application/json" };

const load = (files) => new ContractContainer(".", { cwd: project(files) });
const verify = (files, url) => new ContractAssertion(load(files).contracts).setBaseUrl(url).assertContract();

/** A mock that its own contracts have passed against. */
async function mockOf(files) {
  const mock = await served(files, ".");
  await verify(files, mock.url);
  return mock;
}

/** For each answer, whether the provider passes with it. */
async function verdicts(response, answers) {
  const files = { "a.yml": yaml({ request: GET, response: { ...OK, ...response } }) };
  await mockOf(files);
  let answer = {};
  const { url } = await provider(() => answer);
  const passed = [];
  for (answer of answers) passed.push((await failingPaths(verify(files, url))).length === 0);
  return passed;
}

describe("requests", () => {
  test("the mock goes by the matchers, and the examples are sent", async () => {
    const files = {
      "order.yml": `
request:
  method: PUT
  urlPath: /orders/1
  queryParameters:
    tag: [a, b]
    sort: name
    page: 3
  headers:
    Content-Type: application/json
    X-Key: k1
  cookies:
    flag: true
  body:
    id: 12
    lines: [{ sku: A }]
  matchers:
    url:
      regex: /orders/[0-9]+
    queryParameters:
      - { key: page, type: not_matching, value: "0" }
      - { key: debug, type: absent }
    headers:
      - { key: X-Key, regex: "k[0-9]" }
    cookies:
      - { key: flag, predefined: any_boolean }
    body:
      - { path: $.id, type: by_regex, value: "[0-9]{2}" }
response:
  status: 204
`,
    };
    const { url, seen } = await provider({ status: 204 });
    await verify(files, url);
    expect([seen[0].url.split(/[?&]/).sort(), seen[0].headers["x-key"], seen[0].headers.cookie, seen[0].body]).toEqual([
      ["/orders/1", "page=3", "sort=name", "tag=a", "tag=b"],
      "k1",
      "flag=true",
      '{"id":12,"lines":[{"sku":"A"}]}',
    ]);
    const ask = ({ target = "/orders/9?tag=b&tag=a&sort=name&page=7", headers, body }) => [
      target,
      {
        method: "PUT",
        headers: { ...JSON_TYPE, "X-Key": "k2", Cookie: "flag=false", ...headers },
        body: { id: 99, more: 1, lines: [{ sku: "B" }, { sku: "A" }], ...body },
      },
    ];
    const wrong = [
      { target: "/orders/x?tag=b&tag=a&sort=name&page=7" },
      { target: "/orders/9?tag=a&sort=name&page=7" },
      { target: "/orders/9?tag=b&tag=a&sort=name&page=0" },
      { target: "/orders/9?tag=b&tag=a&sort=name&page=7&debug=1" },
      { headers: { "X-Key": "x" } },
      { headers: { Cookie: "flag=1" } },
      { body: { id: 100 } },
      { body: { lines: [{ sku: "B" }] } },
    ];
    expect(await statuses((await mockOf(files)).url, [{}, ...wrong].map(ask))).toEqual([204, ...wrong.map(() => 400)]);
  });

  test("XML may hold more, and follows its matchers", async () => {
    const request = {
      method: "POST",
      url: "/a",
      body: '<o xmlns="urn:o" kind="k"><id>1</id><n>x</n></o>',
      matchers: { body: [{ path: "/*/*[1]/text()", type: "by_regex", predefined: "number" }] },
    };
    const { url } = await mockOf({ "a.yml": yaml({ request, response: OK }) });
    const bodies = [
      request.body.replace(">1<", ">2<").replace("</o>", "<more/></o>"),
      request.body.replace(">1<", ">y<"),
      request.body.replace(">x<", ">y<"),
    ];
    expect(
      await statuses(
        url,
        bodies.map((body) => ["/a", post(body)]),
      ),
    ).toEqual([200, 400, 400]);
  });

  test("multipart", async () => {
    const request = {
      method: "POST",
      url: "/a",
      headers: { "Content-Type": "multipart/form-data;boundary=AaB03x" },
      multipart: { params: { title: "t" }, named: [{ paramName: "file", fileName: "a.csv", fileContent: "1,2" }] },
      matchers: {
        multipart: {
          named: [{ paramName: "file", fileName: { regex: ".+\\.csv" }, fileContent: { regex: "[\\d,]+" } }],
        },
      },
    };
    const { url } = await mockOf({ "a.yml": yaml({ request, response: OK }) });
    const upload = async (title, name, content) => {
      const body = new FormData();
      body.append("file", new Blob([content]), name);
      body.append("title", title);
      return (await fetch(`${url}/a`, { method: "POST", body })).status;
    };
    const uploads = [
      upload("t", "b.csv", "3,4"),
      upload("u", "b.csv", "3"),
      upload("t", "b.txt", "3"),
      upload("t", "b.csv", "3x"),
    ];
    expect(await Promise.all(uploads)).toEqual([200, 400, 400, 400]);
  });
});

describe("responses", () => {
  const asJson = (body) => ({ headers: JSON_TYPE, body });

  test("each kind of body matcher", async () => {
    const body = { id: 1, day: "2020-01-02", n: 1, gone: null, tags: ["a"], fixed: "x" };
    const matchers = [
      { path: "$.id", type: "by_regex", predefined: "number" },
      { path: "$.['day']", type: "by_date" },
      { path: "$.n", type: "by_type" },
      { path: "$.gone", type: "by_null" },
      { path: "$.tags", type: "by_type", minOccurrence: 1, maxOccurrence: 2 },
    ];
    const right = { ...body, id: 2.5, day: "2021-12-31", n: 5, tags: ["b", "c"], more: 1 };
    const wrong = [
      { id: "x" },
      { day: "2021-13-01" },
      { n: "5" },
      { gone: 1 },
      { tags: [] },
      { tags: [1, 2, 3] },
      { fixed: "y" },
    ];
    const answers = [right, ...wrong.map((change) => ({ ...right, ...change }))].map(asJson);
    expect(await verdicts({ body, matchers: { body: matchers } }, answers)).toEqual([true, ...wrong.map(() => false)]);
  });

  test("a list holds the example's items, and a matcher sees all of its own", async () => {
    const response = {
      body: { items: [{ id: 1, name: "a" }] },
      matchers: { body: [{ path: "$.items[*].id", type: "by_regex", value: "\\d+" }] },
    };
    const lists = [
      [
        { id: 7, name: "b" },
        { id: 8, name: "a" },
      ],
      [
        { id: "x", name: "b" },
        { id: 8, name: "a" },
      ],
      [{ id: 8, name: "b" }],
    ];
    expect(
      await verdicts(
        response,
        lists.map((items) => asJson({ items })),
      ),
    ).toEqual([true, false, false]);
  });

  test("a position and a filter in a matcher's path", async () => {
    const response = {
      body: [
        { k: "a", n: 1 },
        { k: "b", n: 2 },
      ],
      matchers: {
        body: [
          { path: "$.[0].k", type: "by_equality" },
          { path: "$[?(@.k == 'b')].n", type: "by_regex", value: "\\d" },
        ],
      },
    };
    const [a, b] = response.body;
    const lists = [
      [a, { ...b, n: 9 }],
      [b, a],
      [a, { ...b, n: 10 }],
    ];
    expect(await verdicts(response, lists.map(asJson))).toEqual([true, false, false]);
  });

  test("headers, cookies and a whole text", async () => {
    const response = {
      headers: { "X-Id": 1 },
      cookies: { session: "s1", theme: "dark" },
      body: "ticket 1",
      matchers: {
        headers: [{ key: "X-Id", predefined: "number" }],
        cookies: [{ key: "session", regex: ".+" }],
        body: [{ type: "by_regex", value: "ticket \\d+" }],
      },
    };
    const answer = ({ id = "2", session = "abc", theme = "dark", body = "ticket 22" }) => ({
      headers: { "X-Id": id, "Set-Cookie": [`theme=${theme}`, `session=${session}; Path=/`] },
      body,
    });
    const changes = [{}, { id: "x" }, { session: "" }, { theme: "darker" }, { body: "ticket" }];
    expect(await verdicts(response, changes.map(answer))).toEqual([true, false, false, false, false]);
  });

  test("XML", async () => {
    const headers = { "Content-Type": "application/xml" };
    const response = {
      headers,
      body: "<o><id>1</id><n>x</n></o>",
      matchers: {
        body: [
          { path: "/o/id/text()", type: "by_regex", value: "\\d+" },
          { path: "/o/error", type: "by_null" },
        ],
      },
    };
    const insides = [
      "<n>x</n><id>22</id><more/>",
      "<id>y</id><n>x</n>",
      "<id>1</id><n>y</n>",
      "<id>1</id><n>x</n><error/>",
    ];
    expect(
      await verdicts(
        response,
        insides.map((inside) => ({ headers, body: `<o>${inside}</o>` })),
      ),
    ).toEqual([true, false, false, false]);
  });

  test("fromRequest keeps types and escapes texts", async () => {
    const request = {
      method: "POST",
      url: "/a/7",
      queryParameters: { q: ["x", "y"] },
      headers: { Authorization: "t" },
      body: { n: 5, s: "v" },
    };
    request.matchers = { body: [{ path: "$.s", type: "by_regex", value: ".+" }] };
    const body = {
      id: "{{{ request.path.1 }}}",
      q: "{{{ request.query.q.[1] }}}",
      text: "got {{{ jsonpath this '$.s' }}}",
      all: "{{{ escapejsonbody }}}",
      inner: { n: "{{{ jsonPath request.body '$.n' }}}" },
    };
    const files = {
      "a.yml": yaml({
        request,
        response: { ...OK, headers: { "X-Token": "{{{ request.headers.Authorization.0 }}}" }, body },
      }),
    };
    const sent = '{"n":5,"s":"a \\"b\\""}';
    const answer = await call((await mockOf(files)).url, "/a/7?q=x&q=y", post(sent, { Authorization: "t" }));
    expect([answer.headers["x-token"], answer.json()]).toEqual([
      "t",
      { id: "7", q: "y", text: 'got a "b"', all: sent, inner: { n: 5 } },
    ]);
    const { url } = await provider(({ body: all }) => ({
      headers: { ...JSON_TYPE, "X-Token": "t" },
      body: { more: 1, id: "7", q: "y", text: "got v", all, inner: { n: 6 } },
    }));
    expect(await failingPaths(verify(files, url))).toEqual(["$.inner.n"]);
  });
});

describe("files", () => {
  test("bodies come from beside the contract, and are no contracts themselves", async () => {
    const bytes = Buffer.from([0xff, 0, 1]);
    const { url } = await mockOf({
      "sub/a.yml": yaml({
        request: { method: "POST", url: "/a", bodyFromFile: "in.json" },
        response: { ...OK, bodyFromFileAsBytes: "out.bin" },
      }),
      "sub/in.json": '{ "request": { "n": 1 } }\n',
      "sub/out.bin": bytes,
    });
    expect((await call(url, "/a", post({ request: { n: 1 } }))).bytes).toEqual(bytes);
  });

  test("the lowest priority answers, an ignored contract does not, and all the others are verified", async () => {
    const contract = (status, more) => yaml({ request: GET, response: { status }, ...more });
    const files = {
      "a.yml": contract(201),
      "b.yml": contract(202, { priority: 1 }),
      "c.yml": contract(203, { priority: 0, ignored: true }),
    };
    const { url } = await served(files, ".");
    expect((await call(url, "/a")).status).toBe(202);
    const { stdout } = await mocoz(project(files), [
      "verify",
      ".",
      "--base-url",
      (await provider({ status: 202 })).url,
      "--reporter",
      "json",
    ]);
    expect(JSON.parse(stdout)).toMatchObject({ passed: 1, failed: 1, skipped: 1 });
  });

  test("values with no quotes are read as in YAML 1.1", async () => {
    const { url } = await mockOf({
      "a.yml": "request: { method: GET, url: /a }\nresponse:\n  status: 200\n  body: [001, '001', yes, 'no']\n",
    });
    expect((await call(url, "/a")).json()).toEqual([1, "001", true, "no"]);
  });

  test("numbered files are the steps of a scenario", async () => {
    const step = (body) => yaml({ request: GET, response: { ...OK, body } });
    const { url } = await served({ "1_first.yml": step("one"), "2_then.yml": step("two") }, ".");
    expect([(await call(url, "/a")).text, (await call(url, "/a")).text]).toEqual(["one", "two"]);
  });

  test("a message, and a contract with Java commands, are skipped with the reason", async () => {
    const matchers = {
      headers: [{ key: "X", command: "isKey($it)" }],
      body: [{ path: "$.a", type: "by_command", value: "isId($it)" }],
    };
    const files = {
      "a.yml": yaml({ request: GET, response: { ...OK, headers: { X: "1" }, body: { a: 1 }, matchers } }),
      "b.yml": yaml({ label: "l", input: { triggeredBy: "send()" }, outputMessage: { sentTo: "out", body: { a: 1 } } }),
    };
    const { url } = await served(files, ".");
    expect((await call(url, "/a")).json()).toEqual({ a: 1 });
    const { code, stdout } = await mocoz(project(files), ["verify", ".", "--base-url", url]);
    expect(code).not.toBe(0);
    expect(stdout).toMatch(/isId\(\$it\), isKey\(\$it\)/);
    expect(stdout).toMatch(/it is a message/);
  });

  test("Groovy gets the way to export it, and every slip is named in one run", () => {
    expect(() => load({ "a.groovy": "org.springframework.cloud.contract.spec.Contract.make { }" })).toThrow(
      /as YAML[\s\S]*YamlContractConverter/,
    );
    const response = { ...OK, matcher: {}, body: { a: 1 }, matchers: { body: [{ path: "$.a", type: "by_regexp" }] } };
    expect(() => load({ "a.yml": yaml({ request: GET, response }) })).toThrow(
      /Did you mean "matchers"[\s\S]*Did you mean "by_regex"/,
    );
  });

  test("our own YAML stays ours, also with a slip that looks like Spring's", async () => {
    const { url } = await served({ "a.yml": "request:\n  uri: /a\nresponse:\n  text: ours\n" }, ".");
    expect((await call(url, "/a")).text).toBe("ours");
    expect(() => load({ "a.yml": "request:\n  url: /a\nresponse:\n  text: ours\n" })).toThrow(/"uri"/);
  });
});

test("a matcher for a header that has no example gets a warning", async () => {
  const response = { ...OK, matchers: { headers: [{ key: "Location", regex: "/a/.+" }] } };
  const { stdout } = await mocoz(project({ "a.yml": yaml({ request: GET, response }) }), ["check", "."]);
  expect(stdout).toContain('the contract has no example for "Location"');
});
