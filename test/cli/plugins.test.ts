import fs from "node:fs";
import { ContractContainer, serve } from "mocoz";
import { describe, expect, onTestFinished, test } from "vitest";
import example from "../../examples/plugin/plugin.js";
import { MocozRunner } from "../../src/server/serve.js";
import { mocoz, report, run, start } from "../support/cli.js";
import { remote, repository } from "../support/git.js";
import { linkPackages, project, ROOT, read, write } from "../support/project.js";
import { call, provider } from "../support/servers.js";

// One suite for each plug-in interface. The built-ins and the example plug-in all run it.
const PLUGIN = ["--plugin", `${ROOT}/examples/plugin/plugin.ts`];
const PING = [
  { description: "ping", request: { method: "GET", uri: "/ping" }, response: { status: 200, text: "pong" } },
];

const expectServed = async (cwd, source, env) =>
  expectAnswers((await start(cwd, ["serve", source, ...PLUGIN], env)).url);

/** The same in this process, for files that a command has written. */
async function expectPingPong(cwd, source) {
  const mock = await serve(source, { cwd, plugins: [example] });
  onTestFinished(() => mock.close());
  return expectAnswers(mock.url);
}

async function expectAnswers(url) {
  expect(await call(url, "/ping")).toMatchObject({ status: 200, text: "pong" });
  expect((await call(url, "/pong")).status).toBe(400);
  return url;
}

describe("a contract converter", () => {
  const text = { "text/plain": { example: "pong", schema: { enum: ["pong"], type: "string" } } };

  test.each([
    ["moco", "c.json", PING],
    ["yaml", "c.yml", "- request: { method: get, uri: /ping }\n  response: { text: pong }\n"],
    ["mocf", "c.txt", "/ping\npong\n"],
    [
      "node-moco",
      "c.json",
      {
        port: 1,
        endpoints: [{ request: { path: "/ping", method: "GET" }, responses: [{ statusCode: 200, body: "pong" }] }],
      },
    ],
    ["pact", "c.json", { provider: {}, interactions: [{ request: { path: "/ping" }, response: { body: "pong" } }] }],
    ["wiremock", "c.json", { request: { urlPath: "/ping", method: "GET" }, response: { body: "pong" } }],
    ["openapi", "c.json", { openapi: "3.1.0", paths: { "/ping": { get: { responses: { 200: { content: text } } } } } }],
    ["routes", "c.routes", "GET /ping -> 200 pong\n"],
  ])("%s is known by its content to serve, verify, check and diff", async (_, name, content) => {
    const cwd = project({ [name]: content, "none.json": [] });
    const url = await expectServed(cwd, name);
    const wrong = await provider({ headers: { "Content-Type": "text/plain" }, body: "bang" });
    const commands = [
      ["verify", name, "--base-url", url],
      ["verify", name, "--base-url", wrong.url],
      ["check", name, "--strict"],
      ["diff", name, name],
      ["diff", name, "none.json"],
    ];
    const reports = await Promise.all(commands.map((args) => report(cwd, [...args, ...PLUGIN])));
    expect(reports.map(({ code }) => code)).toEqual([0, 1, 0, 0, 1]);
    expect(reports[0].results).toMatchObject([{ file: name, line: expect.any(Number) }]);
  });

  test.each(["json", "yaml", "moco", "pact", "wiremock", "routes"])("%s reads what it writes", async (format) => {
    const cwd = project({ "contracts/c.json": PING });
    expect(await mocoz(cwd, ["convert", "--to", format, "--output", "out", ...PLUGIN])).toMatchObject({
      code: 0,
      stderr: "",
    });
    await expectPingPong(cwd, "out");
  });
});

