import fs from "node:fs";
import https from "node:https";
import { DOMParser } from "@xmldom/xmldom";
import { describe, expect, test } from "vitest";
import { certificate } from "../support/certificate.js";
import { CLI, launch, mocoz, report, run } from "../support/cli.js";
import { project, read, readJson } from "../support/project.js";
import { closedPort, listening, mockOf, provider } from "../support/servers.js";

const get = (description, more) => ({
  description,
  request: { uri: `/${description}` },
  response: { text: "ok" },
  ...more,
});
const OK = { body: "ok" };
const outcomes = ({ results }) => results.map(({ description, status }) => `${description} ${status}`);
const verify = (files, url, ...flags) => report(project(files), ["verify", "--base-url", url, ...flags]);

describe("exit codes and reports", () => {
  test("texts that look the same are told apart", async () => {
    const { url } = await provider({ body: { a: "e\u0301", b: "1 kg", c: "ö" } });
    const cwd = project({ "contracts/c.json": [{ response: { json: { a: "é", b: "1\u00a0kg", c: "ü" } } }] });
    const { stdout } = await mocoz(cwd, ["verify", "--base-url", url]);
    expect(stdout).toContain('expected "\\u00e9", got "e\\u0301"');
    expect(stdout).toContain('expected "1\\u00a0kg", got "1 kg"');
    expect(stdout).toContain('expected "ü", got "ö"');
  });

  test("the JSON report", async () => {
    const { url } = await provider(({ url: uri }) => ({ body: uri === "/b" ? "no" : "ok" }));
    expect(await verify({ "contracts/c.json": [get("a"), get("b"), get("#c")] }, url)).toMatchObject({
      code: 1,
      passed: 1,
      failed: 1,
      skipped: 1,
      results: [
        {
          description: "a",
          file: "contracts/c.json",
          line: 2,
          status: "passed",
          ms: expect.any(Number),
          mismatches: [],
        },
        { description: "b", line: 11, status: "failed", mismatches: [{ path: "body", expected: "ok", actual: "no" }] },
        { status: "skipped", reason: "its description starts with #" },
      ],
    });
  });

  test("a run that checks nothing fails, and --strict fails a skip", async () => {
    const { url } = await provider(OK);
    const files = { "contracts/c.json": [get("a"), get("#b")] };
    const codes = [[], ["--strict"], ["--grep", "#"], ["--grep", "nothing"]].map(
      async (flags) => (await verify(files, url, ...flags)).code,
    );
    expect(await Promise.all(codes)).toEqual([0, 1, 1, 1]);
  });

  test.each([
    [["verify"], "needs --base-url"],
    [["verify", "--base-url", "localhost:3000"], "must look like http://"],
    [["verify", "--base-ulr", "x"], 'Did you mean "--base-url"?'],
    [["verify", "--base-url"], "needs a value"],
    [["verify", "--base-url", "http://127.0.0.1:1", "--timeout", "soon"], "--timeout is a duration"],
    [["verify", "--base-url", "http://127.0.0.1:1", "--shard", "3/2"], "--shard takes I/N"],
    [["verify", "--base-url", "http://127.0.0.1:1", "--reporter", "jnuit"], 'Did you mean "junit"?'],
    [["verify", "--base-url", "http://127.0.0.1:1", "contracts", "broken.json"], "broken.json:1:3"],
    [["verfy"], 'Did you mean "verify"?'],
  ])("%j is exit 2 with one message", async (args, message) => {
    const { code, stdout, stderr } = await mocoz(
      project({ "contracts/c.json": [get("a")], "broken.json": "[{" }),
      args,
    );
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test("flags win over variables, which win over the configuration", async () => {
    const { url, seen } = await provider(OK);
    const cwd = project({
      "all/c.json": [get("a")],
      "mocoz.config.json": { contracts: "all", baseUrl: `${url}/file` },
    });
    await mocoz(cwd, ["verify"]);
    await mocoz(cwd, ["verify"], { MOCOZ_BASE_URL: `${url}/env` });
    await mocoz(cwd, ["verify", "--base-url", `${url}/flag`], { MOCOZ_BASE_URL: `${url}/env` });
    expect(seen.map((request) => request.url)).toEqual(["/file/a", "/env/a", "/flag/a"]);
    expect((await mocoz(project({ "mocoz.config.json": { baseURL: "x" } }), ["verify"])).stderr).toContain(
      'Did you mean "baseUrl"?',
    );
  });

  test("provider text stays text, and credentials are masked, in every report", async () => {
    const hostile = "]]></failure>\u001b[31m\u0000\n::error::forged %0A '$(touch pwned)'";
    const { url } = await provider(({ headers }) => ({
      headers: { "Set-Cookie": "sid=cookie-from-provider" },
      body: hostile + JSON.stringify(headers),
    }));
    const request = {
      uri: "/a",
      cookies: { sid: "cookie-secret" },
      headers: { Authorization: "Bearer token-secret" },
      text: hostile,
    };
    const cwd = project({
      "contracts/c.json": JSON.stringify([
        get("a", { request, response: { text: "ok", cookies: { sid: "cookie-expected" } } }),
      ]),
    });
    const reporters = [
      "--reporter",
      "text,github",
      "--reporter",
      "junit=out/r.xml",
      "--reporter",
      "json",
      "--output",
      "r.json",
    ];
    const { stdout } = await mocoz(cwd, ["verify", "--base-url", url, "-H", "X-Key: flag-secret", ...reporters]);
    for (const output of [stdout, read(cwd, "out/r.xml"), read(cwd, "r.json")]) {
      expect(output).not.toMatch(/-secret|cookie-from|cookie-expected/);
      expect([...output].filter((char) => char < " " && char !== "\n")).toEqual([]);
    }
    expect(stdout.match(/^::.*/gm)).toEqual([
      expect.stringMatching(/^::error file=contracts\/c.json,line=1,.*cookies.sid/),
      expect.stringContaining("forged %250A"),
    ]);
    const xml = new DOMParser({ onError: (_, message) => expect.fail(message) }).parseFromString(
      read(cwd, "out/r.xml"),
      "text/xml",
    );
    expect(xml.getElementsByTagName("failure")[0].textContent).toContain("]]></failure>");
    expect(xml.documentElement.getAttribute("failures")).toBe("1");
  });

  test("the replay line is safe to paste, and sends the same body", async () => {
    const text = "it's\n$(touch pwned) `x` \\";
    const { url } = await provider({ status: 500 });
    const cwd = project({ "contracts/c.json": [get("a", { request: { uri: "/a", text } })] });
    const [{ replay }] = (await report(cwd, ["verify", "--base-url", url])).results;
    const { stdout } = await run("bash", ["-c", `curl() { printf %s "\${@: -1}"; }; ${replay}`], cwd);
    expect([stdout, fs.existsSync(`${cwd}/pwned`)]).toEqual([text, false]);
  });
});

describe("order and variables", () => {
  const make = get("make", { response: { headers: { "X-Id": "{id}" } } });
  const use = get("use", { request: { uri: "/use/{id}" } });
  const files = {
    "contracts/a.json": [use],
    "contracts/b.json": [get("other")],
    "contracts/c.json": [make, get("after")],
  };
  const answers = { headers: { "X-Id": "7" }, body: "ok" };

  test("a file runs after the file that captures its variable", async () => {
    const { url, seen } = await provider(answers);
    expect((await verify(files, url)).code).toBe(0);
    expect(seen.map((request) => request.url)).toEqual(["/make", "/after", "/use/7", "/other"]);
  });

  test("files that need each other are interleaved", async () => {
    const { url, seen } = await provider({ headers: { "X-Id": "7", "X-B": "8" }, body: "ok" });
    const b = [get("b", { request: { uri: "/b/{id}" }, response: { headers: { "X-B": "{b}" } } })];
    expect(
      (
        await verify(
          { "contracts/a.json": [make, get("last", { request: { uri: "/last/{b}" } })], "contracts/b.json": b },
          url,
        )
      ).code,
    ).toBe(0);
    expect(seen.map((request) => request.url)).toEqual(["/make", "/b/7", "/last/8"]);
  });

  test("what needs a failed capture is blocked by it", async () => {
    const { results } = await verify(files, (await provider(OK)).url);
    expect(results.find(({ description }) => description === "use")).toMatchObject({
      status: "skipped",
      reason: expect.stringContaining("blocked by make"),
    });
  });

  test("with no capture in the run, the example or --var is sent, or the error says who captures", async () => {
    const { url, seen } = await provider(answers);
    expect((await verify(files, url, "--grep", "^use")).results[0].reason).toContain(
      "make (contracts/c.json:2) captures it",
    );
    await verify(files, url, "--grep", "^use", "--var", "id=given");
    await verify({ ...files, "contracts/a.json": [{ ...use, vars: { id: 5 } }] }, url, "--grep", "^use");
    expect(seen.map((request) => request.url)).toEqual(["/use/given", "/use/5"]);
  });

  test("shards cover every contract once, and keep together those that share a variable", async () => {
    const { url } = await provider(answers);
    const shards = await Promise.all(["1/2", "2/2"].map((shard) => verify(files, url, "--shard", shard)));
    expect(shards.map(outcomes)).toEqual([["make passed", "after passed", "use passed"], ["other passed"]]);
  });

  test("--concurrency runs independent files at the same time", async () => {
    let release;
    const bothAsked = new Promise((resolve) => {
      release = resolve;
    });
    const { url } = await provider(async ({ url: uri }) => {
      if (uri === "/other") release();
      await bothAsked;
      return answers;
    });
    expect(outcomes(await verify(files, url, "--concurrency", "2"))).toEqual([
      "make passed",
      "after passed",
      "use passed",
      "other passed",
    ]);
  });

  test("--bail reports the rest as not run", async () => {
    const { url, seen } = await provider({ status: 500 });
    expect(outcomes(await verify({ "contracts/c.json": [get("a"), get("b")] }, url, "--bail"))).toEqual([
      "a failed",
      "b skipped",
    ]);
    expect(seen).toHaveLength(1);
  });
});

describe("provider states", () => {
  const contracts = [
    get("a", { request: { uri: "/users/{user}" }, verify: { given: [{ name: "a user", params: { n: 1 } }, "stock"] } }),
  ];
  const config = (states, more = "") => `import fs from "node:fs";
    const log = (line) => fs.appendFileSync("log", line + "\\n");
    export default { states: ${states}, ${more} };`;

  test("handlers set up in order, may return variables, and tear down in reverse, after a failure too", async () => {
    const { url, seen } = await provider({ status: 500 });
    const states = `{ "a user": { setup: async ({ n }) => (log("up user"), { user: n + 1 }), teardown: () => log("down user") }, stock: { teardown: () => log("down stock") } }`;
    const cwd = project({ "contracts/c.json": contracts, "mocoz.config.mjs": config(states) });
    expect((await report(cwd, ["verify", "--base-url", url])).failed).toBe(1);
    expect([seen[0].url, read(cwd, "log")]).toEqual(["/users/2", "up user\ndown stock\ndown user\n"]);
  });

  test.each([
    ['{ "a usr"() {} }', 'set-up error: the state "a user" has no handler. Did you mean "a usr"?'],
    [
      '{ "a user"() { throw new Error("no database"); } }',
      'set-up error: the setup of the state "a user" failed: no database',
    ],
    [
      '{ "a user"() {}, stock: { teardown() { throw new Error("stuck"); } } }',
      'the teardown of the state "stock" failed: stuck',
    ],
  ])("%s fails the contract", async (states, reason) => {
    const { results } = await verify(
      { "contracts/c.json": contracts, "mocoz.config.mjs": config(states) },
      (await provider(OK)).url,
    );
    expect(results[0]).toMatchObject({ status: "failed", reason: expect.stringContaining(reason) });
  });

  test("--state-url gets Pact's body", async () => {
    const { url, seen } = await provider(({ url: uri }) => (uri === "/states" ? { body: { user: "u9" } } : OK));
    expect((await verify({ "contracts/c.json": contracts }, url, "--state-url", `${url}/states`)).code).toBe(0);
    expect(seen.map(({ url: uri, body }) => body || uri)).toEqual([
      '{"state":"a user","params":{"n":1},"action":"setup"}',
      '{"state":"stock","params":{},"action":"setup"}',
      "/users/u9",
      '{"state":"stock","params":{},"action":"teardown"}',
      '{"state":"a user","params":{"n":1},"action":"teardown"}',
    ]);
  });

  test("against a mock, contracts that differ only in given need no handler", async () => {
    const twins = ["full", undefined, "空"].map((given, index) =>
      get(`t${index}`, { request: { uri: "/" }, response: { text: `${index}` }, verify: { given } }),
    );
    const mock = await mockOf(twins);
    expect(await report(mock.cwd, ["verify", "--base-url", mock.url])).toMatchObject({ code: 0, passed: 3 });
  });

  test("beforeRequest changes the whole request, and a template sees the change", async () => {
    const { url, seen } = await provider(({ body }) => ({ body }));
    const hook =
      'beforeRequest: (request, contract) => ({ method: "PUT", url: request.url + "?x=1", headers: { X: contract.description }, body: "signed" })';
    const files = {
      "contracts/c.json": [get("a", { response: { text: { template: "${req.content}" } } })],
      "mocoz.config.mjs": config("{}", hook),
    };
    expect((await verify(files, url)).code).toBe(0);
    expect(seen[0]).toMatchObject({ method: "PUT", url: "/a?x=1", headers: { x: "a" }, body: "signed" });
  });
});

describe("starting the provider", () => {
  // It listens late, ignores SIGTERM, and is a grandchild of the shell.
  const SERVER = `process.on("SIGTERM", () => {});
    require("node:fs").writeFileSync("pid.json", String(process.pid));
    setTimeout(() => require("node:http").createServer((q, s) => q.url === "/hang" || s.end("ok")).listen(process.env.PORT, "127.0.0.1"), 200);`;
  const isAlive = (cwd) =>
    run("ps", ["-o", "stat=", "-p", String(readJson(cwd, "pid.json"))]).then(({ stdout }) =>
      /^[^Z\s]/.test(stdout.trim()),
    );

  test("--start waits for it, and ends its process tree", async () => {
    const cwd = project({ "contracts/c.json": [get("a")], "server.cjs": SERVER });
    expect(await report(cwd, ["verify", "--start", "node server.cjs & wait"])).toMatchObject({ code: 0, passed: 1 });
    await expect.poll(() => isAlive(cwd)).toBe(false);
  });

  test("also when mocoz is interrupted", async () => {
    const cwd = project({ "contracts/c.json": [get("hang")], "server.cjs": SERVER });
    const running = launch(process.execPath, [CLI, "verify", "--start", "node server.cjs"], cwd);
    await expect.poll(() => fs.existsSync(`${cwd}/pid.json`)).toBe(true);
    expect((await running.stop("SIGINT")).code).toBe(130);
    await expect.poll(() => isAlive(cwd)).toBe(false);
  });

  test.each([[[]], [["--watch"]]])("a second interruption kills it at once, with the flags %j", async (flags) => {
    const noticing = SERVER.replace("() => {}", '() => require("node:fs").writeFileSync("asked", "")');
    const cwd = project({ "contracts/c.json": [get("hang")], "server.cjs": noticing });
    const running = launch(process.execPath, [CLI, "verify", "--start", "node server.cjs", ...flags], cwd);
    await expect.poll(() => fs.existsSync(`${cwd}/pid.json`)).toBe(true);
    running.child.kill("SIGINT");
    await expect.poll(() => fs.existsSync(`${cwd}/asked`)).toBe(true);
    expect((await running.stop("SIGINT")).code).toBe(130);
    await expect.poll(() => isAlive(cwd)).toBe(false);
  });

  test("a provider that dies shows its output, and one that is there already is not taken for it", async () => {
    const cwd = project({ "contracts/c.json": [get("a")] });
    expect(await mocoz(cwd, ["verify", "--start", "echo no database; exit 3"])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/ended with code 3.*\n {2}\| no database/),
    });
    expect((await mocoz(cwd, ["verify", "--start", "true", "--base-url", (await provider(OK)).url])).stderr).toContain(
      "Something already answers",
    );
    expect(
      (await mocoz(cwd, ["verify", "--wait", "0", "--base-url", `http://127.0.0.1:${await closedPort()}`])).stderr,
    ).toContain("did not answer");
  });
});

test("an unknown certificate fails unless --ca or --insecure is given", async () => {
  const { cert, key } = certificate();
  const url = (await listening(https.createServer({ cert, key }, (_, response) => response.end("ok")))).replace(
    "http",
    "https",
  );
  const files = { "contracts/c.json": [get("a"), get("b", { response: { version: "HTTP/1.1" } })], "ca.pem": cert };
  expect((await verify(files, url)).results.map(({ reason }) => reason)).toEqual(
    Array(2).fill(expect.stringContaining("trust it with --ca")),
  );
  expect((await verify(files, url, "--ca", "ca.pem")).passed).toBe(2);
  expect((await verify(files, url, "--insecure")).passed).toBe(2);
});
