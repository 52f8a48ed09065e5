import { once } from "node:events";
import http, { get as namedGet } from "node:http";
import https from "node:https";
import { parse, urlToHttpOptions } from "node:url";
import defaultAxios from "axios";
import { httpServer, text, unexpected, uri } from "mocoz/dsl";
import { describe, expect, onTestFinished, test } from "vitest";
import { closedPort, mockOf, provider } from "../../support/servers.js";

// PouchDB, in another test file, leaves a global XMLHttpRequest that axios would prefer.
const axios = defaultAxios.create({ adapter: "http" });

const freedOrigin = async (scheme = "http") => `${scheme}://127.0.0.1:${await closedPort()}`;

async function viaNode(url, { body, ...options } = {}) {
  const request = (url.startsWith("https") ? https : http).request(url, options).end(body);
  const [response] = await once(request, "response");
  const bytes = Buffer.concat(await response.toArray());
  return { status: response.statusCode, text: bytes.toString(), header: (name) => response.headers[name] };
}

const CLIENTS = {
  async fetch(url, options) {
    const response = await fetch(url, options);
    return { status: response.status, text: await response.text(), header: (name) => response.headers.get(name) };
  },
  "node:http": viaNode,
  async axios(url, { body, ...options } = {}) {
    const response = await axios({ url, data: body, responseType: "text", validateStatus: null, ...options });
    return { status: response.status, text: response.data, header: (name) => response.headers[name] };
  },
};

const HELLO = { description: "hello", request: { uri: "/hello" }, response: { text: "hi" } };
const CREATE = {
  description: "create",
  request: { method: "post", uri: "/orders", queries: { a: "b c" }, headers: { "X-Key": "k" }, json: { sku: "é" } },
  response: { status: 201, headers: { Location: "http://{host}:{port}/hello" }, json: { id: 1 } },
};

describe.each(Object.entries(CLIENTS))("%s", (_, send) => {
  test.each(["http", "https"])(
    "an %s origin reaches the mock, and so do its links, until it closes",
    async (scheme) => {
      const origin = await freedOrigin(scheme);
      const mock = await mockOf([HELLO, CREATE], { intercept: origin });
      const headers = { "X-Key": "k", "Content-Type": "application/json" };
      const created = await send(`${origin}/orders?a=b%20c`, { method: "POST", headers, body: '{"sku":"é"}' });
      expect(created).toMatchObject({ status: 201, text: '{"id":1}' });
      expect((await send(created.header("location"))).text).toBe("hi");
      expect(mock.requests().map(({ contract }) => contract)).toEqual(["create", "hello"]);
      await mock.close();
      await expect(send(`${origin}/hello`)).rejects.toThrow();
    },
  );

  test("an unmatched request is refused and counted, and the real server never sees it", async () => {
    const real = await provider({ body: "real" });
    const mock = await mockOf([HELLO], { intercept: [real.url] });
    expect(await send(`${real.url}/helo`)).toMatchObject({ status: 400, text: expect.stringContaining("/hello") });
    expect(() => mock.verify(unexpected())).toThrow("GET /helo");
    expect(real.seen).toEqual([]);
  });

  test("another origin is reached as before", async () => {
    const other = await provider(({ body }) => ({ body: `got ${body}` }));
    const mock = await mockOf([HELLO], { intercept: await freedOrigin() });
    expect((await send(`${other.url}/hello`, { method: "PUT", body: "x" })).text).toBe("got x");
    expect(mock.requests()).toEqual([]);
  });

  test("HEAD and 204 have no body", async () => {
    const origin = await freedOrigin();
    await mockOf([HELLO, { request: { uri: "/none" }, response: { status: 204 } }], { intercept: origin });
    expect(await send(`${origin}/hello`, { method: "HEAD" })).toMatchObject({ status: 200, text: "" });
    expect(await send(`${origin}/none`)).toMatchObject({ status: 204, text: "" });
  });

  test.each(["reset", "empty", "cut", "garbage"])("the fault %s fails the call", async (fault) => {
    const origin = await freedOrigin();
    await mockOf([{ response: { text: "0123456789", fault } }], { intercept: origin });
    await expect(send(origin)).rejects.toThrow();
  });

  test("a client can give up on an answer that never comes", async () => {
    const origin = await freedOrigin();
    await mockOf([{ request: { uri: "/slow" }, response: { fault: "hang" } }], { intercept: origin });
    await expect(send(`${origin}/slow`, { signal: AbortSignal.timeout(30) })).rejects.toThrow();
  });
});

