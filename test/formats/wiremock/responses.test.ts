import { expect, test } from "vitest";
import { mocoz, report, start } from "../../support/cli.js";
import { project } from "../../support/project.js";
import { call, failingPaths, provider, verifyAll } from "../../support/servers.js";
import { stubbed } from "./support.js";

const transformers = ["response-template"];
const answering = (response) => ({ request: { urlPathTemplate: "/{id}" }, response });

test("a scenario spans requests and files, and is verified in its order", async () => {
  const step = (method, body, keys) => ({
    scenarioName: "cart",
    ...keys,
    request: { method, url: "/cart" },
    response: { body },
  });
  const files = { "stubs/mappings/a.json": step("GET", "full", { requiredScenarioState: "filled" }) };
  const steps = [
    step("GET", "empty", { requiredScenarioState: "Started" }),
    step("POST", "added", { newScenarioState: "filled" }),
  ];
  const { url } = await stubbed(steps, { files });
  const answers = [];
  for (const method of ["GET", "POST", "GET"]) answers.push((await call(url, "/cart", { method })).text);
  expect(answers).toEqual(["empty", "added", "full"]);
  const fresh = await stubbed(steps, { files });
  expect(await report(fresh.cwd, ["verify", "stubs", "--base-url", fresh.url])).toMatchObject({ code: 0, passed: 3 });
});

test.each([
  [{ body: " {{request.path.id}} {{parameters.a.b}}\n", transformerParameters: { a: { b: 1 } } }, " a 1\n"],
  [{ jsonBody: { id: "{{request.path.id}}" } }, '{"id":"a"}'],
  [{ bodyFileName: "a.txt" }, "GET\n"],
  [{ bodyFileName: "{{request.path.id}}.txt" }, "GET\n"],
  [
    { bodyFileName: "{{request.path.id}}.txt", transformerParameters: { disableBodyFileTemplating: true } },
    "{{request.method}}\n",
  ],
])("the template %j", async (response, text) => {
  const files = { "stubs/__files/a.txt": "{{request.method}}\n" };
  const { url } = await stubbed(answering({ ...response, transformers }), { files });
  expect((await call(url, "/a")).text).toBe(text);
});

test("a template of JSON is verified as JSON", async () => {
  const mapping = answering({
    jsonBody: { id: "{{randomValue type='UUID'}}", method: "{{request.method}}" },
    transformers,
  });
  const verdict = async (method) => {
    const body = `{ "method": "${method}", "id": "0b9e4a52-6f5c-4d0e-9d57-0a3f5b6c7d8e" }`;
    const { url } = await provider({ headers: { "Content-Type": "application/json" }, body });
    return failingPaths(verifyAll({ mappings: [mapping] }, url));
  };
  expect([await verdict("GET"), await verdict("PUT")]).toEqual([[], ["$.method"]]);
});

test("a stub that Spring Cloud Contract generated", async () => {
  const { url } = await stubbed(answering({ body: '"{{{escapejsonbody}}}"', transformers: ["spring-cloud-contract"] }));
  expect((await call(url, "/a", { method: "POST", body: { a: 1 } })).json()).toBe('{"a":1}');
});

test("nothing in __files is taken for a contract", async () => {
  const files = {
    "stubs/__files/a.json": '{"a": {{b}} }',
    "stubs/__files/b.json": { request: {}, response: { id: 1 } },
  };
  const { url } = await stubbed(answering({ body: "ok" }), { files });
  expect((await call(url, "/a")).text).toBe("ok");
});

test("a file name from the request stays in __files", async () => {
  const files = { "stubs/__files/a.txt": "", "secret.txt": "secret" };
  const { url, cwd } = await stubbed(answering({ bodyFileName: "{{request.query.f}}", transformers }), { files });
  expect(await report(cwd, ["check", "stubs"])).toMatchObject({ code: 0 });
  const { status, text } = await call(url, "/a?f=../../secret.txt");
  expect(status).toBe(400);
  expect(text).toMatch(/failed: the file ".*secret\.txt" is outside the folder that may be read\n$/);
});

test("a name in braces is no variable", async () => {
  const { url } = await stubbed(answering({ headers: { Link: "</a/{page}>" }, jsonBody: ["tcp://{host}"] }));
  expect(await call(url, "/a")).toMatchObject({ headers: { link: "</a/{page}>" }, text: '["tcp://{host}"]' });
});