describe("a stub generator", () => {
  test.each(["wiremock", "pact", "moco", "routes"])(
    "%s writes stubs that pass verification, and lists what it cannot express",
    async (format) => {
      const cwd = project({
        "contracts/c.json": [...PING, { description: "limited", request: { uri: "/l" }, response: { limit: {} } }],
      });
      const { code, stderr } = await mocoz(cwd, ["generate", "stubs", "--to", format, ...PLUGIN]);
      expect([code, stderr]).toEqual([0, expect.stringMatching(/cannot express:\n.*limit.*: limited/)]);
      expect(await report(cwd, ["verify", "--base-url", await expectPingPong(cwd, `stubs/${format}`)])).toMatchObject({
        code: 0,
        passed: 1,
      });
    },
  );

  test("WireMock's stubs keep variables' examples, the server's address, order and sequences", async () => {
    const steps = ["seq", "cycle"].map((kind) => ({
      request: { uri: `/${kind}` },
      response: { [kind]: [{ status: 202 }, { text: "done" }] },
    }));
    const cwd = project({
      "contracts/a.json": [{ response: { status: 404 } }, ...steps],
      "contracts/b.json": read(ROOT, "contracts/orders.json"),
    });
    await mocoz(cwd, ["generate", "stubs", "--to", "wiremock"]);
    expect(await report(cwd, ["verify", "--base-url", (await start(cwd, ["serve", "stubs"])).url])).toMatchObject({
      code: 0,
      passed: 7,
    });
  });

  test("several at once, through the post-processing hook", async () => {
    const hook =
      'export default { plugins: [{ name: "stamp", postProcessStub: (file, format) => ({ ...file, content: file.content.replace("pong", format) }) }] };';
    const cwd = project({ "contracts/c.json": PING, "mocoz.config.mjs": hook });
    await mocoz(cwd, ["generate", "stubs", "--to", "wiremock,pact,moco", "--output", "out"]);
    const files = ["wiremock/mappings/contracts.json", "pact/consumer-provider.json", "moco/moco.json"];
    for (const name of files)
      expect(read(cwd, `out/${name}`)).toMatch(new RegExp(`"(body|text)": "${name.split("/")[0]}"`));
  });
});

describe("a test generator", () => {
  const flow = {
    "contracts/a.json": [
      { description: 'use "it"', request: { uri: "/use/{id}" }, response: { text: "ok" } },
      { description: "# twin", response: {} },
    ],
    "contracts/b.json": [{ description: "make", request: { uri: "/make" }, response: { headers: { Id: "{id}" } } }],
  };

  test.each([
    ["vitest", ["node_modules/vitest/vitest.mjs", "run"]],
    ["jest", ["node_modules/jest/bin/jest.js"]],
    ["node", ["--test", "test/contracts.test.mjs"]],
    ["script", ["test/contracts.mjs"]],
  ])("%s writes a file that runs as it is, and fails on a wrong provider", async (name, args) => {
    const cwd = project({ ...flow, "package.json": {} });
    linkPackages(cwd, "mocoz", "vitest", "jest");
    expect((await mocoz(cwd, ["generate", "tests", "--for", name, ...PLUGIN])).code).toBe(0);
    const against = async (body) => {
      const { url, seen } = await provider({ headers: { Id: "7" }, body });
      return {
        ...(await run(process.execPath, args, cwd, { MOCOZ_BASE_URL: url })),
        urls: seen.map((request) => request.url),
      };
    };
    expect(await against("ok")).toMatchObject({ code: 0, urls: ["/make", "/use/7"] });
    const { code, stdout, stderr } = await against("no");
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('expected "ok", got "no"')]);
  });

  test("its file fails once a contract has no test, and a file that someone wrote is kept", async () => {
    const cwd = project({ "contracts/a.json": PING, "mine.test.mjs": "mine" });
    linkPackages(cwd, "mocoz");
    await mocoz(cwd, ["generate", "tests", "--for", "node"]);
    write(cwd, { "contracts/b.json": [{ description: "newer", response: {} }] });
    const { url } = await provider({ body: "pong" });
    expect((await run(process.execPath, ["test/contracts.test.mjs"], cwd, { MOCOZ_BASE_URL: url })).stdout).toContain(
      "Generate this file again for: newer",
    );
    expect((await mocoz(cwd, ["generate", "tests", "--for", "node"])).code).toBe(0);
    expect([(await mocoz(cwd, ["generate", "tests", "-o", "mine.test.mjs"])).code, read(cwd, "mine.test.mjs")]).toEqual(
      [2, "mine"],
    );
  });
});

