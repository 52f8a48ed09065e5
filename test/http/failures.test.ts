import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { mocoz, start } from "../support/cli.js";
import { project, readJson } from "../support/project.js";
import { call, closedPort, listening, mockOf, provider, raw } from "../support/servers.js";

const at = (uri, response) => ({ request: { uri }, response });
const post = (body, headers) => ({ method: "POST", body, headers });
const HEAD = "HTTP/1.1 200 OK\r\n";

function flood(socket, first, chunk) {
  const more = () => {
    while (!socket.destroyed && socket.write(chunk));
  };
  socket.on("drain", more).write(first);
  more();
}

/** Servers that misbehave, and what `verify` says of each. */
const BAD_SERVERS = {
  stalls: [() => {}, "did not answer in full within 1500 ms"],
  "stalls in its body": [
    (socket) => socket.write(`${HEAD}Content-Length: 9\r\n\r\nfo`),
    "did not answer in full within 1500 ms",
  ],
  resets: [(socket) => socket.resetAndDestroy(), "the connection was reset"],
  "cuts its body": [
    (socket) => socket.end(`${HEAD}Content-Length: 9\r\n\r\nfoo`),
    "closed before the response was complete",
  ],
  "cuts its chunks": [
    (socket) => socket.end(`${HEAD}Transfer-Encoding: chunked\r\n\r\n3\r\nfoo\r\n`),
    "closed before the response was complete",
  ],
  "never ends": [(socket) => flood(socket, `${HEAD}\r\n`, Buffer.alloc(65_536)), "larger than 100000 bytes"],
  "speaks no HTTP": [(socket) => socket.end("SSH-2.0\r\n"), "HTTP/1.1 protocol"],
};
const misbehaving = (act) => listening(net.createServer((socket) => socket.once("data", () => act(socket))));

describe("a provider that", () => {
  const verify = (url, contracts = [at("/", { text: "foo" })]) =>
    mocoz(project({ "contracts/c.json": contracts }), [
      "verify",
      "--base-url",
      url,
      "--timeout",
      "1500",
      "--max-response-size",
      "100000",
    ]);
  const oneLine = (cause) => ({
    code: 1,
    stderr: "",
    stdout: expect.stringMatching(new RegExp(`^✗ .*${cause}.*\\n\\n0 passed.*\\n$`)),
  });

  test.each(Object.entries(BAD_SERVERS))("%s is one plain line and exit 1", async (_, [act, cause]) => {
    expect(await verify(await misbehaving(act))).toEqual(oneLine(cause));
  });

  test("is down is one line, however many contracts there are", async () => {
    expect(await verify(`http://127.0.0.1:${await closedPort()}`, [at("/a", {}), at("/b", {}), at("/c", {})])).toEqual(
      oneLine("and 2 more: .*the connection was refused"),
    );
  });

  test.each([
    ["too much", gzipSync(Buffer.alloc(5_000_000)), "larger than 100000 bytes once it is decompressed"],
    ["half a body", gzipSync("foo").subarray(0, 15), "not in the content encoding that it names"],
  ])("compresses %s is one line", async (_, body, cause) => {
    expect(await verify((await provider({ headers: { "Content-Encoding": "gzip" }, body })).url)).toEqual(
      oneLine(cause),
    );
  });
});

