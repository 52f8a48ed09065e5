import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { start } from "../support/cli.js";
import { project, readJson } from "../support/project.js";
import { call, closedPort, mockOf, provider, raw } from "../support/servers.js";

const at = (uri, response, more) => ({ request: { uri }, response, ...more });
const post = (body, headers) => ({ method: "POST", body, headers });

describe("beyond Moco", () => {
  test("a miss names the nearest contracts, with their places and the fields that differed", async () => {
    const many = Array.from({ length: 200 }, (_, index) => at(`/api/thing${index}/list`, {}));
    const order = {
      description: "create_order",
      request: { method: "post", uri: "/orders", json: { sku: "A-1", qty: 1 } },
      response: {},
    };
    const { url } = await mockOf([order, ...many]);
    const wrongField = await call(url, "/orders", post({ sku: "B-2", qty: 1 }));
    expect(wrongField.status).toBe(400);
    expect(wrongField.text).toMatch(
      /Nearest: create_order {2}contracts\/c.json:2\n {2}--> contracts\/c.json:8:16\n.*\n.*\n.*\^ \$.sku: expected "A-1", got "B-2"\n$/,
    );
    for (const slip of ["/api/thing150/lsit", "/pai/thing150/list"])
      expect((await call(url, slip)).text).toMatch(/^.*\n\nNearest: GET \/api\/thing150\/list/);
  });

  test("json_template escapes, keeps types, and json_contains takes more keys", async () => {
    const json_template = {
      id: "${req.json.id}",
      said: "He said ${req.json.text}",
      all: "${req.json.list}",
      none: "${req.json.none}",
      fixed: 1.0,
    };
    const { url } = await mockOf([{ request: { json_contains: { kind: { a: 1 } } }, response: { json_template } }]);
    const body =
      '{"kind":{"a":1,"b":2},"id":9007199254740993,"text":"\\"hi\\"\\n","list":[true,{"x":1.5}],"none":null}';
    expect((await call(url, "/", post(body))).text).toBe(
      '{"id":9007199254740993,"said":"He said \\"hi\\"\\n","all":[true,{"x":1.5}],"none":null,"fixed":1}',
    );
    expect((await call(url, "/", post({ kind: { b: 2 } }))).status).toBe(400);
  });

  test("charsets, header lists, and framing that a contract cannot break", async () => {
    const { url } = await mockOf([
      at("/own", { text: { text: "发票", charset: "GBK" } }),
      at("/header", { json: ["发票"], headers: { "Content-Type": "application/json; charset=gbk" } }),
      at("/list", {
        text: "twelve bytes",
        headers: { Link: ["<a>", "<b>"], "Content-Length": 3, "Transfer-Encoding": "chunked" },
      }),
    ]);
    expect(await call(url, "/own")).toMatchObject({
      bytes: Buffer.from("b7a2c6b1", "hex"),
      headers: { "content-type": "text/plain; charset=gbk" },
    });
    expect((await call(url, "/header")).bytes.toString("hex")).toBe("5b22b7a2c6b1225d");
    for (const method of ["GET", "GET", "HEAD"]) {
      expect(await call(url, "/list", { method })).toMatchObject({
        text: method === "HEAD" ? "" : "twelve bytes",
        lists: { link: ["<a>", "<b>"], "content-length": ["12"] },
      });
    }
  });

  test("a rate limit counts the same URI and body", async () => {
    const { url } = await mockOf([
      at("/long", { limit: { interval: 60_000, allowed: { text: "ok" } } }),
      at("/short", { limit: { interval: 1, allowed: { text: "ok" }, limited: { status: 503 } } }),
    ]);
    const answers = [
      await call(url, "/long", post("a")),
      await call(url, "/long", post("b")),
      await call(url, "/long", post("a")),
    ];
    expect(answers.map(({ status, headers }) => [status, headers["retry-after"]])).toEqual([
      [200, undefined],
      [200, undefined],
      [429, "60"],
    ]);
    await call(url, "/short");
    await sleep(5);
    expect((await call(url, "/short")).status).toBe(200);
  });

  test("latency blocks nobody else, and events are sent as they fall due", async () => {
    const { url } = await mockOf([
      at("/slow", { latency: 600_000 }),
      at("/fast", { text: "now" }),
      at("/sse", { sse: [{ data: "first", delay: 600_000 }, { data: "never" }] }),
    ]);
    http.get(`${url}/slow`).on("error", () => {});
    expect((await call(url, "/fast")).text).toBe("now");
    const [stream] = await once(http.get(`${url}/sse`), "response");
    expect(
      String(
        (
          await once(
            stream.on("error", () => {}),
            "data",
          )
        )[0],
      ),
    ).toBe("data: first\n\n");
  });

  test("an event may be a list of calls, and a failed one is logged", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const { url: hook, seen } = await provider({});
    const calls = [{ url: `http://127.0.0.1:${await closedPort()}/dead` }, { url: `${hook}/2` }];
    const { url } = await mockOf([
      at("/", {}, { on: { complete: [{ put: { url: `${hook}/1`, json: { a: 1 } } }, { async: true, get: calls }] } }),
    ]);
    expect((await call(url, "/")).status).toBe(200);
    await expect.poll(() => logged.mock.calls.join()).toContain("/dead failed: the connection was refused");
    expect(seen.map(({ method, url: uri, body }) => `${method} ${uri} ${body}`)).toEqual(['PUT /1 {"a":1}', "GET /2 "]);
  });

  test("the state header or mock.given chooses among contracts that differ only in given", async () => {
    const mock = await mockOf(["full", "empty"].map((given) => at("/stock", { text: given }, { verify: { given } })));
    const text = async (headers) => (await call(mock.url, "/stock", { headers })).text;
    expect([await text(), await text({ "X-Mocoz-State": "empty" })]).toEqual(["full", "empty"]);
    mock.given("empty");
    expect([await text(), await text({ "X-Mocoz-State": "full" })]).toEqual(["empty", "full"]);
    expect(() => mock.given("emtpy")).toThrow('Did you mean "empty"?');
    mock.reset();
    expect(await text()).toBe("full");
  });

  test("the index answers as a scan in order would", async () => {
    const uri = fc.constantFrom(
      "/a",
      "/a/b",
      "/a/1",
      "/ab",
      "/a/{v}",
      "/{v}/b",
      { startsWith: "/a" },
      { match: "/a/\\d+" },
      { match: "/a.*|/b" },
      { path: "/**/b" },
      { endsWith: "1" },
    );
    const optional = (value) => fc.option(value, { nil: undefined, freq: 2 });
    const digit = fc.constantFrom("1", "2", "3", "4");
    const fields = {
      method: optional(fc.constantFrom("GET", "POST")),
      queries: optional(fc.record({ q: digit })),
      json_contains: optional(fc.record({ n: digit.map(Number) })),
    };
    const narrow = fc.record({ uri, ...fields, headers: fc.record({ X: digit }) });
    const requests = fc.sample(narrow, { seed: 7, numRuns: 400 });
    const contracts = (wrap) =>
      requests.map((request, index) => ({ vars: { v: 1 }, request: wrap(request), response: { text: `${index}` } }));
    // Inside any_of nothing can be indexed.
    const [indexed, scanned] = [
      await mockOf(contracts((request) => request)),
      await mockOf(contracts((request) => ({ any_of: [request] }))),
    ];
    const probe = fc.tuple(
      fc.constantFrom("/a", "/a/b", "/a/1", "/ab", "/b", "/x/b", "/a/x%2Fy", "/z1", "/z"),
      fc.constantFrom("GET", "POST"),
      digit,
      digit,
      digit,
    );
    const answers = new Set();
    for (const [path, method, q, n, X] of fc.sample(probe, { seed: 8, numRuns: 200 })) {
      const ask = ({ url }) =>
        call(url, `${path}?q=${q}`, { method, headers: { X, "Content-Length": 9 }, body: `{"n":${n}.0}` }).then(
          ({ status, text }) => (status === 200 ? text : "miss"),
        );
      const expected = await ask(scanned);
      answers.add(expected);
      expect(await ask(indexed)).toBe(expected);
    }
    expect(answers.size).toBeGreaterThan(20);
  });
});

