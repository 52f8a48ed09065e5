import { expect, test } from "vitest";
import { mocoz } from "../../support/cli.js";
import { project } from "../../support/project.js";
import { call } from "../../support/servers.js";
import { stubbed } from "./support.js";

async function written(contracts) {
  const { stdout, stderr } = await mocoz(project({ "contracts/c.json": contracts }), ["convert", "--to", "wiremock"]);
  return { mappings: JSON.parse(stdout).mappings, lost: stderr };
}

const handlebars = (source) => ({ template: { with: source, engine: "handlebars" } });

test.each([
  [{ target: { match: "/a\\?x=.*" } }, { urlPattern: "/a\\?x=.*" }],
  [{ uri: "/a b", exact_queries: {} }, { url: "/a%20b" }],
  [{ uri: "/a%20b%2Fc 1%" }, { urlPath: "/a%20b%2Fc%201%25" }],
  [{ uri: "/a?x=b c" }, { url: "/a?x=b%20c" }],
  [{ uri: { path: "/a/{id}" } }, { urlPathTemplate: "/a/{id}" }],
  [
    { all_of: [{ queries: { q: "1" } }, { queries: { q: "2" } }] },
    { queryParameters: { q: { includes: [{ equalTo: "1" }, { equalTo: "2" }] } } },
  ],
  [{ not: { headers: { A: "1" } } }, { headers: { A: { not: { equalTo: "1" } } } }],
  [{ within: { queries: { q: { json: { a: 1 } } } } }, { queryParameters: { q: { equalToJson: { a: 1 } } } }],
  [{ within: { headers: { D: { date: { after: "now, +3 days" } } } } }, { headers: { D: { after: "now +3 days" } } }],
  [
    { json: { a: 1 }, json_match: { "$.a": "integer" } },
    { bodyPatterns: [{ matchesJsonSchema: { properties: { a: { type: "integer" } } } }] },
  ],
  [{ files: { f: { text: "hi" } } }, { multipartPatterns: [{ name: "f", bodyPatterns: [{ equalTo: "hi" }] }] }],
])("the request %j loses nothing", async (request, pattern) => {
  expect(await written([{ request, response: {} }])).toMatchObject({ mappings: [{ request: pattern }], lost: "" });
});

test.each([
  [{ fault: "reset" }, { fault: "CONNECTION_RESET_BY_PEER" }],
  [{ latency: { min: 1, max: 5 } }, { delayDistribution: { type: "uniform", lower: 1, upper: 5 } }],
  [{ text: handlebars("{{now}}") }, { body: "{{now}}", transformers: ["response-template"] }],
  [{ text: "{{a}} at {host}" }, { body: "{{val '{'}}{a}} at {{request.host}}" }],
])("the response %j loses nothing", async (response, answer) => {
  expect(await written([{ request: { uri: "/a" }, response }])).toMatchObject({
    mappings: [{ response: answer }],
    lost: "",
  });
});

test("what has no equal is listed", async () => {
  const { lost } = await written([
    { description: "a", request: { uri: "/a" }, response: { fault: "hang" } },
    { description: "b", request: { uri: "/b", version: "HTTP/1.0" }, response: { text: { template: "b" } } },
    { description: "c", after: ["a", "b"], request: { uri: "/c" }, response: {} },
  ]);
  for (const words of ["hang", "version", "template", "after"]) expect(lost).toContain(words);
});

test("a keyword that JSON Schema lacks is listed, and a property of that name is not", async () => {
  const json_match = { "$.a": { matches: "x+" }, "$.b": "decimal" };
  const { lost } = await written([{ request: { json: { a: "x", b: 1.5, mediaType: "c" }, json_match }, response: {} }]);
  expect(lost.match(/(?<=keyword ")\w+/g).sort()).toEqual(["decimal", "matches"]);
});

test("a chain of after becomes a scenario that answers the same", async () => {
  const step = (description, after, method, uri, status) => ({
    description,
    after,
    request: { method, uri },
    response: { status },
  });
  const { mappings, lost } = await written([
    step("no cart", undefined, "get", "/cart", 404),
    step("create", undefined, "put", "/cart", 201),
    step("read", "create", "get", "/cart", 200),
    step("pay", "create", "post", "/payment", 202),
    step("receipt", "pay", "get", "/receipt", 200),
  ]);
  expect(lost).toBe("");
  const { url } = await stubbed(mappings);
  const answers = [];
  for (const line of [
    "GET /cart",
    "POST /payment",
    "PUT /cart",
    "GET /receipt",
    "POST /payment",
    "GET /cart",
    "PUT /cart",
    "GET /receipt",
  ]) {
    const [method, path] = line.split(" ");
    answers.push((await call(url, path, { method })).status);
  }
  expect(answers).toEqual([404, 400, 201, 400, 202, 200, 201, 200]);
});
