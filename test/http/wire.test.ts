import http from "node:http";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import zlib, { createGzip } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mocoz, run, start } from "../support/cli.js";
import { project, ROOT } from "../support/project.js";
import { call, listening, mockOf, provider, verifyAll } from "../support/servers.js";

const OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
const CONTINUE = "HTTP/1.1 100 Continue\r\n\r\n";
const asks = (method, uri = "/", response = { text: "ok" }) => ({ request: { method, uri }, response });

/** A provider that writes its own bytes. `act` gets the socket, and how many requests it has carried before. */
async function onTheWire(act) {
  const seen = [];
  const server = net.createServer((socket) => {
    let earlier = 0;
    socket.setNoDelay().on("data", (bytes) => {
      seen.push(String(bytes).split(" HTTP/")[0]);
      act(socket, earlier++);
    });
  });
  return { url: await listening(server), seen };
}

const answering = async (bytes) => (await onTheWire((socket) => socket.write(bytes))).url;

describe.each([
  ["closes", (socket) => socket.destroy()],
  ["resets", (socket) => socket.resetAndDestroy()],
  ["answers 408 on", (socket) => socket.end("HTTP/1.1 408 Request Timeout\r\nConnection: close\r\n\r\n")],
])("a provider that %s a kept-alive connection", (_, leave) => {
  const once = () => onTheWire((socket, earlier) => (earlier === 0 ? socket.write(OK) : leave(socket)));

  test("gets a GET again", async () => {
    const { url, seen } = await once();
    await verifyAll([asks("get", "/a"), asks("get", "/b")], url);
    expect(seen).toEqual(["GET /a", "GET /b", "GET /b"]);
  });

  test.each(["POST", "PUT", "DELETE"])("never gets a %s twice", async (method) => {
    const { url, seen } = await once();
    await expect(verifyAll([asks("get", "/a"), asks(method, "/b")], url)).rejects.toThrow(/never sent twice|408/);
    expect(seen).toEqual(["GET /a", `${method} /b`]);
  });

  test("gets each POST on a new one from then on", async () => {
    const { url, seen } = await once();
    await verifyAll([asks("get", "/a"), asks("get", "/b"), asks("post", "/c"), asks("post", "/d")], url);
    expect(seen.slice(3)).toEqual(["POST /c", "POST /d"]);
  });

  test("fails if it does the same to the new one", async () => {
    const { url, seen } = await onTheWire((socket) => (seen.length === 1 ? socket.write(OK) : leave(socket)));
    await expect(verifyAll([asks("get", "/a"), asks("get", "/b")], url)).rejects.toThrow(/connection was|408/);
    expect(seen).toEqual(["GET /a", "GET /b", "GET /b"]);
  });

  test("is asked again by a proxy too", async () => {
    const mock = await mockOf([{ response: { proxy: (await once()).url } }]);
    expect([(await call(mock.url, "/")).text, (await call(mock.url, "/")).text]).toEqual(["ok", "ok"]);
  });
});

test("a GET whose answer has begun is not sent again", async () => {
  const { url, seen } = await onTheWire((socket, earlier) => (earlier === 0 ? socket.write(OK) : socket.end("HTTP/1")));
  await expect(verifyAll([asks("get", "/a"), asks("get", "/b")], url)).rejects.toThrow("connection was closed");
  expect(seen).toEqual(["GET /a", "GET /b"]);
});

describe.each([
  ["undici", {}],
  ["node:http", { headers: { Connection: "close" } }],
])("through %s", (_, more) => {
  const post = (response) => [{ request: { method: "post", ...more }, response }];
  const withHeader = (size) => answering(`HTTP/1.1 204 No Content\r\nX-Long: ${"a".repeat(size)}\r\n\r\n`);

  test.each([
    ["a 100 that was not asked for", CONTINUE + OK, { text: "ok" }],
    ["several interim answers", `HTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n${CONTINUE}${CONTINUE}${OK}`, { text: "ok" }],
    ["a body that reads like a 100", `HTTP/1.1 200 OK\r\nContent-Length: 25\r\n\r\n${CONTINUE}`, { text: CONTINUE }],
    ["a 304 with a length", "HTTP/1.1 304 Not Modified\r\nContent-Length: 12\r\n\r\n", { status: 304 }],
    ["a status with no reason", "HTTP/1.1 200\r\nContent-Length: 2\r\n\r\nok", { text: "ok" }],
    [
      "trailers",
      "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;a=b\r\nok\r\n0\r\nA: b\r\n\r\n",
      { text: "ok" },
    ],
  ])("%s passes", async (_name, bytes, response) => {
    await expect(verifyAll(post(response), await answering(bytes))).resolves.toEqual({});
  });

  test("a 100 that comes in pieces passes", async () => {
    const { url } = await onTheWire(async (socket) => {
      for (const piece of ["HTTP/1.1 10", "0 Conti", "nue\r\n\r\n", OK]) await sleep(5, socket.write(piece));
    });
    await expect(verifyAll(post({ text: "ok" }), url)).resolves.toEqual({});
  });

  test("headers may have 256 KiB", async () => {
    await verifyAll(post({ status: 204 }), await withHeader(250_000));
    await expect(verifyAll(post({ status: 204 }), await withHeader(270_000))).rejects.toThrow("larger than 256 KiB");
  });
});

test("a 204 with a length is named as the fault", async () => {
  const url = await answering("HTTP/1.1 204 No Content\r\nContent-Length: 2\r\n\r\n");
  await expect(verifyAll([asks("get", "/", { status: 204 })], url)).rejects.toThrow("204 has a Content-Length");
});