test("fetch follows a POST's redirect, or shows it", async () => {
  const origin = await freedOrigin();
  await mockOf([HELLO, { request: { uri: "/login" }, redirectTo: "/hello" }], { intercept: origin });
  const login = (redirect) => fetch(`${origin}/login`, { method: "POST", body: "a", redirect });
  const followed = await login("follow");
  expect([followed.url, followed.redirected, await followed.text()]).toEqual([`${origin}/hello`, true, "hi"]);
  expect((await login("manual")).status).toBe(302);
});

test("axios follows a redirect within the mock", async () => {
  const real = await provider({ body: "real" });
  await mockOf([HELLO, { request: { uri: "/old" }, redirectTo: "/hello" }], { intercept: real.url });
  expect(await axios.get(`${real.url}/old`)).toMatchObject({ data: "hi", statusText: "OK" });
  expect([(await fetch(`${real.url}/hello`)).statusText, real.seen]).toEqual(["OK", []]);
});

test.each(["//hello", "//127.0.0.1/hello", "/x/../hello"])("the path %s arrives as it is written", async (path) => {
  const real = await provider({ body: "real" });
  await mockOf([HELLO], { intercept: real.url });
  expect((await viaNode(real.url, { path })).text).toContain(`No contract matches GET ${path}`);
});

test("a call that waits for 100 Continue gets it", async () => {
  const origin = await freedOrigin();
  await mockOf([{ request: { text: "a" }, response: { status: 201 } }], { intercept: origin });
  const request = http.request(origin, { method: "PUT", headers: { Expect: "100-continue" } });
  request.on("continue", () => request.end("a"));
  expect((await once(request, "response"))[0].statusCode).toBe(201);
});

test("a call to another origin keeps its agent, and so its connection", async () => {
  const other = await provider((_, response) => ({ body: String(response.socket.remotePort) }));
  await mockOf([HELLO], { intercept: await freedOrigin() });
  const agent = new http.Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  expect((await viaNode(other.url, { agent })).text).toBe((await viaNode(other.url, { agent })).text);
});

test("node:http is intercepted by its options, its named exports, and through a forward proxy", async () => {
  const origin = await freedOrigin();
  const proxy = await provider({ body: "proxy" });
  await mockOf([HELLO], { intercept: origin });
  const calls = [
    () => http.get({ host: "127.0.0.1", port: new URL(origin).port, path: "/hello" }),
    () => http.get(urlToHttpOptions(new URL("/hello", origin))),
    () => http.get({ ...parse(`${origin}/hello`) }),
    () => namedGet(new URL("/hello", origin)),
    () => http.get(proxy.url, { path: `${origin}/hello` }),
  ];
  for (const call of calls) {
    const [response] = await once(call(), "response");
    expect((await response.toArray()).join("")).toBe("hi");
  }
});

test("the body of a GET arrives, and each cookie comes back", async () => {
  const origin = await freedOrigin();
  await mockOf([{ request: { text: "q" }, response: { cookies: { a: "1", b: "2" } } }], { intercept: origin });
  const answer = await viaNode(origin, { body: "q", headers: { "Content-Length": 1 } });
  expect(answer.header("set-cookie")).toEqual([expect.stringMatching(/^a=1/), expect.stringMatching(/^b=2/)]);
});

test("each of two mocks has its own origin, and the last to close restores the clients", async () => {
  const before = [fetch, http.request, https.get];
  const first = await provider({ body: "real" });
  const second = await provider({ body: "real" });
  const mock = await mockOf([HELLO], { intercept: first.url });
  await using built = httpServer({ intercept: second.url });
  built.when(uri("/hello")).respond(text("built"));
  await built.start();
  const answers = () => Promise.all([first, second].map(async ({ url }) => (await CLIENTS.fetch(`${url}/hello`)).text));
  expect(await answers()).toEqual(["hi", "built"]);
  await expect(mockOf([HELLO], { intercept: first.url })).rejects.toThrow(`Another mock intercepts ${first.url}.`);
  await mock.close();
  expect(await answers()).toEqual(["real", "built"]);
  await built.close();
  expect([fetch, http.request, https.get]).toEqual(before);
});

test.each([
  ["127.0.0.1:1", "takes origins such as"],
  ["http://127.0.0.1:1/v1", "Write http://127.0.0.1:1, and keep the path"],
])("%s is refused", async (intercept, message) => {
  await expect(mockOf([HELLO], { intercept })).rejects.toThrow(message);
});