describe("an upstream that", () => {
  test.each(Object.entries(BAD_SERVERS))(
    "%s fails only its own request, and is an outage for failover",
    async (name, [act]) => {
      const logged = vi.spyOn(console, "error").mockImplementation(() => {});
      onTestFinished(() => logged.mockRestore());
      const [bad, files] = [
        await misbehaving(act),
        { "saved.json": [{ request: {}, response: { content: "saved" } }] },
      ];
      const contracts = [
        at("/plain", { proxy: bad }),
        at("/failover", { proxy: { url: bad, failover: "saved.json" } }),
      ];
      const { url, cwd } = await mockOf(contracts, { files, limits: { upstreamTimeout: 100, responseBody: 100_000 } });
      if (name !== "never ends")
        expect(
          await call(url, "/plain").then(
            ({ status }) => status,
            () => "cut off",
          ),
        ).toBeOneOf([400, "cut off"]);
      expect((await call(url, "/failover")).text).toBe("saved");
      expect(readJson(cwd, "saved.json")).toEqual(files["saved.json"]);
    },
  );

  test("cannot even be asked gives a 400, and the mock lives on", async () => {
    const proxy = { url: { template: "${req.queries.to}" } };
    const cwd = project({
      "contracts/c.json": [
        { request: { uri: "/proxy" }, response: { proxy } },
        { request: { uri: "/event" }, response: {}, on: { complete: { get: proxy } } },
      ],
    });
    const mock = await start(cwd, ["serve"]);
    for (const to of ["nowhere", "http://[", `http://127.0.0.1:${await closedPort()}`])
      for (const uri of ["/proxy", "/event"]) expect((await call(mock.url, `${uri}?to=${to}`)).status).toBe(400);
    expect(await mock.stop()).toMatchObject({ code: 0 });
  });

  test("never ends is streamed, and let go when the client leaves", async () => {
    let upstream;
    const bad = await misbehaving((socket) => {
      upstream = socket;
      BAD_SERVERS["never ends"][0](socket);
    });
    const [response] = await once(http.get((await mockOf([at("/", { proxy: bad })])).url), "response");
    await once(response, "data");
    response.destroy();
    await expect.poll(() => upstream.destroyed).toBe(true);
  });
});

describe("a client that", () => {
  test("leaves during latency or SSE, or sends malformed HTTP, disturbs nothing", async () => {
    const contracts = [
      at("/slow", { latency: 600_000 }),
      at("/sse", { sse: { delay: 20, events: Array(5000).fill({ data: "x" }) } }),
      at("/ok", { text: "ok" }),
    ];
    const server = await start(project({ "contracts/c.json": contracts }), ["serve"]);
    for (const path of ["/slow", "/sse"]) {
      const socket = net.connect(server.port, "127.0.0.1");
      socket.write(`GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`);
      await expect.poll(() => server.stdout).toContain(path);
      socket.resetAndDestroy();
    }
    for (const bytes of [
      "\0\xff\r\n\r\n",
      "GET / HTTP/9\r\n\r\n",
      "GET /ok HTTP/1.1\r\nNo colon\r\n\r\n",
      "POST /ok HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n",
    ]) {
      expect(String(await raw(server.port, Buffer.from(bytes, "latin1")))).toMatch(/^HTTP\/1.1 400/);
    }
    await once(
      net.connect(server.port, "127.0.0.1").end("POST /ok HTTP/1.1\r\nContent-Length: 50\r\n\r\ncut").resume(),
      "close",
    );
    expect((await call(server.url, "/%zz%ff")).status).toBe(400);
    expect((await call(server.url, "/ok")).text).toBe("ok");
    expect(await server.stop()).toMatchObject({ code: 0, stderr: "" });
  });
});