test("a switch of protocols is an answer", async () => {
  const url = await answering("HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: chat\r\n\r\n");
  const request = { headers: { Connection: "Upgrade", Upgrade: "chat" } };
  await expect(verifyAll([{ request, response: { status: 101 } }], url)).resolves.toEqual({});
});

test("an event stream that stays open passes, compressed and with mixed line ends", async () => {
  const server = http.createServer((_, response) => {
    const packed = createGzip();
    packed.pipe(response.writeHead(200, { "Content-Type": "text/event-stream", "Content-Encoding": "gzip" }));
    packed.write("data: a\r\n\ndata: b\n\r\n");
    packed.flush();
  });
  const events = (last) => [{ response: { sse: [{ data: "a" }, { data: last }] } }];
  const url = await listening(server);
  await verifyAll(events("b"), url);
  await expect(verifyAll(events("c"), url)).rejects.toThrow('expected "c", got "b"');
});

describe("what an upgrade of Node or undici could break", () => {
  test("HTTP/1.0 is sent, with a length in place of chunks", async () => {
    const { url, seen } = await provider({});
    await verifyAll([{ request: { method: "post", version: "HTTP/1.0" }, response: { status: 200 } }], url);
    expect(seen).toMatchObject([{ httpVersion: "1.0", headers: { "content-length": "0" } }]);
  });

  test("an answer that comes while an upload is still being sent is read", async () => {
    const refusal = "HTTP/1.1 413 Content Too Large\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";
    const refusing = net.createServer((socket) =>
      socket.once("data", () => socket.write(refusal, () => socket.destroy())),
    );
    const cwd = project({
      "big.bin": Buffer.alloc(20_000_000),
      "contracts/c.json": [
        { request: { method: "post", files: { photo: { file: "big.bin" } } }, response: { status: 413 } },
      ],
    });
    // In a process of its own, the client goes on writing while this one closes.
    expect(await mocoz(cwd, ["verify", "--base-url", await listening(refusing)], {})).toMatchObject({ code: 0 });
  });

  test("the client loads, and leaves the process's fetch alone", async () => {
    const cwd = project({ "c.json": [{ response: { proxy: await answering(OK) } }] });
    // Node 24 sets a dispatcher of its own when node:http is imported, so only those of our undici count.
    const script = `
      import { serve } from "mocoz";
      import http from "node:http";
      import Dispatcher from "undici/lib/dispatcher/dispatcher.js";
      const mock = await serve("c.json", { cwd: ${JSON.stringify(cwd)} });
      const response = await new Promise((resolve) => http.get(mock.url, resolve));
      const dispatchers = Object.getOwnPropertySymbols(globalThis).filter((key) => globalThis[key] instanceof Dispatcher);
      console.log(String(await response.toArray()), dispatchers.length);
      await mock.close();`;
    expect(await run(process.execPath, ["--input-type=module", "-e", script], ROOT)).toMatchObject({
      stdout: "ok 0\n",
      stderr: "",
    });
  });
});

describe("a repeated Content-Length", () => {
  const withLengths = (lines) => `HTTP/1.1 200 OK\r\n${lines}\r\nContent-Length-Range: 1\r\n\r\nok`;
  const contract = asks("get", "/", { text: "ok", headers: { "Content-Length-Range": "1" } });

  test.each([
    ["on two lines", "Content-Length: 2\r\ncontent-length:2"],
    ["on three lines", "Content-Length: 2\r\nA: b\r\nContent-Length: 2\r\nContent-Length: 2"],
    ["in one list", "Content-Length: 2, 2"],
  ])("%s counts once, also if the bytes come one by one", async (_, lines) => {
    await verifyAll([contract, contract], await answering(CONTINUE + withLengths(lines)));
    const slow = await onTheWire(async (socket) => {
      for (const byte of withLengths(lines)) await sleep(1, socket.write(byte));
    });
    const mock = await mockOf([{ request: { uri: "/" }, response: { proxy: slow.url } }]);
    expect(await call(mock.url, "/")).toMatchObject({ text: "ok", lists: { "content-length": ["2"] } });
  });

  test.each([
    ["on two lines", "Content-Length: 2\r\nContent-Length: 3"],
    ["in one list", "Content-Length: 2, 3"],
  ])("with different values %s is an error", async (_, lines) => {
    await expect(verifyAll([contract], await answering(withLengths(lines)))).rejects.toThrow("headers differ");
  });
});

describe("zstd", () => {
  // "ok" in one uncompressed block.
  const zstd = { headers: { "Content-Encoding": "zstd" }, body: Buffer.from("28b52ffd20021100006f6b", "hex") };
  const hasZstd = "zstdDecompressSync" in zlib;

  test.runIf(hasZstd)("is read where Node has it", async () => {
    await verifyAll([asks("get")], (await provider(zstd)).url);
  });

  test.skipIf(hasZstd)("names the version of Node that it needs", async () => {
    await expect(verifyAll([asks("get")], (await provider(zstd)).url)).rejects.toThrow("needs Node.js 22.15");
  });

  test("the recorder offers only the codings that it can read", async () => {
    const { url, seen } = await provider({ body: "ok" });
    const recorder = await start(project(), ["record", "--target", url]);
    for (const offered of ["gzip;q=0.5, zstd, dcb, br", "*"])
      await call(recorder.url, "/a", { headers: { "Accept-Encoding": offered } });
    const expected = [hasZstd ? "gzip;q=0.5, zstd, br" : "gzip;q=0.5, br", "identity"];
    expect(seen.map(({ headers }) => headers["accept-encoding"])).toEqual(expected);
  });
});
