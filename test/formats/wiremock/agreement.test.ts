// Each verdict here is that of WireMock 3.13.2. `npm run bench -- agreement` asks the real one.
import { gzipSync } from "node:zlib";
import { ContractAssertion, ContractContainer } from "mocoz";
import { expect, test } from "vitest";
import { post, statuses } from "../../support/formats.js";
import { stubbed } from "./support.js";

const FORM = { "Content-Type": "application/x-www-form-urlencoded" };
const onQuery = (q, ...lists) => [
  { queryParameters: { q } },
  ...lists.map((list) => list.map((query) => [`/a${query}`])),
];
const onPath = (urlPathPattern, ...lists) => [{ urlPathPattern }, ...lists.map((list) => list.map((path) => [path]))];
const onBody = (pattern, ...lists) => [
  { bodyPatterns: [pattern] },
  ...lists.map((list) => list.map((body) => ["/a", post(body)])),
];
const sending = (...requests) => requests.map(([body, headers]) => ["/a", post(body, headers)]);
const inA = (...values) => values.map((a) => ({ a }));
const selected = (expression, equalTo) => ({ matchesJsonPath: { expression, equalTo } });
const nullable = (a) => ({ matchesJsonSchema: { type: "object", properties: { a: { ...a, nullable: true } } } });
const GZIP = { "Content-Encoding": "gzip" };

/** A request pattern, the requests that match it, and those that do not. */
const CASES = {
  "a JSONPath that finds something empty": onBody(
    { matchesJsonPath: "$.a" },
    inA("", "{}", [{}], [null], 0),
    inA({}, [], null),
  ),
  "a filter whose pattern may be empty": onBody(
    { matchesJsonPath: "$[?(@.a =~ /x*/)]" },
    inA("x", undefined, null, {}),
    inA("y", []),
  ),
  "concat with paths": onBody(selected('concat($.a, "-", $.b)', "x-1"), [{ a: "x", b: 1 }], [{ a: "x" }]),
  "concat of keys": onBody(selected("concat($.keys())", "[a, b]"), [{ a: 1, b: 1 }], [{ a: 1 }]),
  "concat of an array": onBody(selected("$.a.concat()", "xy"), inA(["x", 1, "y"]), inA(["x"])),
  "sum with arguments": onBody(selected("$.a.sum(4)", "7.0"), inA([1, 2]), inA([1])),
  "not absent": onQuery({ not: { absent: true } }, ["?q=a", "?q="], [""]),
  "a double negative": onQuery({ not: { doesNotMatch: "a" } }, ["?q=a"], ["", "?q=b"]),
  "and of negatives": onQuery({ and: [{ doesNotMatch: "a" }, { not: { contains: "c" } }] }, ["", "?q=b"], ["?q=a"]),
  "includes of a negative": onQuery({ includes: [{ doesNotMatch: "a" }] }, ["?q=b"], ["", "?q=a"]),
  "a negative on a cookie": [
    { cookies: { a: { doesNotMatch: "1" } } },
    sending(["", { Cookie: "a=2" }]),
    sending([""], ["", { Cookie: "a=1" }]),
  ],
  "a form field": [
    { formParameters: { f: { equalTo: "1" } } },
    sending(["f=1", FORM]),
    sending(["f=1"], ["f=2", FORM]),
  ],
  "an absent form field": [
    { formParameters: { f: { absent: true } } },
    sending(["f=1"], ["g=1", FORM]),
    sending(["f=1", FORM]),
  ],
  "a path without spaces": onPath("/\\S+", ["/a%20b", "/a?b=%20"], ["/", "/?a"]),
  "a dot in a path pattern": onPath("/a.b", ["/a+b"], ["/a%20b", "/a?b"]),
  "an escape in a path pattern": onPath("/a%20b.+", ["/a%20bc?d"], ["/a%20b?c"]),
  "a gzip body": [
    { bodyPatterns: [{ equalToJson: { k: 1 } }] },
    sending([gzipSync('{"k":1}'), GZIP]),
    sending([gzipSync('{"k":2}'), GZIP], [gzipSync('{"k":1}').subarray(0, 15), GZIP]),
  ],
  "a nullable type": onBody(nullable({ type: "string", enum: ["x"] }), inA(null, "x"), inA("y")),
  "a nullable oneOf": onBody(nullable({ oneOf: [{ type: "string" }, { type: "number" }] }), inA(null, 1), inA(true)),
  "basic in lower case": [
    { basicAuth: { username: "u", password: "p" } },
    sending(["", { Authorization: "basic dTpw" }]),
    sending(["", { Authorization: "Basic DTPW" }]),
  ],
};

const stubOf = (request) =>
  stubbed({ request: { ...(!request.urlPathPattern && { urlPath: "/a" }), ...request }, response: {} });

test.each(Object.entries(CASES))("%s", async (name, [request, matching, others]) => {
  const { url, cwd } = await stubOf(request);
  expect(await statuses(url, [...matching, ...others])).toEqual([...matching.map(() => 200), ...others.map(() => 400)]);
  const verifying = new ContractAssertion(new ContractContainer("stubs", { cwd }).contracts)
    .setBaseUrl(url)
    .assertContract();
  // The verifier cannot work out a function's input from its result, and says so.
  if (/with (paths|arguments)$/.test(name)) await expect(verifying).rejects.toThrow("give one in verify.request");
  else await verifying;
});

test("the verifier writes Basic in its usual spelling, and a path pattern still names its stub", async () => {
  const mock = await stubOf({ urlPathPattern: "/a.json", basicAuth: { username: "u", password: "p" } });
  const contracts = new ContractContainer("stubs", { cwd: mock.cwd }).findContracts("GET /a.json");
  await new ContractAssertion(contracts).setBaseUrl(mock.url).assertContract();
  expect(mock.requests()[0].headers.authorization).toBe("Basic dTpw");
});
