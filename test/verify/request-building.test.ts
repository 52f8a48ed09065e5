import { expect, test } from "vitest";
import { mockOf, provider, verifyAll } from "../support/servers.js";

const ORDER = '<order id="7"><line>1</line></order>';

/** A request matcher, and what must be sent for it. */
test.each([
  [
    { uri: "/a b/好", queries: { q: "x&y" } },
    { method: "GET", url: "/a%20b/%E5%A5%BD?q=x%26y" },
  ],
  [{ uri: { match: "/orders/\\d+/[a-z]{2}(\\.json)?" } }, { url: "/orders/123/ab" }],
  [{ uri: { match: "(?i)/(?!abc)\\w{3}" } }, { url: expect.stringMatching(/^\/\w{3}$/) }],
  [{ uri: { startsWith: "/users/" } }, { url: "/users/example" }],
  [{ uri: { endsWith: ".csv" } }, { url: "/example.csv" }],
  [{ uri: { contain: "draft" } }, { url: "/draft" }],
  [{ uri: { path: "/shops/{id:\\d{2}}/**/a?" } }, { url: "/shops/12/aa" }],
  [
    { method: { match: "put|patch" }, version: "HTTP/1.0" },
    { method: "PUT", httpVersion: "1.0" },
  ],
  [
    { headers: { Authorization: { startsWith: "Bearer " }, "X-Id": { exist: "true" } } },
    { headers: { authorization: "Bearer example", "x-id": "example" } },
  ],
  [{ cookies: { a: "1", b: { match: "[x-z]{2}" }, c: { exist: "false" } } }, { headers: { cookie: "a=1; b=xy" } }],
  [
    { forms: { user: "a b", age: { match: "[1-9]\\d" } } },
    { method: "POST", body: "user=a%20b&age=11", headers: { "content-type": "application/x-www-form-urlencoded" } },
  ],
  [
    { forms: { a: "1" }, headers: { "Content-Type": { startsWith: "multipart/form-data" } } },
    { body: expect.stringContaining('name="a"\r\n\r\n1\r\n') },
  ],
  [{ text: { json: '{ "a": 1.50 }' } }, { body: '{"a":1.5}', headers: { "content-type": "application/json" } }],
  [
    { json: { a: 1 }, headers: { "content-type": { contain: "json" } } },
    { headers: { "content-type": "application/json" } },
  ],
  [{ file: { xml: "order.xml" } }, { body: ORDER, headers: { "content-type": "application/xml" } }],
  [{ file: "order.xml" }, { body: ORDER }],
  [{ struct: { json: { id: 1, name: "x" } }, json_paths: { "$.name": "ann" } }, { body: '{"id":1,"name":"ann"}' }],
  [{ json_contains: { a: { b: 1 } }, json_paths: { "a.c": "true" } }, { body: '{"a":{"b":1,"c":true}}' }],
  [
    {
      json_paths: {
        "$.lines[*].sku": "A",
        "$.lines[*].qty": "2",
        "$.lines.length()": "1",
        "$.gone": { exist: "false" },
      },
    },
    { body: '{"lines":[{"sku":"A","qty":2}]}' },
  ],
  [
    { json_paths: { "$..lines[?(@.qty > $.limit && @.sku =~ /B\\d/)].price": "9.5" } },
    { body: '{"lines":[{"qty":2,"sku":"B1","price":9.5}],"limit":1}' },
  ],
  [
    { json_paths: { "$.l[?(@.k == 'a')].v": "1", "$.l[?(@.k == 'b')].v": "2", "$.n[-1]": "x" } },
    { body: '{"n":["x"],"l":[{"k":"a","v":1},{"k":"b","v":2}]}' },
  ],
  [
    { xpaths: { "/order/line[@sku='B']/qty/text()": "15", "/order/@id": "7", "//memo": { exist: "true" } } },
    { body: '<order id="7"><line sku="B"><qty>15</qty></line><memo/></order>' },
  ],
  [
    { xpaths: { "//*[local-name()='q'][qty > 10]/@a": { match: "\\d" }, "/r/x[2]/text()": "y" } },
    { body: '<r><x/><x>y</x><q a="1"><qty>11</qty></q></r>' },
  ],
  [{ any_of: [{ uri: "/a" }, { uri: "/b" }], not: { uri: "/a" } }, { url: "/b" }],
  [{ exact_queries: { a: ["1", { match: "\\d" }] } }, { url: "/?a=1&a=1" }],
])("%j", async (request, sent) => {
  const [contracts, files] = [[{ request, response: { status: 204 } }], { "order.xml": ORDER }];
  const { url, seen } = await provider({ status: 204 });
  await verifyAll(contracts, url, { files });
  expect(seen[0]).toMatchObject(sent);
  await verifyAll(contracts, (await mockOf(contracts, { files })).url, { files });
});

