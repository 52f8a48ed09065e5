import { ContractContainer } from "mocoz";
import { expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const mockOfYaml = (yaml) => mockOf([], { files: { "contracts/y.yaml": yaml } });
const sentJson = async (yaml) => (await call((await mockOfYaml(`response:\n  json: ${yaml}\n`)).url, "/")).text;

test.each([
  ["[.5, -.5, 5., .5e3]", "[0.5,-0.5,5.0,0.5e3]"],
  ["[0x1F, 0o17, 0xFFFFFFFFFFFFFFFFFF]", "[31,15,4722366482869645213695]"],
  ['[".5", "0x1F", 007, +1, .inf]', '[".5","0x1F","007","+1",".inf"]'],
  ['{ "<<": { a: 1 }, b: { <<: { c: 2 } } }', '{"<<":{"a":1},"b":{"c":2}}'],
])("%s is the JSON %s", async (yaml, json) => {
  expect(await sentJson(yaml)).toBe(json);
});

test("where text is expected, a number keeps its spelling", async () => {
  const { url } = await mockOfYaml("request: { queries: { a: 0x1F } }\nresponse: { text: .5, headers: { B: 0x1F } }");
  expect(await call(url, "/?a=0x1F")).toMatchObject({ text: ".5", headers: { b: "0x1F" } });
});

test("a key << survives being written as YAML", async () => {
  const cwd = project({ "c.json": { response: { json: { "<<": { a: 1 } } } } });
  const { url } = await mockOfYaml((await mocoz(cwd, ["convert", "c.json", "--to", "yaml"])).stdout);
  expect((await call(url, "/")).text).toBe('{"<<":{"a":1}}');
});

test.each([
  ["300 arrays", `${"[".repeat(300)}${"]".repeat(300)}`],
  ["20,000 arrays", `${"[".repeat(20_000)}${"]".repeat(20_000)}`],
  ["20,000 maps", `${"{a: ".repeat(20_000)}1${"}".repeat(20_000)}`],
  ["20,000 block items", `\n    ${"- ".repeat(20_000)}1`],
])("the limit on nesting is named for %s", (_, json) => {
  const cwd = project({ "c.yaml": `response:\n  json: ${json}\n` });
  expect(() => new ContractContainer("c.yaml", { cwd })).toThrow("nested deeper than 256 levels");
});

test("check warns of a method that no client would send", async () => {
  const yaml = ["GET.", "propfind"].map((method) => `- request: { method: ${method}, uri: /a }\n  response: {}\n`);
  const { results } = await report(project({ "contracts/c.yaml": yaml.join("") }), ["check"]);
  expect(JSON.stringify(results).match(/[^ ]+ is not an HTTP method[^?]*\?/g)).toEqual([
    expect.stringMatching(/GET\.\\" is not an HTTP method, so no request matches. Did you mean \\"GET\\"/),
  ]);
});
