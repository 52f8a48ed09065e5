import { serve } from "mocoz";
import { expect, onTestFinished, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";

const get = (uri, more) => ({ request: { uri }, response: { text: "a" }, ...more });

const takes = (rule, response = {}) => ({ request: { json: { n: 5 }, json_match: { "$.n": rule } }, response });

const linked = (next) => [
  get("/a", { response: { json: { next } }, verify: { capture: { next: "$.next" } } }),
  get("{next}"),
];

async function findings(contracts, files) {
  const { results } = await report(project({ "contracts/c.json": contracts, ...files }), ["check"]);
  return results.filter(({ severity }) => severity).map(({ severity, reason }) => `${severity}: ${reason}`);
}

test.each([
  [
    "a broader contract first",
    [get({ startsWith: "/a" }), get("/a/b")],
    /^error: This contract is shadowed: GET \/a \(contracts\/c.json:2\)/,
  ],
  ["the same request twice", [get("/a"), get("/a", { response: { text: "b" } })], /^error: .*shadowed.*"given"/],
  ["a variable that takes a literal", [get("/o/{id}", { vars: { id: 1 } }), get("/o/9")], /^error: .*shadowed/],
  ["a broad # contract", [get({ startsWith: "/" }, { description: "# all" }), get("/a")], /^error: .*shadowed: # all/],
  [
    "a path that a resource owns",
    [{ resource: { name: "a", get: [{ id: 1, response: { text: "1" } }] } }, get("/a/2")],
    /^error: .*shadowed/,
  ],
  [
    "two contracts that together take all",
    [get({ match: "/u/[a-m]+" }), get({ match: "/u/[a-z]*[n-z][a-z]*" }), get({ match: "/u/[a-z]+" })],
    /^error: .*shadowed: GET .*, GET .* together answer all/,
  ],
  [
    "a rule that an earlier rule includes",
    [takes("number"), takes({ type: "integer", minimum: 1 }, { status: 400 })],
    /^error: .*shadowed/,
  ],
  ["a query in the uri, before its path alone", [get("/a?b=1"), get("/a")], /^error: .*Move the query to "queries"/],
  [
    "the second twin with no state",
    [get("/a"), get("/a", { response: { text: "b" } }), get("/a", { verify: { given: "full" } })],
    /^error: .*shadowed/,
  ],
  [
    "two followers of one contract",
    [get("/b", { description: "b" }), get("/a", { after: "b" }), get("/a", { after: "b", response: { text: "c" } })],
    /^error: .*shadowed/,
  ],
  [
    "a back reference that may take all",
    [get({ match: "/(a+)\\1" }), get({ match: "/(aa)+" })],
    /^warning: This contract may be shadowed: .*nothing can be proved about the pattern/,
  ],
  [
    "an example of a variable that an earlier contract takes",
    [get("/o/1"), get("/o/{id}", { vars: { id: 1 }, response: { text: "b" } })],
    /^warning: verify sends GET \/o\/1, .* GET \/o\/a would reach it/,
  ],
  [
    "a header that cannot be sent",
    [{ request: { headers: { X: "a\nb" } }, response: {} }],
    /^warning: This contract cannot be verified: no request/,
  ],
  ["a link that the first page takes", linked("/a?page=2"), /^error: .*shadowed.*"exact_queries": \{\}/],
  ["a link to another origin", linked("https://api.example/b"), /^warning: .*Write http:\/\/\{host\}:\{port\}\/b\./],
  [
    "a seq whose first answer lets a follower take over",
    [
      get("/a", { description: "poll", response: { seq: [{ status: 202 }, { status: 200 }] } }),
      get("/a", { after: "poll", response: { status: 410 } }),
    ],
    /^warning: verify sends GET \/a, .*its flow has moved on/,
  ],
  ["two fallbacks", [{ response: { text: "a" } }, { response: { text: "b" } }], /^error: .*answer together/],
  [
    "a missing body file",
    [get("/a", { response: { file: "gone.json" } })],
    /^error: Missing file: the file "gone.json" does not exist/,
  ],
  ["two bodies", [get("/a", { response: { text: "a", json: 1 } })], /^error: .*two bodies/],
  [
    "an example that breaks its match",
    [get("/a", { response: { json: { a: "x" } }, verify: { match: { "$.a": { type: "number" } } } })],
    /^error: The example does not pass/,
  ],
  [
    "a capture of nothing",
    [get("/a", { response: { json: {} }, verify: { capture: { id: "$.id" } } })],
    /^error: The example does not pass/,
  ],
  ["a bad regex", [get({ match: "/a(" })], /^error: Bad regular expression: a "\(" is never closed/],
  ["a bad JSONPath", [{ request: { json_paths: { "$.a[": "1" } }, response: {} }], /^error: Bad JSONPath/],
  ["XML under json, which Moco loads", [{ request: { json: "<a/>" }, response: {} }], /^error: Bad JSON text/],
  ["a bad XPath", [{ request: { xpaths: { "/a[": "1" } }, response: {} }], /^error: Bad XPath/],
  [
    "a bad template",
    [get("/a", { response: { text: { template: "${a?uper_case}" } } })],
    /^error: Bad template: .*Did you mean "upper_case"/,
  ],
  [
    "an unsupported directive",
    [get("/a", { response: { json_template: { a: "<#include 'x'>" } } })],
    /^error: Bad template: the directive <#include> is not supported/,
  ],
  ["an exact duplicate", [get("/a"), get("/a")], /^warning: This is an exact duplicate/],
  ["a duplicate key", '[{ "response": { "text": "a", "text": "b" } }]', /^warning: The key "text" is written twice/],
  ["regex text in a literal uri", [get("/a/\\d+")], /^warning: This uri is compared as plain text/],
  [
    "an operator inside json",
    [{ request: { json: { a: { match: ".*" } } }, response: {} }],
    /^warning: Inside "json" an operator/,
  ],
  ["a template in plain json", [get("/a", { response: { json: { a: "${req.uri}" } } })], /^warning: .*"json_template"/],
  ["no response", [{ request: { uri: "/a" } }], /^warning: This contract has no response/],
  [
    "a proxy",
    [get("/a", { response: { proxy: "http://127.0.0.1:1" } })],
    /^warning: This contract cannot be verified: a proxy/,
  ],
  [
    "a variable with no source",
    [get("/o/{id}", { response: { headers: { X: "{id}" } } })],
    /^warning: .*\{id\} has no value/,
  ],
  [
    "a latency past the timeout",
    [get("/a", { response: { latency: 50 }, verify: { timeout: 10 } })],
    /^warning: The mock takes 50 ms/,
  ],
  [
    "a # twin that disagrees",
    [get("/a", { description: "# a", response: { text: "b" } }), get("/a")],
    /^warning: The mock answers with the twin/,
  ],
])("%s", async (_, contracts, finding) => {
  expect(await findings(contracts)).toEqual([expect.stringMatching(finding)]);
});

test("what is meant is no finding", async () => {
  const contracts = [
    get("/twin", { description: "# twin", response: { headers: { Location: "http://localhost:12306/a/1" } } }),
    get("/twin", { response: { headers: { Location: "http://{host}:{port}/a/{id}" } } }),
    get("/state", { verify: { given: "full" } }),
    get("/state", { response: { status: 404 }, verify: { given: "empty" } }),
    get("/narrow/1"),
    get({ match: "/narrow/\\d" }),
    get("/skipped", { verify: { skip: "by hand" } }),
    { response: { status: 404 } },
  ];
  expect(await findings(contracts)).toEqual([]);
});

const OTHER = { status: 400 };
const asking = (request, response = {}) => ({ request: { uri: "/a", ...request }, response });

test.each([
  ["a longer id", [get({ match: "/u/\\d{1,18}" }), get({ match: "/u/\\d+" }, { response: OTHER })]],
  ["a larger number", [takes({ type: "integer", maximum: 10 }), takes("like", OTHER)]],
  ["another method", [asking({ method: "get" }), asking({}, OTHER)]],
  ["one more field", [asking({ json: { a: 1 } }), asking({ json_contains: { a: 1 } }, OTHER)]],
  ["a header that was to be absent", [asking({ headers: { X: { exist: "false" } } }), asking({}, OTHER)]],
  [
    "a parameter that comes twice",
    [asking({ queries: { q: "a" }, not: { queries: { q: "b" } } }), asking({ queries: { q: "a" } }, OTHER)],
  ],
  [
    "a flow",
    [
      get("/b", { description: "b", scenario: { name: "s", next: "on" } }),
      get("/a", { scenario: { name: "s", state: "on" } }),
      get("/b", { after: "b", response: OTHER }),
    ],
  ],
])("%s gets past the earlier contract, and verify sends it", async (_, contracts) => {
  expect(await findings(contracts)).toEqual([]);
  const cwd = project({ "contracts/c.json": contracts });
  const mock = await serve(`${cwd}/contracts`);
  onTestFinished(() => mock.close());
  expect(await report(cwd, ["verify", "--base-url", mock.url])).toMatchObject({ code: 0, passed: contracts.length });
});

test("files: data is named, and bad templates and YAML keys are found", async () => {
  const files = {
    "contracts/data.json": { a: 1 },
    "t.txt": "<#if>",
    "contracts/y.yaml": "- request: { uri: /y }\n  response: { text: a, text: b }",
  };
  expect(await findings([get("/a", { response: { file: { template: "t.txt" } } })], files)).toEqual([
    "note: This file has no contract key, so it is passed over.",
    expect.stringContaining('The key "text" is written twice'),
    expect.stringContaining("error: Bad template in this file"),
  ]);
});

test("errors close the gate, warnings only with --strict, and both places are shown", async () => {
  const check = (contracts, ...flags) => mocoz(project({ "contracts/c.json": contracts }), ["check", ...flags]);
  const shadowed = await check([get({ startsWith: "/a" }), get("/a/b")]);
  expect(shadowed.code).toBe(1);
  expect(shadowed.stdout.match(/--> .*/g)).toEqual(["--> contracts/c.json:12:3", "--> contracts/c.json:2:3"]);
  const codes = [
    check([get("/a/.*")]),
    check([get("/a/.*")], "--strict"),
    check([get("/a")], "--strict"),
    check([]),
    check("[{"),
  ];
  expect((await Promise.all(codes)).map(({ code }) => code)).toEqual([0, 1, 0, 1, 2]);
});