test("a made-up value avoids what an earlier contract would answer", async () => {
  const contracts = [
    { request: { uri: "/n/123" }, response: { text: "literal" } },
    { request: { uri: { match: "/n/\\d+" } }, response: { text: "pattern" } },
    { request: { uri: "/" }, response: { text: "root" } },
    { response: { status: 404 } },
  ];
  const mock = await mockOf(contracts);
  await verifyAll(contracts, mock.url);
  expect(mock.unused()).toEqual([]);
});

test("verify.request gives the values, and must itself satisfy the contract", async () => {
  const { url, seen } = await provider({});
  const contract = (uri) => [
    { request: { uri: { match: "/isbn/\\d+" }, queries: { a: "1" } }, response: {}, verify: { request: { uri } } },
  ];
  await verifyAll(contract("/isbn/978"), url);
  expect(seen[0].url).toBe("/isbn/978?a=1");
  await expect(verifyAll(contract("/other"), url)).rejects.toThrow("verify.request does not satisfy the contract");
});

test("a run's header is sent unless the contract says otherwise", async () => {
  const { url, seen } = await provider({});
  const contracts = [undefined, { exist: "false" }, "Bearer bad", { startsWith: "Bearer" }].map(
    (Authorization, index) => ({ request: { uri: `/${index}`, headers: { Authorization } }, response: {} }),
  );
  await verifyAll(contracts, url, { headers: { Authorization: "Bearer real" } });
  expect(seen.map(({ headers }) => headers.authorization)).toEqual([
    "Bearer real",
    undefined,
    "Bearer bad",
    "Bearer real",
  ]);
});

test("variables are escaped for the place that they land in", async () => {
  const { url, seen } = await provider({});
  const contracts = [
    {
      request: {
        uri: "/{v}",
        queries: { q: "{v}" },
        cookies: { c: "{v}" },
        headers: { X: "{v}" },
        json: { s: "<{v}>" },
      },
      response: {},
    },
    { request: { uri: "/xml", text: { xml: "<a>{v}</a>" } }, response: {} },
  ];
  await verifyAll(contracts, url, { variables: { v: 'a/b;"&\r\nY: 1' } });
  const encoded = "a%2Fb%3B%22%26%0D%0AY%3A%201";
  expect(seen[0]).toMatchObject({
    url: `/${encoded}?q=${encoded}`,
    body: '{"s":"<a/b;\\"&\\r\\nY: 1>"}',
    headers: { x: 'a/b;"& Y: 1', cookie: "c=a/b%3B%22&%0D%0AY:%201" },
  });
  expect(seen[1].body).toBe("<a>a/b;&quot;&amp;\r\nY: 1</a>");
});

test.each([
  [
    { request: { uri: { match: "/a(?=b)c" } }, response: {} },
    "no request could be built for it: give one in verify.request",
  ],
  [{ request: { xpaths: { "count(//a)": "2" } }, response: {} }, "give one in verify.request"],
  [{ response: { text: { template: "${req.queries.q}" } } }, "req.queries.q is missing"],
  [{ response: { text: { template: "<#if (random() > 0.5)>a</#if>" } } }, "computes with the time or a random number"],
  [{ response: { proxy: "http://127.0.0.1:1" } }, "a proxy"],
  [{ response: { seq: [{ replay: "a" }] } }, "record and replay"],
  [{ response: { limit: {} } }, "a rate limit"],
  [{ mount: { dir: ".", uri: "/" } }, "a mount"],
  [{ websocket: { uri: "/ws" } }, "a websocket"],
  [{ response: {}, verify: { skip: "needs a bank" } }, "needs a bank"],
])("%j is not sent, and says why", async (contract, reason) => {
  const { url, seen } = await provider({});
  await expect(verifyAll([contract], url)).rejects.toThrow(reason);
  expect(seen).toEqual([]);
});