describe("a stub runner", () => {
  test.each([
    // Users reach ours only through `serve`, so its class comes from the source, and so must its contracts.
    [
      "mocoz",
      new MocozRunner({ admin: false }),
      async () => (await import("../../src/load/container.js")).ContractContainer,
    ],
    ["tiny", example.runners[0], async () => ContractContainer],
  ])("%s starts, serves what is registered, and stops", async (name, runner, container) => {
    const cwd = project({ "a.json": PING, "b.json": [{ ...PING[0], response: { text: "again" } }] });
    const Container = await container();
    const [first, second] = ["a.json", "b.json"].map((file) => new Container(file, { cwd }).contracts);
    await runner.register(first);
    expect([runner.isRunning(), runner.port(), runner.registered()]).toEqual([false, undefined, first]);
    await runner.start({ port: 0, host: "127.0.0.1" });
    const url = `http://127.0.0.1:${runner.port()}`;
    expect([runner.isRunning(), (await call(url, "/ping")).text]).toEqual([true, "pong"]);
    await runner.register(second);
    expect((await call(url, "/ping")).text).toBe("again");
    await runner.stop();
    expect(runner.isRunning()).toBe(false);
    await expect(call(url, "/ping")).rejects.toThrow("ECONNREFUSED");

    const server = await start(cwd, ["serve", "a.json", "--runner", name, ...PLUGIN]);
    expect([(await call(server.url, "/ping")).text, (await call(server.url, "/other")).status]).toEqual([
      "pong",
      name === "tiny" ? 404 : 400,
    ]);
    expect((await server.stop()).code).toBe(0);
  });
});

describe("a contract source", () => {
  const FILES = { "api/c.json": [{ ...PING[0], response: { file: "pong.txt" } }], "api/pong.txt": "pong" };
  const inPackage = Object.fromEntries(
    Object.entries(FILES).map(([name, content]) => [`node_modules/@shop/contracts/${name}`, content]),
  );

  test.each([
    ["a folder", () => [project(FILES), "api", "gone"]],
    ["an npm package", () => [project(inPackage), "npm:@shop/contracts/api", "npm:@shop/gone"]],
    ["a git URL", (url = remote(FILES)) => [project(), `git+file://${url}#main:api`, `git+file://${url}#gone:api`]],
    ["Spring's git URL", (url = remote(FILES)) => [project(), `git://file://${url}`, `git://file://${url}/gone`]],
    ["a git revision", () => [repository(FILES), "git:main:api", "git:main:gone"]],
    ["the example's", () => [project(), "example:shop", "example:gone"]],
  ])("%s gives its contracts, and names what is not there", async (_, make) => {
    const [cwd, source, missing] = make();
    const env = { MOCOZ_CACHE_DIR: project() };
    await expectServed(cwd, source, env);
    expect(await mocoz(cwd, ["check", missing, ...PLUGIN], env)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^mocoz: [\s\S]*gone/),
    });
  });
});

test("a user's plug-in comes before a built-in", () => {
  const converters = [
    {
      name: "mine",
      accepts: ({ path }) => path.endsWith(".json"),
      read: () => ({ contracts: [{ contract: { description: "mine", response: {} } }] }),
    },
  ];
  const sources = [
    { name: "mine", accepts: (source) => source.startsWith("npm:"), fetch: () => ({ path: "contracts" }) },
  ];
  const cwd = project({ "contracts/c.json": PING });
  expect(
    new ContractContainer("npm:x", { cwd, plugins: [{ name: "mine", converters, sources }] }).descriptions,
  ).toEqual(["mine"]);
});

test("a plug-in that is not one is refused", async () => {
  const cwd = project({ "contracts/c.json": PING, "typo.mjs": 'export default { name: "t", converter: [] };' });
  expect((await mocoz(cwd, ["check", "--plugin", "typo.mjs"])).stderr).toContain('Did you mean "converters"?');
  expect((await mocoz(cwd, ["check", "--plugin", "gone"])).stderr).toContain("Cannot load the plug-in gone");
  expect(fs.existsSync(`${cwd}/stubs`)).toBe(false);
});