describe("safety", () => {
  test("a mount and a file name from a request stay in their folder", async () => {
    const contracts = [
      { mount: { dir: "site", uri: "/static" } },
      at("/doc", { file: { name: { template: "site/${req.queries.name}" } } }),
    ];
    const { url, cwd } = await mockOf(contracts, {
      files: { "site/a.txt": "open", "site-private/a.txt": "SECRET", "secret.txt": "SECRET" },
    });
    fs.symlinkSync(`${cwd}/secret.txt`, `${cwd}/site/link.txt`);
    fs.symlinkSync(cwd, `${cwd}/site/up`);
    fs.symlinkSync("a.txt", `${cwd}/site/inner.txt`);
    for (const start of ["/static/", "/doc?name="]) {
      expect((await call(url, `${start}inner.txt`)).text).toBe("open");
      for (const name of [
        "../secret.txt",
        "%2e%2e%2fsecret.txt",
        "..%5csecret.txt",
        "../site-private/a.txt",
        "link.txt",
        "up/secret.txt",
        "a.txt%00",
        `${cwd}/secret.txt`,
      ]) {
        expect(await call(url, start + name), start + name).toMatchObject({
          status: 400,
          text: expect.not.stringContaining("SECRET"),
        });
      }
    }
  });

  test("XML loads no entity", async () => {
    const { url, cwd } = await mockOf([at("/", { text: { template: "${req.xml.b}" } })], {
      files: { "secret.txt": "SECRET" },
    });
    const external = await provider({ body: "SECRET" });
    for (const system of [`file://${cwd}/secret.txt`, external.url]) {
      expect(
        (
          await call(
            url,
            "/",
            post(`<!DOCTYPE a SYSTEM "${system}" [<!ENTITY e SYSTEM "${system}">]><a><b>&e;</b></a>`),
          )
        ).status,
      ).toBe(400);
    }
    expect(external.seen).toEqual([]);
  });

  test("request text cannot add a header line", async () => {
    const { url } = await mockOf([at("/", { headers: { "X-Echo": { template: "${req.queries.q}" } } })]);
    const { headers } = await call(url, "/?q=a%0D%0AX-Forged:%201%C4%8A");
    expect([Buffer.from(headers["x-echo"], "latin1").toString(), headers["x-forged"]]).toEqual([
      "a X-Forged: 1Ċ",
      undefined,
    ]);
  });

  test("a template reaches no prototype, and __proto__ is plain data", async () => {
    const probes = [
      "req.constructor",
      "req.json.constructor",
      "req.headers.toString",
      "req.queries.valueOf",
      "process",
      "globalThis",
      "constructor",
    ];
    const { url } = await mockOf(`[
      { "request": { "uri": "/probe" }, "response": { "text": { "template": "${probes.map((probe) => `\${${probe}???c}`).join(" ")}" } } },
      { "request": { "headers": { "__proto__": "h" }, "queries": { "__proto__": "q" }, "json": { "__proto__": { "a": 1 } } },
        "response": { "headers": { "__proto__": "back" }, "json_template": { "__proto__": "\${req.json['__proto__'].a}" } } }]`);
    expect((await call(url, "/probe", post({}))).text).toBe(probes.map(() => "false").join(" "));
    const answer = await raw(
      new URL(url).port,
      'POST /?__proto__=q HTTP/1.1\r\n__proto__: h\r\nConnection: close\r\nContent-Length: 21\r\n\r\n{"__proto__":{"a":1}}',
    );
    expect(String(answer)).toMatch(/^HTTP\/1.1 200[\s\S]*__proto__: back[\s\S]*\{"__proto__":1\}$/);
    expect({}.a).toBeUndefined();
  });

  test("tapes and failover files keep binary bodies, and lose nothing to concurrent requests", async () => {
    const bytes = Buffer.from([0xff, 0, 0xfe, 10]);
    const real = await provider({ body: bytes });
    const tape = { group: "g", tape: "tape.json", identifier: { template: "${req.queries.id}" } };
    const { url, cwd } = await mockOf([
      at("/save", { record: tape }),
      at("/load", { replay: tape }),
      at("/via", { proxy: { url: real.url, playback: "saved.json" } }),
    ]);
    const ids = ["__proto__", ...Array.from({ length: 30 }, (_, index) => `${index}`)];
    await Promise.all(ids.flatMap((id) => [call(url, `/save?id=${id}`, post(bytes)), call(url, `/via?id=${id}`)]));
    expect([Object.keys(readJson(cwd, "tape.json").content).length, readJson(cwd, "saved.json").length]).toEqual([
      31, 31,
    ]);
    expect([(await call(url, "/load?id=__proto__")).bytes, (await call(url, "/via?id=3")).bytes]).toEqual([
      bytes,
      bytes,
    ]);
    expect(real.seen).toHaveLength(31);
  });

  test("a broken tape is reported, and never written over", async () => {
    const { url, cwd } = await mockOf([at("/", { record: { group: "g", tape: "tape.json" } })], {
      files: { "tape.json": '{ "content": ' },
    });
    expect((await call(url, "/", post("x"))).text).toContain('the file "tape.json" cannot be read');
    expect(fs.readFileSync(`${cwd}/tape.json`, "utf8")).toBe('{ "content": ');
  });

  test("a proxy that leads back to the mock is refused", async () => {
    const port = await closedPort();
    const { url } = await mockOf([], { port, proxy: `http://127.0.0.1:${port}` });
    expect((await call(url, "/")).text).toContain("leads back to this mock");
  });
});

