import { once as event } from "node:events";
import net from "node:net";
import * as dsl from "mocoz/dsl";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { run } from "../support/cli.js";
import { linkPackages, project, ROOT, read, readJson } from "../support/project.js";
import { call, closedPort, mockOf, provider, raw, verifyAll } from "../support/servers.js";

const { uri, method, query, header, cookie, form, text, file, json, xml, xpath, jsonPath, status, template, seq } = dsl;
const FILES = {
  "root/foo.txt": "foo",
  "root/foo.json": '{ "foo": "bar" }',
  "root/foo.xml": "<a>foo</a>",
  "root/events.txt": "data: a\n",
  "root/hi.ftl": "hi ${who}",
};
const post = (body, headers) => ({ method: "POST", body, headers });

async function started(build, options) {
  const cwd = project(FILES);
  const mock = dsl.httpServer({ cwd, fileRoot: "root", ...options });
  build(mock);
  onTestFinished(() => mock.close());
  return Object.assign(await mock.start(), { cwd });
}

describe("matchers", () => {
  const HEADERS = (headers) => ["/", { headers }];
  const BODY = (body) => ["/", post(body)];

  /** A matcher, a request that it takes, and one that it does not. */
  test.each([
    ["uri", uri("/hello"), ["/hello"], ["/hello2"]],
    ["uri pattern", uri.matches(/\/hello.+/), ["/hello2"], ["/hello"]],
    ["uri prefix", uri.startsWith("/a"), ["/ab"], ["/b"]],
    ["uri suffix", uri.endsWith("b"), ["/ab"], ["/ba"]],
    ["uri part", uri.contains("b"), ["/abc"], ["/ac"]],
    ["uri path", uri.path("/a/{id}"), ["/a/1"], ["/a/1/2"]],
    ["method", method("get"), ["/"], BODY("x")],
    ["text", text(" foo "), BODY(" foo "), BODY("foo")],
    ["text pattern", text.matches(/hello[[&]{/i), BODY("HELLO[{"), BODY("hello")],
    ["binary", dsl.binary(Uint8Array.of(1, 255)), BODY(Buffer.of(1, 255)), BODY(Buffer.of(1, 254))],
    ["file", file("foo.txt"), BODY("foo"), BODY("bar")],
    ["header", header("Content-Type").eq("application/json"), HEADERS({ "content-type": "application/json" }), ["/"]],
    [
      "header pattern",
      header("Content-Type").matches(/.+json/),
      HEADERS({ "content-type": "a/json" }),
      HEADERS({ "content-type": "json" }),
    ],
    ["header prefix", header("A").startsWith("Bearer "), HEADERS({ A: "Bearer x" }), HEADERS({ A: "Bearerx" })],
    ["absent header", header("A").exists(false), ["/"], HEADERS({ A: "" })],
    ["query", query("foo", "bar"), ["/?foo=bar"], ["/?foo=baz"]],
    ["query pattern", query("foo").matches(/.+bar/), ["/?foo=xbar"], ["/?foo=bar"]],
    ["cookie", cookie("foo").eq("bar"), HEADERS({ Cookie: "foo=bar" }), HEADERS({ Cookie: "foo=baz" })],
    ["cookie pattern", cookie("foo").matches(".+bar"), HEADERS({ Cookie: "foo=xbar" }), HEADERS({ Cookie: "foo=bar" })],
    ["form", form("foo").eq("bar"), BODY("foo=bar"), BODY("foo=baz")],
    ["form pattern", form("foo").matches(/ba.+/), BODY("foo=baz"), BODY("foo=ba")],
    ["xml", xml("<body>something</body>"), BODY("<body>something</body>\n"), BODY("<body/>")],
    ["xml file", xml(file("foo.xml")), BODY("<a >foo</a>"), BODY("<a/>")],
    ["xpath", xpath("/r/id/text()").eq("foo"), BODY("<r><id>foo</id></r>"), BODY("<r/>")],
    ["xpath pattern", xpath("/r/id/text()").matches(/fo.+/), BODY("<r><id>fox</id></r>"), BODY("<r><id>fo</id></r>")],
    ["json text", json('{"foo": "bar"}'), BODY({ foo: "bar" }), BODY({})],
    ["json value", json({ id: 9007199254740993n }), BODY('{"id":9007199254740993}'), BODY('{"id":9007199254740992}')],
    ["json file", json(file("foo.json")), BODY({ foo: "bar" }), BODY({ foo: 1 })],
    ["partial json", dsl.jsonContains({ a: 1 }), BODY({ a: 1, b: 2 }), BODY({ b: 2 })],
    ["json path", jsonPath("$.foo").eq("bar"), BODY({ foo: "bar" }), BODY({ foo: "x" })],
    ["json path pattern", jsonPath("$.foo").matches(/.+bar/), BODY({ foo: "xbar" }), BODY({ foo: "bar" })],
    ["json struct", dsl.struct(json({ a: 1 })), BODY({ a: 2 }), BODY({ a: "2" })],
    ["xml struct", dsl.struct(xml("<a>1</a>")), BODY("<a>2</a>"), BODY("<b>2</b>")],
    ["and", uri("/hello").and(method("post")), ["/hello", post("x")], ["/hello"]],
    ["and on one field", dsl.and(uri.startsWith("/a"), uri.endsWith("z")), ["/az"], ["/ay"]],
    ["or", uri("/a").or(uri("/b")), ["/b"], ["/c"]],
    ["not", dsl.not(query("a").exists()).and(query("b").exists().not()), ["/"], ["/?b"]],
    [
      "conditional",
      uri("/").and(
        dsl.conditional(({ json: body }) => body?.n > 1),
        dsl.conditional(({ method: name }) => name === "POST"),
      ),
      BODY({ n: 2 }),
      BODY({ n: 1 }),
    ],
  ])("%s", async (name, matcher, taken, refused) => {
    const mock = await started((each) => each.when(matcher).describe(name).respond(status(204)));
    expect([(await call(mock.url, ...taken)).status, (await call(mock.url, ...refused)).status]).toEqual([204, 400]);
    mock.verify(matcher, dsl.once());
    if (name === "conditional")
      return expect(() => mock.contracts()).toThrow(/there is one in: conditional \(test\/dsl\/dsl.test.ts:\d+\)/);
    const served = await mockOf(
      JSON.stringify(mock.contracts(), (_, value) => (typeof value === "bigint" ? `<${value}>` : value)).replace(
        /"<(\d+)>"/,
        "$1",
      ),
      { files: FILES },
    );
    expect([(await call(served.url, ...taken)).status, (await call(served.url, ...refused)).status]).toEqual([
      204, 400,
    ]);
  });

  test("version, on both sides", async () => {
    const mock = await started((each) =>
      each.when(dsl.version("HTTP/1.0")).respond("old").when(uri("/")).respond(dsl.version("HTTP/1.0")),
    );
    expect(String(await raw(mock.port, "GET /x HTTP/1.0\r\n\r\n"))).toMatch(/old$/);
    expect(String(await raw(mock.port, "GET / HTTP/1.1\r\nConnection: close\r\n\r\n"))).toMatch(/^HTTP\/1.0 200/);
  });
});

describe("responses", () => {
  test.each([
    ["text", [text(" foo ")], { text: " foo " }],
    ["a charset", [text("é", { charset: "latin1" })], { bytes: Buffer.of(0xe9) }],
    ["file", [file("foo.txt")], { text: "foo" }],
    ["a file name template", [file(template("${req.queries.q}.txt"))], { text: "foo" }],
    ["a template file", [dsl.templateFile("hi.ftl", { who: "ann" })], { text: "hi ann" }],
    [
      "headers",
      [dsl.headers({ "Content-Type": "json", Accept: "html" })],
      { headers: { "content-type": "json", accept: "html" } },
    ],
    ["a header twice", [header("A", "1"), header("a", template("${req.method}"))], { lists: { a: ["1", "GET"] } }],
    [
      "cookies",
      [cookie("foo", "bar"), cookie("s", "1", { path: "/", httpOnly: true })],
      { lists: { "set-cookie": ["foo=bar", "s=1; Path=/; HttpOnly"] } },
    ],
    ["a status with a text", [status(400), text("BAD REQUEST")], { status: 400, text: "BAD REQUEST" }],
    [
      "json",
      [json({ ok: true })],
      { text: '{"ok":true}', headers: { "content-type": "application/json; charset=utf-8" } },
    ],
    ["a json template", [dsl.jsonTemplate({ n: "${req.queries?size}" })], { text: '{"n":1}' }],
    ["a template with vars", [template("${a} ${b[0]}", { a: "x", b: query("q") })], { text: "x foo" }],
    ["text from a function", [text(async ({ queries }) => queries.q)], { text: "foo" }],
    ["json from a function", [json(({ uri: path }) => ({ path }))], { text: '{"path":"/"}' }],
    ["bytes from a function", [dsl.binary(() => Uint8Array.of(255))], { bytes: Buffer.of(255) }],
    [
      "a function that throws",
      [text(() => Promise.reject(new Error("no luck")))],
      { status: 400, text: expect.stringContaining("no luck") },
    ],
    [
      "transform",
      [
        text("abc")
          .transform((bytes) => bytes.map((byte) => byte + 1))
          .transform(async (bytes) => `${bytes}!`),
      ],
      { text: "bcd!" },
    ],
    ["redirect", [dsl.redirectTo("/target")], { status: 302, headers: { location: "/target" } }],
    [
      "attachment",
      [dsl.attachment("a.txt", file("foo.txt"))],
      { text: "foo", headers: { "content-disposition": "attachment; filename=a.txt" } },
    ],
    ["cors", [dsl.cors({ allowOrigin: "*" })], { headers: { "access-control-allow-origin": "*" } }],
    [
      "sse",
      [dsl.sse(dsl.event("m", "a", "b").id(1).retry(5).delay(1), dsl.data("c")).delay(1)],
      { text: "id: 1\nevent: m\nretry: 5\ndata: a\ndata: b\n\ndata: c\n\n" },
    ],
    ["sse from a file", [dsl.sse(file("events.txt"))], { text: "data: a\n\n" }],
  ])("%s", async (_, answers, expected) => {
    const { url } = await started((mock) => mock.when(uri("/")).respond(...answers));
    expect(await call(url, "/?q=foo", { headers: { Origin: "http://a.test" } })).toMatchObject(expected);
  });

  test.each([
    ["seq", seq("foo", "bar", [status(503), "blah"]), ["foo", "bar", "blah", "blah"]],
    ["cycle", dsl.cycle("a", "b"), ["a", "b", "a", "b"]],
    ["oneOf", dsl.oneOf("a", "b"), ["a", "a", "a", "a"]],
    [
      "limit",
      dsl.limit({ interval: 60_000, allowed: "ok", limited: "slow down" }),
      ["ok", "slow down", "slow down", "slow down"],
    ],
  ])("%s", async (_, answer, texts) => {
    const { url } = await started((mock) => mock.respond(answer));
    for (const expected of texts) expect((await call(url, "/")).text).toBe(expected);
  });

  test("latency", async () => {
    const { url } = await started((mock) => mock.respond(dsl.latency(0.05, "second")));
    const before = performance.now();
    await call(url, "/");
    expect(performance.now() - before).toBeGreaterThanOrEqual(45);
  });

  test("proxies: single, batch, failover and playback", async () => {
    const real = await provider(({ url }) => ({
      status: real.seen.length > 4 ? 500 : 200,
      body: `${url} ${real.seen.length}`,
    }));
    const { url, cwd } = await started((mock) => {
      mock.when(uri("/single")).respond(dsl.proxy(`${real.url}/one`));
      mock
        .when(method("GET").and(uri.matches("/proxy/.*")))
        .respond(dsl.proxy(dsl.from("/proxy").to(`${real.url}/target`)));
      mock.when(uri("/failover")).respond(dsl.proxy(real.url, dsl.failover("failover.json", 500)));
      mock.proxy(dsl.from("/played").to(real.url), dsl.playback("playback.json"));
    });
    const texts = [];
    for (const path of ["/single", "/proxy/a", "/failover", "/played/b", "/played/b", "/failover"])
      texts.push((await call(url, path)).text);
    expect(texts).toEqual(["/one 1", "/target/a 2", "/ 3", "/b 4", "/b 4", "/ 3"]);
    expect(readJson(cwd, "root/playback.json")).toHaveLength(1);
  });

  test("record and replay", async () => {
    const identifier = template("${req.queries.id}");
    const { url } = await started((mock) =>
      mock
        .when(uri("/save"))
        .respond(dsl.record({ identifier }))
        .when(uri("/load"))
        .respond(dsl.replay({ identifier, modifier: template("<${req.content}>") })),
    );
    await call(url, "/save?id=1", post("kept"));
    expect((await call(url, "/load?id=1")).text).toBe("<kept>");
  });

  test("events, of one contract and of all, waited for or async", async () => {
    const { url: hook, seen } = await provider({});
    const { url } = await started((mock) => {
      mock
        .when(uri("/"))
        .respond("ok")
        .on(dsl.complete(dsl.post(`${hook}/own`, json({ a: 1 }), header("K", "v"))));
      mock.on(dsl.complete(dsl.get(`${hook}/all`), dsl.async(dsl.get(`${hook}/later`), 5)));
    });
    await call(url, "/");
    expect(seen.slice(0, 2)).toMatchObject([{ url: "/own", body: '{"a":1}', headers: { k: "v" } }, { url: "/all" }]);
    await expect.poll(() => seen[2]?.url).toBe("/later");
  });
});

describe("the server", () => {
  test("context, port, several behaviours, mount and resource", async () => {
    const port = await closedPort();
    const mock = await started(
      (each) => {
        each.mount(".", "/files", { includes: ["*.txt"], respond: header("A", "1") });
        each.resource("users", {
          get: [{ id: 1, respond: json({ id: 1 }) }],
          resources: [{ id: "*", name: "posts", post: [{ when: text("hi"), respond: status(201) }] }],
        });
        each.when(method("get")).respond(text("get")).when(method("post")).respond(text("post"));
      },
      { context: "/hello", port },
    );
    expect(mock.port).toBe(port);
    const answers = [
      ["/hello/files/foo.txt"],
      ["/hello/users"],
      ["/hello/users/2"],
      ["/hello/users/2/posts", post("hi")],
      ["/hello/x"],
      ["/hello", post("x")],
    ];
    expect(
      (await Promise.all(answers.map((args) => call(mock.url, ...args)))).map((each) => `${each.status} ${each.text}`),
    ).toEqual(["200 foo", '200 [{"id":1}]', "404 ", "201 ", "200 get", "200 post"]);
    expect((await call(mock.url, "/x")).status).toBe(400);
  });

  test("contracts may be added while it runs, WebSockets too, and a seq keeps its place", async () => {
    const mock = await started((each) => each.when(uri("/seq")).respond(seq("1", "2")));
    await call(mock.url, "/seq");
    mock.webSocket("/ws", { sessions: [{ when: text("hi"), respond: text(({ text: said }) => `${said}!`) }] });
    const socket = new WebSocket(`ws://127.0.0.1:${mock.port}/ws`);
    await event(socket, "open");
    socket.send("hi");
    expect(String((await event(socket, "message"))[0])).toBe("hi!");
    expect((await call(mock.url, "/seq")).text).toBe("2");
    mock.verify("GET /seq", dsl.times(2));
  });

  test("a socket server", async () => {
    const mock = dsl.socketServer();
    onTestFinished(() => mock.close());
    mock.when(text("ping")).respond("pong");
    await mock.start();
    expect(String(Buffer.concat(await net.connect(mock.port, "127.0.0.1").end("ping").toArray()))).toBe("pong");
  });

  test("contracts() is JSON that verifies the provider", async () => {
    const mock = dsl.httpServer();
    mock
      .when(uri("/orders/{id}"))
      .vars({ id: 7 })
      .respond(json({ id: "{id}" }))
      .verifyWith({ necessity: true })
      .describe("read");
    expect(mock.contracts()).toEqual([
      {
        description: "read",
        vars: { id: 7 },
        request: { uri: "/orders/{id}" },
        response: { json: { id: "{id}" } },
        verify: { necessity: true },
      },
    ]);
    await verifyAll(mock.contracts(), (await provider({ body: { id: 7, more: 1 } })).url);
    await expect(verifyAll(mock.contracts(), (await provider({ body: { id: 8 } })).url)).rejects.toThrow("$.id");
  });

  test("misuse from JavaScript is refused at once", () => {
    const mock = dsl.httpServer();
    expect(() => mock.url).toThrow("not running");
    expect(() => mock.when(query("q"))).toThrow("not yet a matcher");
    expect(() => mock.respond(uri("/"))).toThrow("Expected a response");
    expect(() => mock.respond(text("a"), json(1))).toThrow("only one body");
    expect(() => mock.respond(status(42))).toThrow("from 100 to 999");
    expect(() => mock.when(uri.matches("("))).toThrow("Bad regular expression");
    expect(() => mock.respond(template("${"))).toThrow("Bad template");
    expect(mock.contracts()).toEqual([]);
  });

  test("misuse from TypeScript is a type error", { tags: "slow" }, async () => {
    const args = [
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--target",
      "es2023",
      "--lib",
      "esnext",
      "--types",
      "node",
      "test/dsl/usage.ts",
    ];
    expect(await run(process.execPath, ["node_modules/typescript/bin/tsc", ...args], ROOT)).toEqual({
      code: 0,
      stdout: "",
      stderr: "",
    });
  });
});

describe("request verification", () => {
  const contracts = ["a", "b"].map((name) => ({
    description: name,
    request: { uri: `/${name}` },
    response: { text: name },
  }));

  test("counts, by matcher or by description", async () => {
    const mock = await mockOf(contracts);
    for (const path of ["/a?n=1", "/a?n=2", "/nowhere"]) await call(mock.url, path, post({ x: 1 }, { Cookie: "c=1" }));
    const holds = (selector, times) => {
      try {
        mock.verify(selector, times);
        return true;
      } catch (error) {
        expect(error.name).toBe("RequestVerificationError");
        return false;
      }
    };
    const counts = [
      dsl.never(),
      dsl.once(),
      dsl.times(2),
      dsl.atLeast(2),
      dsl.atLeast(3),
      dsl.atMost(2),
      dsl.atMost(1),
      dsl.between(1, 2),
      dsl.between(3, 4),
      undefined,
    ];
    for (const selector of ["a", uri("/a")])
      expect(counts.map((times) => holds(selector, times))).toEqual([
        false,
        false,
        true,
        true,
        false,
        true,
        false,
        true,
        false,
        true,
      ]);
    expect([holds(dsl.unexpected(), dsl.once()), holds(dsl.unexpected()), holds("b")]).toEqual([true, false, false]);
    expect(() => mock.verify("c")).toThrow('No contract has the description "c"');
    expect(() => mock.verify(uri("/a").and(query("n", 3)))).toThrow(
      'The nearest requests:\n  POST /a?n=1\n    queries.n: expected "3", got "1"',
    );
    expect(mock.requests()[0]).toMatchObject({
      method: "POST",
      uri: "/a",
      queries: { n: "1" },
      cookies: { c: "1" },
      json: { x: 1 },
      contract: "a",
      status: 200,
    });
    expect(mock.unused().map(({ description }) => description)).toEqual(["b"]);
    mock.reset();
    expect([mock.requests(), mock.unused().length, holds(dsl.unexpected())]).toEqual([[], 2, true]);
  });

  test.each([[{ journalEntries: 3 }], [{ journalBytes: 30 }]])(
    "the journal is bounded by %j, and counts stay exact",
    async (limits) => {
      const mock = await mockOf(contracts, { limits });
      for (let count = 0; count < 20; count++) await call(mock.url, count % 4 ? "/a" : "/miss", post("0123456789"));
      expect(mock.requests()).toHaveLength(3);
      for (const selector of ["a", uri("/a").and(method("post"))]) mock.verify(selector, dsl.times(15));
      mock.verify(dsl.unexpected(), dsl.times(5));
      mock.verify(uri("/b").and(text("x")), dsl.never());
      // The bodies of dropped requests are gone, so this must not pass on what is left.
      expect(() => mock.verify(text("0123456789"), dsl.times(3))).toThrow(
        "between 3 and 20: the journal has dropped some",
      );
    },
  );

  test("the log goes to a file, in a charset", async () => {
    const mock = await started((each) => each.respond("发票"), { log: { file: "logs/mock.log", charset: "utf-16le" } });
    await call(mock.url, "/x", post("asked"));
    const logged = (await import("node:fs")).readFileSync(`${mock.cwd}/logs/mock.log`, "utf16le");
    expect(logged).toMatch(
      /^Request:\nPOST \/x HTTP\/1.1\n[\s\S]*\nasked\n\nResponse:\nHTTP\/1.1 200\n[\s\S]*\n发票\n/,
    );
  });

  test("useMock resets between tests, and fails the one that sent an unmatched request", { tags: "slow" }, async () => {
    const cwd = project({
      "contracts/c.json": contracts,
      "mock.test.js": `import { describe, expect, test } from "vitest";
        import { assertContract, testContracts, useMock } from "mocoz/vitest";
        describe("strict", () => {
          const mock = useMock("contracts");
          test("stray", async () => void (await fetch(mock.url + "/aa")));
          test("clean", () => expect(mock.requests()).toEqual([]));
          test("a", () => assertContract({ provider: mock.url }));
        });
        describe("lenient", () => {
          const mock = useMock("contracts", { allowUnmatched: true });
          test("stray", async () => void (await fetch(mock.url + "/aa")));
        });
        describe.concurrent("together", () => {
          const mock = useMock("contracts");
          test("innocent", () => expect.poll(() => mock.requests().length).toBe(1));
          test("stray", async () => {
            await fetch(mock.url + "/aa");
            await new Promise((resolve) => setTimeout(resolve, 200));
          });
        });
        describe("all", () => testContracts({ provider: () => new Response("a") }));`,
    });
    linkPackages(cwd, "mocoz", "vitest");
    const { stderr } = await run(
      process.execPath,
      ["node_modules/vitest/vitest.mjs", "run", "--reporter=json", "--reporter=dot", "--outputFile=out.json"],
      cwd,
    );
    const results = JSON.parse(read(cwd, "out.json")).testResults[0].assertionResults;
    expect(results.map(({ fullName, status: outcome }) => `${fullName}: ${outcome}`)).toEqual([
      "strict stray: failed",
      "strict clean: passed",
      "strict a: passed",
      "lenient stray: passed",
      "together innocent: passed",
      "together stray: passed",
      "all a: passed",
      "all b: failed",
    ]);
    expect(results[0].failureMessages[0]).toMatch(/GET \/aa\nNearest: a /);
    expect(stderr).toMatch(/One of the concurrent tests "innocent", "stray" sent a request that no contract matches/);
  });
});