describe("limits", () => {
  test("a large request body is a 413 that names the flag, with or without a length", async () => {
    const { url } = await mockOf([at("/", { text: "ok" }), { request: { text: "x" }, response: {} }], {
      limits: { requestBody: 1000 },
    });
    expect((await call(url, "/", post(Buffer.alloc(1000)))).text).toBe("ok");
    for (const path of ["/", "/other"]) {
      for (const headers of [{}, { "Transfer-Encoding": "chunked" }]) {
        expect(
          await call(url, path, post(Buffer.alloc(200_000), { Connection: "keep-alive", ...headers })),
        ).toMatchObject({ status: 413, text: expect.stringContaining("--content-length") });
      }
    }
  });

  test("large files and proxied bodies stream whole, in both directions", async () => {
    const big = Buffer.alloc(8_000_000, "0123456789é");
    const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
    const echo = await listening(http.createServer((request, response) => request.pipe(response)));
    const { url } = await mockOf([at("/file", { file: "big.bin" }), at("/echo", { proxy: echo })], {
      files: { "big.bin": big },
    });
    expect(digest((await call(url, "/file")).bytes)).toBe(digest(big));
    expect(await call(url, "/file", { method: "HEAD" })).toMatchObject({
      text: "",
      headers: { "content-length": "8000000" },
    });
    for (const headers of [{}, { "Transfer-Encoding": "chunked" }])
      expect(digest((await call(url, "/echo", post(big, headers))).bytes)).toBe(digest(big));
  });

  test("JSON and XML that are too deep match nothing", async () => {
    const { url } = await mockOf([
      { request: { json_paths: { "$..a": { match: "1" } } }, response: {} },
      { request: { xpaths: { "//a": { exist: "true" } } }, response: {} },
    ]);
    const statuses = (depth) =>
      Promise.all(
        [`${"[".repeat(depth)}{"a":1}${"]".repeat(depth)}`, "<a>".repeat(depth) + "</a>".repeat(depth)].map(
          async (body) => (await call(url, "/", post(body))).status,
        ),
      );
    expect([await statuses(200), await statuses(20_000)]).toEqual([
      [200, 200],
      [400, 400],
    ]);
  });

  test.each([
    ["<#list 1..999999999 as i></#list>", "steps"],
    ["<#list 1..900 as i><#list 1..900 as j><#list 1..900 as k></#list></#list></#list>", "steps"],
    ["<#assign s = 'xx'><#list 1..99 as i><#assign s += s></#list>", "characters"],
    ["${'x'?left_pad(999999999)}", "characters"],
    ["<#macro m><@m/></#macro><@m/>", "nested deeper"],
    ["<#assign n = 99><#list 1..99 as i><#assign n = n * n></#list>", "digits"],
    ["${'1e999999999'?number}", "digits"],
  ])("a runaway template is stopped: %s", async (template, limit) => {
    const { url } = await mockOf([at("/", { text: { template } })], { limits: { templateSteps: 50_000 } });
    expect(await call(url, "/")).toMatchObject({ status: 400, text: expect.stringContaining(limit) });
  });

  test.each([
    [{ text: { match: "(a+)+b" } }, "a".repeat(60)],
    [{ text: { match: ".*a.*a.*a.*a.*b" } }, "a".repeat(50_000)],
    [{ json_paths: { "$[?(@ =~ /(a|a)*b/)]": "x" } }, `["${"a".repeat(60)}"]`],
    [{ json: "1", json_match: { $: { pattern: "^(a+)+b" } } }, `"${"a".repeat(60)}"`],
  ])("a pattern that backtracks without end is stopped: %j", async (request, body) => {
    const { url } = await mockOf([{ request, response: {} }, at("/ok", {})]);
    expect(await call(url, "/", post(body))).toMatchObject({
      status: 400,
      text: expect.stringContaining("backtracks too much"),
    });
    expect((await call(url, "/ok")).status).toBe(200);
  });
});

test("a tape opens whole after kill -9 while it is written", async () => {
  const tape = { group: "g", tape: "contracts/tape.json", identifier: { template: "${req.queries.id}" } };
  const cwd = project({ "contracts/c.json": [at("/save", { record: tape }), at("/load", { replay: tape })] });
  const body = "x".repeat(400_000);
  for (let round = 0; round < 4; round++) {
    const server = await start(cwd, ["serve", "-q"]);
    await call(server.url, `/save?id=kept${round}`, post(body));
    const watcher = fs.watch(`${cwd}/contracts`, () => server.child.kill("SIGKILL"));
    await Promise.allSettled(Array.from({ length: 5 }, (_, id) => call(server.url, `/save?id=${id}`, post(body))));
    await server.ended;
    watcher.close();
    expect(Object.values(readJson(cwd, "contracts/tape.json").content).every(({ content }) => content === body)).toBe(
      true,
    );
  }
  const { url } = await start(cwd, ["serve", "-q"]);
  for (const id of ["kept0", "kept3"]) expect((await call(url, `/load?id=${id}`)).text).toHaveLength(body.length);
});