test("templates that are not on get a warning, and a flag or an option turns them all on", async () => {
  const mappings = [
    answering({ body: "{{request.method}}" }),
    { request: { url: "/b/c" }, response: { bodyFileName: "f.json" } },
  ];
  const files = { "stubs/__files/f.json": '"{{now}}"' };
  const { url, cwd } = await stubbed(mappings, { files });
  expect((await call(url, "/a")).text).toBe("{{request.method}}");
  expect((await mocoz(cwd, ["check", "stubs"])).stdout.match(/looks like a template/g)).toHaveLength(2);
  const byFlag = await start(cwd, ["serve", "stubs", "--global-response-templating"]);
  const byOption = await stubbed(mappings, { files, globalResponseTemplating: true });
  for (const each of [byFlag, byOption]) expect((await call(each.url, "/a")).text).toBe("GET");
});

test.each(["CONNECTION_RESET_BY_PEER", "EMPTY_RESPONSE", "MALFORMED_RESPONSE_CHUNK", "RANDOM_DATA_THEN_CLOSE"])(
  "the fault %s",
  async (fault) => {
    const { url } = await stubbed(answering({ fault }));
    await expect(call(url, "/a")).rejects.toThrow();
  },
);

test("delays add up, and what is only near gets a warning", async () => {
  const delayed = (url, response) => ({ request: { url }, response });
  const mappings = [
    delayed("/a", { fixedDelayMilliseconds: 5, delayDistribution: { type: "uniform", lower: 10, upper: 20 } }),
    delayed("/b", { delayDistribution: { type: "lognormal", median: 100, sigma: 0.5, maxValue: 150 } }),
    delayed("/c", { chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 30 } }),
  ];
  const { stdout, stderr } = await mocoz(project({ "m.json": { mappings } }), ["convert", "m.json", "--to", "json"]);
  expect(JSON.parse(stdout).map(({ response }) => response.latency)).toEqual([
    30,
    { min: 53, max: 150 },
    { min: 15, max: 25 },
  ]);
  expect(stderr).toMatch(/log-normal[\s\S]*in one piece/);
});

test("a proxy changes the path and the headers", async () => {
  const target = await provider({ body: "from there" });
  const { url } = await stubbed({
    request: { urlPathPattern: "/api/.*" },
    response: {
      proxyBaseUrl: `${target.url}/{{request.headers.V}}`,
      proxyUrlPrefixToRemove: "/api",
      additionalProxyRequestHeaders: { A: "{{request.method}}" },
      removeProxyRequestHeaders: ["V"],
      transformers,
    },
  });
  expect((await call(url, "/api/a?x=1", { headers: { V: "v2", A: "old" } })).text).toBe("from there");
  expect(target.seen).toMatchObject([{ url: "/v2/a?x=1", headers: { a: "GET" } }]);
  expect(target.seen[0].headers).not.toHaveProperty("v");
});

test("a webhook is sent after the answer", async () => {
  const target = await provider({});
  const parameters = { method: "POST", url: `${target.url}/hook`, body: "{{jsonPath originalRequest.body '$.id'}}" };
  const { url } = await stubbed({ ...answering({}), serveEventListeners: [{ name: "webhook", parameters }] });
  await call(url, "/a", { method: "POST", body: { id: 7 } });
  await expect.poll(() => target.seen).toMatchObject([{ method: "POST", url: "/hook", body: "7" }]);
});

test("all that cannot be honoured is named in one run, each at its line", async () => {
  const cwd = project({
    "mappings/a.json": {
      request: { url: "/a", customMatcher: { name: "by-size" } },
      response: { transformers: ["soap"] },
    },
    "mappings/b.json": {
      request: { url: "/b", headers: { A: { equalsTo: "x" } } },
      response: { bodyFileName: "../../x" },
      postServeActions: [{ name: "recordState" }],
    },
  });
  const { code, stderr } = await mocoz(cwd, ["serve", "mappings"]);
  expect(code).toBe(2);
  for (const words of [
    'matcher "by-size"',
    'transformer "soap"',
    'Did you mean "equalTo"',
    "inside the folder __files",
    'action "recordState"',
  ])
    expect(stderr).toContain(words);
  expect(stderr).toMatch(/a\.json:\d+:\d+[\s\S]*b\.json:\d+:\d+/);
});

test("a mapping may lack its request or its response, and a slip in one spoils no other", async () => {
  const files = {
    "stubs/mappings/rest.json": { response: { status: 404 }, priority: 10 },
    "stubs/mappings/bare.json": { request: { url: "/bare" } },
  };
  const mappings = [
    { request: { url: "/a/slip", bodyPatterns: [{ equalToJson: "" }] }, response: {} },
    answering({ body: { a: 1 } }),
  ];
  const { url, cwd } = await stubbed(mappings, { files });
  expect(await Promise.all(["/bare", "/a/slip", "/a"].map((path) => call(url, path)))).toMatchObject([
    { status: 200 },
    { status: 404 },
    { text: '{"a":1}' },
  ]);
  expect((await mocoz(cwd, ["check", "stubs"])).stdout).toMatch(/not valid JSON[\s\S]*read as "jsonBody"/);
});