describe("WebSocket", () => {
  const sessions = [
    { request: { text: "join" }, response: { text: "joined", group: "desk" } },
    { request: "news", response: { text: "sent", broadcast: { content: "for the desk", group: "desk" } } },
    { request: { json: '{"all": true}' }, response: { broadcast: { content: "for all" } } },
    { request: { text: { startsWith: "echo" } }, response: { text: { template: "${req.content}!" } } },
    { request: "logo", response: { file: "logo.bin" } },
    { request: "bytes", response: { base64: btoa("hi") } },
  ];
  const contracts = [
    { websocket: { uri: "/live", connected: "welcome", pingpongs: [{ ping: "beat", pong: "alive" }], sessions } },
    { websocket: { uri: "/second", connected: "two" } },
    at("/live", { text: "plain" }),
  ];
  const open = () => mockOf(contracts, { files: { "logo.bin": Buffer.from([0xff]) } });

  async function connect(mock, path = "/live?q=1") {
    const socket = Object.assign(new WebSocket(mock.url.replace("http", "ws") + path), { got: [] });
    socket
      .on("message", (data, isBinary) => socket.got.push(isBinary ? [...data] : String(data)))
      .on("pong", (data) => socket.got.push(`pong ${data}`));
    await once(socket, "open");
    return socket;
  }

  test("text goes out as text, an unknown message gets nothing, every ping gets a pong, and a close is answered", async () => {
    const socket = await connect(await open());
    for (const ping of ["unknown", "beat"]) socket.ping(ping);
    for (const message of ["unknown", Buffer.from("echo é"), "logo", "bytes"]) socket.send(message);
    await expect
      .poll(() => socket.got)
      .toEqual(["welcome", "pong unknown", "pong alive", "echo é!", [0xff], [0x68, 0x69]]);
    socket.close(1000);
    expect((await once(socket, "close"))[0]).toBe(1000);
  });

  test("the first subprotocol that a client offers is accepted", async () => {
    const socket = new WebSocket(`${(await open()).url.replace("http", "ws")}/live`, ["graphql-transport-ws", "chat"]);
    await once(socket, "open");
    expect(socket.protocol).toBe("graphql-transport-ws");
  });

  test("a broadcast reaches a whole group, or all, before the reply", async () => {
    const mock = await open();
    const [a, b, c] = [await connect(mock), await connect(mock), await connect(mock)];
    for (const member of [a, b]) member.send("join");
    await expect.poll(() => a.got.length + b.got.length).toBe(4);
    a.send("news");
    a.send('{ "all":true }');
    await expect
      .poll(() => [a, b, c].map(({ got }) => got.slice(1).join()))
      .toEqual(["joined,for the desk,sent,for all", "joined,for the desk,for all", "for all"]);
  });

  test("several endpoints live beside HTTP, and another upgrade is plain HTTP", async () => {
    const mock = await open();
    const second = await connect(mock, "/second");
    await expect.poll(() => second.got).toEqual(["two"]);
    await expect(connect(mock, "/other")).rejects.toThrow("400");
    expect((await call(mock.url, "/live")).text).toBe("plain");
    expect((await call(mock.url, "/live", post("body", { Connection: "Upgrade", Upgrade: "h2c" }))).text).toBe("plain");
  });
});

test("a text under json that is not JSON matches nothing, and spoils no other contract", async () => {
  const cwd = project({
    "contracts/a.json": [
      { request: { json: "<a/>" }, response: { text: "first" } },
      { request: { uri: "/" }, response: { text: "second" } },
    ],
  });
  const mock = await start(cwd, ["serve"]);
  for (const body of ["<a/>", '"<a/>"'])
    expect((await call(mock.url, "/", { method: "POST", body })).text).toBe("second");
  expect((await mock.stop()).stderr).toContain("Bad JSON text");
});
