import { once } from "node:events";
import fs from "node:fs";
import https from "node:https";
import net from "node:net";
import { describe, expect, test } from "vitest";
import { certificate } from "../support/certificate.js";
import { CLI, launch, mocoz, run, start, untilListening } from "../support/cli.js";
import { project, ROOT, write } from "../support/project.js";
import { call, closedPort, listening, provider } from "../support/servers.js";

const says = (uri, text) => [{ description: text, request: { uri }, response: { text } }];
const textAt = async ({ url }, uri) => (await call(url, uri)).text;

describe("running", () => {
  test("it prints its URL, logs one plain line a request, and closes on a signal", async () => {
    for (const signal of ["SIGINT", "SIGTERM"]) {
      const server = await start(project({ "contracts/c.json": says("/hello", "hi") }), ["serve"]);
      await textAt(server, "/hello");
      await textAt(server, "/helo");
      const { code, stdout, stderr } = await server.stop(signal);
      expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
      expect(stdout.split("\n")).toEqual([
        `mocoz is serving 1 contract at ${server.url}`,
        `Its page is ${server.url}/__mocoz/`,
        "200 GET /hello  hi",
        '400 GET /helo  no match. Nearest: hi (contracts/c.json:2) uri: expected "/hello", got "/helo"',
        "",
      ]);
    }
  });

  test("a busy port, a bad flag and a bad file are one message and exit 2", async () => {
    const cwd = project({ "contracts/c.json": says("/", "a"), "bad.json": '[{ "respons": {} }]' });
    const busy = new URL(await listening(net.createServer())).port;
    for (const [args, message] of [
      [["serve", "-p", busy], `mocoz: Port ${busy} is in use.`],
      [["serve", "-p", "http"], "mocoz: --port is a whole number from 0 to 65535"],
      [["serve", "--prox", "x"], 'Did you mean "--proxy"?'],
      [["serve", "-p", "0", "--proxy", "localhost"], "must be an http or https URL"],
      [["serve", "contracts", "bad.json"], 'Did you mean "response"?'],
      [["http"], "needs -c FILE or -g FILE"],
      [["https", "-c", "contracts/c.json"], "HTTPS needs"],
    ]) {
      expect(await mocoz(cwd, args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
    }
  });

  test("plain contracts load no library", async () => {
    const spy =
      'process.on("exit", () => console.error(Object.keys(require.cache).filter((name) => name.includes("node_modules"))));';
    const cwd = project({
      "contracts/c.json": [{ request: { uri: { match: "/a.*" }, json_paths: { a: "1" } }, response: { json: {} } }],
      "spy.cjs": spy,
    });
    const server = await start(cwd, ["serve", "-q"], { NODE_OPTIONS: "--require ./spy.cjs" });
    expect((await call(server.url, "/a", { method: "POST", body: { a: 1 } })).status).toBe(200);
    expect((await server.stop()).stderr).toBe("[]\n");
  });

  test("--var, --cors, --proxy and --proxy-path", async () => {
    const real = await provider(({ method, url, body }) => ({ status: 202, body: `${method} ${url} ${body}` }));
    const flags = [
      "--var",
      "who=ann",
      "--cors",
      "--proxy",
      `${real.url}/base`,
      "--proxy-path",
      "/api",
      "--proxy-path",
      "/v2",
    ];
    const { url } = await start(project({ "contracts/c.json": says("/api/me", "{who}") }), ["serve", ...flags]);
    const origin = { Origin: "http://app.test" };
    expect(await call(url, "/api/me", { headers: origin })).toMatchObject({
      text: "ann",
      headers: { "access-control-allow-origin": "http://app.test" },
    });
    expect(await call(url, "/v2/a%2Fb?q=1", { method: "PUT", body: "x" })).toMatchObject({
      status: 202,
      text: "PUT /base/v2/a%2Fb?q=1 x",
    });
    expect((await call(url, "/other")).status).toBe(400);
    const preflight = await call(url, "/anything", {
      method: "OPTIONS",
      headers: { ...origin, "Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "x-key" },
    });
    expect(preflight).toMatchObject({
      status: 204,
      headers: { "access-control-allow-methods": "PUT", "access-control-allow-headers": "x-key" },
    });
  });
});

describe("Moco's command line", () => {
  test("http takes many files and a free port, and stops through its shutdown port", async () => {
    const cwd = project({ "a.json": says("/a", "a"), "b.json": says("/b", "b") });
    const port = String(await closedPort());
    const server = await untilListening(
      launch(process.execPath, [CLI, "http", "-c", "a.json", "b.json", "-s", port, "-q"], cwd),
    );
    expect([await textAt(server, "/a"), await textAt(server, "/b")]).toEqual(["a", "b"]);
    await once(net.connect(Number(port), "127.0.0.1").end("something else\n").resume(), "close");
    expect(await textAt(server, "/a")).toBe("a");
    expect((await mocoz(cwd, ["shutdown", "-s", port])).code).toBe(0);
    expect((await server.ended).code).toBe(0);
    expect((await mocoz(cwd, ["shutdown", "-s", port])).stderr).toContain("No mock has its shutdown port");
  });

  test("version", async () => {
    expect((await mocoz(ROOT, ["version"])).stdout).toBe(
      `${JSON.parse(fs.readFileSync(`${ROOT}/package.json`)).version}\n`,
    );
  });

  test("socket answers raw messages, in order, and stays open", async () => {
    const contracts = [
      { request: { text: "slow" }, response: { text: "late", latency: 30 } },
      { request: { json_paths: { "$.n": "1" } }, response: { seq: [{ text: "one" }, { json: { n: 2 } }] } },
      { request: { text: { startsWith: "echo" } }, response: { text: { template: "<${req.content}>" } } },
    ];
    const server = await start(project({ "c.json": contracts }), ["socket", "-c", "c.json"]);
    const socket = net.connect(server.port, "127.0.0.1");
    const ask = async (message) => String((await once(socket.write(message) && socket, "data"))[0]);
    expect([await ask("slow"), await ask('{"n":1}'), await ask('{"n": 1}')]).toEqual(["late", "one", '{"n":2}']);
    socket.write("slow\n");
    await expect.poll(() => server.stdout).toContain("no match");
    socket.end("echo 1\n");
    expect(String(Buffer.concat(await socket.toArray()))).toBe("<echo 1\n>");
  });

  const { cert, key, pkcs12 } = certificate();
  const files = { "c.json": says("/", "secure"), "store.p12": pkcs12, "cert.pem": cert, "key.pem": key };
  const jks = `${ROOT}/test/fixtures/localhost.jks`;

  test.each([
    [["https", "-c", "c.json", "--https", jks, "--cert", "key-pw", "--keystore", "store-pw"]],
    [["https", "-c", "c.json", "-https", "store.p12", "-cert", "store-pw", "-keystore", "store-pw"]],
    [["serve", "c.json", "--cert", "cert.pem", "--key", "key.pem"]],
  ])("HTTPS: %j", async (args) => {
    const { url } = await start(project(files), args);
    const trust = args.includes(jks) ? { rejectUnauthorized: false } : { ca: cert };
    const [response] = await once(https.get(url, { agent: false, ...trust }), "response");
    expect(String(Buffer.concat(await response.toArray()))).toBe("secure");
  });

  test.each([jks, "store.p12"])("a wrong password is said plainly: %s", async (store) => {
    const args = ["https", "-c", "c.json", "--https", store, "--cert", "wrong", "--keystore", "wrong"];
    expect(await mocoz(project(files), args)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^mocoz: .*the password is wrong.*\n$/),
    });
  });
});

describe("reloading", () => {
  test("an edit, a rename-over save, a new file in a new folder, and a removal", async () => {
    const cwd = project({ "contracts/a.json": says("/a", "1") });
    const server = await start(cwd, ["serve", "-q"]);
    write(cwd, { "contracts/a.json": says("/a", "2") });
    await expect.poll(() => textAt(server, "/a")).toBe("2");
    for (const text of ["3", "4"]) {
      write(cwd, { "contracts/.a.swap": says("/a", text) });
      fs.renameSync(`${cwd}/contracts/.a.swap`, `${cwd}/contracts/a.json`);
      await expect.poll(() => textAt(server, "/a")).toBe(text);
    }
    write(cwd, { "contracts/new/deep/b.json": says("/b", "b") });
    await expect.poll(() => textAt(server, "/b")).toBe("b");
    fs.rmSync(`${cwd}/contracts/a.json`);
    await expect.poll(() => textAt(server, "/a")).toContain("No contract matches");
  });

  test("a new file that fits a settings file's glob", async () => {
    const cwd = project({ "s.json": [{ include: "mocks/*.json", context: "/v1" }], "mocks/a.json": [] });
    const server = await start(cwd, ["http", "-g", "s.json"]);
    write(cwd, { "mocks/b.json": says("/b", "b") });
    await expect.poll(() => textAt(server, "/v1/b")).toBe("b");
  });

  test("a broken edit keeps the last good set, and prints the error", async () => {
    const cwd = project({ "contracts/a.json": says("/a", "good") });
    const server = await start(cwd, ["serve"]);
    write(cwd, { "contracts/a.json": '[{ "request": ' });
    await expect.poll(() => server.stderr).toMatch(/contracts\/a.json:1:15[\s\S]*Still serving/);
    expect(await textAt(server, "/a")).toBe("good");
    write(cwd, { "contracts/a.json": says("/a", "mended") });
    await expect.poll(() => textAt(server, "/a")).toBe("mended");
  });

  test("100 reloads under load fail no request", async () => {
    const cwd = project({ "contracts/a.json": says("/a", "0") });
    const server = await start(cwd, ["serve", "-q"]);
    const statuses = new Set();
    for (let edit = 1; edit <= 100; edit++) {
      write(cwd, { "contracts/a.json": says("/a", String(edit)) });
      const wave = async () => {
        const answers = await Promise.all(Array.from({ length: 4 }, () => fetch(`${server.url}/a`)));
        for (const { status } of answers) statuses.add(status);
        return (await Promise.all(answers.map((answer) => answer.text()))).at(-1);
      };
      await expect.poll(wave, { interval: 1 }).toBe(String(edit));
    }
    expect([...statuses]).toEqual([200]);
  });
});

const hasScript =
  process.platform === "linux" && (await import("node:child_process")).spawnSync("script", ["--version"]).status === 0;

describe.runIf(hasScript)("on a terminal", () => {
  const inTerminal = (cwd, command) =>
    launch("script", ["-qefc", `node ${CLI} ${command}`, "/dev/null"], cwd, { NO_COLOR: "", TERM: "xterm" });

  test("the console lists, shows, toggles, pins and breaks, and the log has colour", async () => {
    const contracts = [
      {
        description: "stock",
        request: { uri: "/a" },
        response: { one_of: [{ text: "ok" }, { status: 503, text: "down" }] },
      },
      { scenario: { name: "my cart", state: "is full" }, request: { uri: "/cart" }, response: {} },
    ];
    const server = inTerminal(project({ "contracts/c.json": contracts }), "serve -p 0");
    await expect.poll(() => server.stdout).toContain("Type help");
    const [url] = /http:\/\/[\d.:]+/.exec(server.stdout);
    const type = async (line, answer) => {
      server.stdout = "";
      server.child.stdin.write(`${line}\n`);
      await expect.poll(() => server.stdout).toContain(answer);
    };
    await type("help", "toggle ID");
    await type("list", "1  on   GET /a  200/503  0 hits  stock");
    await type("info 1", '"one_of"');
    await type("response 1 503", "503 (pinned)");
    expect(await call(url, "/a")).toMatchObject({ status: 503, text: "down" });
    await expect.poll(() => server.stdout).toContain("\u001b[32m503");
    await type("response 1 418", "418 (pinned)");
    expect(await call(url, "/a")).toMatchObject({ status: 418, text: "" });
    await type("fault 1 reset", "fault: reset");
    await expect(call(url, "/a")).rejects.toThrow();
    await expect.poll(() => server.stdout).toContain("\u001b[31mreset");
    await type("fault 1 rest", 'Did you mean "reset"?');
    await type("scenario my cart is full", "my cart: is full");
    await type("list", "GET /cart  200  due");
    await type("reset", "as it is written");
    await type("list", "GET /cart  200  waiting");
    await type("toggle 1", "off");
    expect((await call(url, "/a")).text).toContain("(switched off)");
    await type("toggle 9", "There is no contract 9.");
    server.child.stdin.write("quit\n");
    expect((await server.ended).code).toBe(0);
  });

  test("verify shows live progress, which a pipe does not get", async () => {
    const cwd = project({ "contracts/c.json": says("/a", "a") });
    const { url } = await provider({ body: "a" });
    expect((await inTerminal(cwd, `verify --base-url ${url}`).ended).stdout).toContain("1/1 verified");
    expect((await run(process.execPath, [CLI, "verify", "--base-url", url], cwd)).stderr).toBe("");
  });
});
