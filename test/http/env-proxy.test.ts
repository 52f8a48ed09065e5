import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { HttpClient } from "../../src/http/client.js";
import { findProxy } from "../../src/http/env-proxy.js";
import { certificate } from "../support/certificate.js";
import { report, start } from "../support/cli.js";
import { project, read } from "../support/project.js";
import { call, closedPort, listening, mockOf, provider, verifyAll } from "../support/servers.js";

// The host shop.test is never looked up: the proxy of these tests answers for it.
const OK = { request: { method: "get", uri: "/a" }, response: { text: "ok" } };
const OLD_HTTP = { ...OK, request: { ...OK.request, version: "HTTP/1.0" } };
const ON = { useEnvProxy: true };

const envWith = (url) => ({ http_proxy: url, https_proxy: url, no_proxy: "", NO_PROXY: "" });

function useProxy(url) {
  for (const [name, value] of Object.entries(envWith(url))) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

/** A proxy that answers plain requests itself, and leads each tunnel to a local https server. */
async function forwardProxy(tunnelStatus = 200) {
  const seen = [];
  const note = ({ method, url, headers }) => seen.push([method, url, headers.host, headers["proxy-authorization"]]);
  const answer = (request, response) => note(request) && response.end("ok");
  const { key, cert } = certificate();
  const { port } = new URL(await listening(https.createServer({ key, cert }, answer)));
  const server = http.createServer(answer).on("connect", async (request, socket) => {
    note(request);
    const inner = net.connect(Number(port), "127.0.0.1").on("error", () => {});
    await once(inner, "connect");
    socket.write(`HTTP/1.1 ${tunnelStatus} \r\n\r\n`);
    socket.pipe(inner).pipe(socket);
  });
  return { url: await listening(server), seen };
}

describe.each([
  ["HTTP/1.1", OK],
  ["HTTP/1.0", OLD_HTTP],
])("verifying over %s", (_, contract) => {
  test("a plain request goes to the proxy, with its whole URL and the proxy's credentials", async () => {
    const { url, seen } = await forwardProxy();
    useProxy(url.replace("//", "//u:p%40@"));
    await verifyAll([contract], "http://shop.test:81", ON);
    expect(seen).toEqual([["GET", "http://shop.test:81/a", "shop.test:81", `Basic ${btoa("u:p@")}`]]);
  });

  test("https goes through a tunnel, and the provider never sees the proxy's credentials", async () => {
    const { url, seen } = await forwardProxy();
    useProxy(url.replace("//", "//u:p@"));
    await verifyAll([contract], "https://shop.test", { ...ON, insecure: true });
    expect(seen).toEqual([
      ["CONNECT", "shop.test:443", "shop.test:443", "Basic dTpw"],
      ["GET", "/a", "shop.test", undefined],
    ]);
  });

  test("the certificate behind a tunnel must be for the provider's name", async () => {
    useProxy((await forwardProxy()).url);
    const verifying = verifyAll([contract], "https://shop.test", { ...ON, ca: certificate().cert });
    await expect(verifying).rejects.toThrow("does not match certificate");
  });

  test("a proxy that refuses the tunnel is named", async () => {
    const { url } = await forwardProxy(407);
    useProxy(url);
    await expect(verifyAll([contract], "https://shop.test", ON)).rejects.toThrow(
      `the proxy ${url} refused a tunnel with the status 407`,
    );
  });

  test.each(["http", "https"])("a proxy that is down is named for %s, without its password", async (scheme) => {
    const port = await closedPort();
    useProxy(`u:secret@127.0.0.1:${port}`);
    await expect(verifyAll([contract], `${scheme}://shop.test`, ON)).rejects.toThrow(
      `the proxy http://127.0.0.1:${port} cannot be reached`,
    );
  });
});

test("loopback is never proxied, and without the option nothing is", async () => {
  const { url, seen } = await forwardProxy();
  useProxy(url);
  await verifyAll([OK], (await provider({ body: "ok" })).url, ON);
  expect([seen, new HttpClient().proxyFor("http://shop.test")]).toEqual([[], undefined]);
});

test("a mock's proxy takes the option too", async () => {
  useProxy((await forwardProxy()).url);
  const mock = await mockOf([], { proxy: "http://shop.test", ...ON });
  expect((await call(mock.url, "/a")).text).toBe("ok");
});

test("record and verify have the flag", async () => {
  const { url, seen } = await forwardProxy();
  const cwd = project();
  const recorder = await start(cwd, ["record", "--target", "http://shop.test", "--use-env-proxy"], envWith(url));
  await call(recorder.url, "/a");
  await recorder.stop("SIGINT");
  expect(read(cwd, "contracts/a.json")).toContain('"ok"');
  const verified = await report(cwd, ["verify", "--base-url", "http://shop.test", "--use-env-proxy"], envWith(url));
  expect([verified.passed, seen.length]).toEqual([1, 2]);
});

test.each([
  ["*", "http://shop.test", true],
  ["shop.test", "http://api.shop.test", true],
  [".shop.test", "https://shop.test", true],
  ["a.test, *.SHOP.test", "http://api.shop.test", true],
  ["shop.test", "http://myshop.test", false],
  ["shop.test:443", "https://shop.test", true],
  ["shop.test:443", "http://shop.test", false],
  ["192.0.2.0/24", "http://192.0.2.7", true],
  ["192.0.2.0/24,0.2.7", "http://198.51.100.7", false],
  ["[2001:db8::1]:80", "http://[2001:db8::1]", true],
  ["2001:db8::/32", "http://[2001:db8::1]", true],
  ["", "http://localhost:3000", true],
  ["", "http://127.8.0.1", true],
  ["", "http://[::1]", true],
])("with NO_PROXY=%s, %s is exempt: %s", (NO_PROXY, origin, isExempt) => {
  const env = { HTTP_PROXY: "proxy.test:1", HTTPS_PROXY: "proxy.test:1", NO_PROXY };
  expect(findProxy(origin, env)?.origin).toBe(isExempt ? undefined : "http://proxy.test:1");
});

test("a proxy of another scheme is refused", () => {
  expect(() => findProxy("http://shop.test", { HTTP_PROXY: "socks5://proxy.test" })).toThrow(
    "HTTP_PROXY must be a URL",
  );
});
