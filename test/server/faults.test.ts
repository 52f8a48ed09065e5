import { fault, httpServer, uri } from "mocoz/dsl";
import { expect, onTestFinished, test } from "vitest";
import { call, mockOf, raw, verifyAll } from "../support/servers.js";

const failing = (kind, response = { text: "0123456789" }) => [
  { request: { uri: "/a" }, response: { ...response, fault: kind } },
];
const REQUEST = "GET /a HTTP/1.1\r\nHost: a\r\n\r\n";

test.each([
  ["empty", /^$/],
  ["garbage", /^(?!HTTP)./s],
  ["cut", /^HTTP\/1.1 200 .*Content-Length: 10\r\n.*\r\n\r\n01234$/s],
])("%s closes the connection after what it sends", async (kind, sent) => {
  const mock = await mockOf(failing(kind));
  expect((await raw(mock.port, REQUEST)).toString("latin1")).toMatch(sent);
  await expect(call(mock.url, "/a")).rejects.toThrow();
});

test("reset resets, and a cut with no body fails too", async () => {
  await expect(raw((await mockOf(failing("reset"))).port, REQUEST)).rejects.toMatchObject({ code: "ECONNRESET" });
  await expect(call((await mockOf(failing("cut", { status: 204 }))).url, "/a")).rejects.toThrow();
});

test("hang never answers, and does not keep the mock from closing", async () => {
  const mock = httpServer();
  mock.when(uri("/a")).respond(fault("hang"));
  await mock.start();
  onTestFinished(() => mock.close());
  const answer = call(mock.url, "/a").catch((error) => error.code);
  await expect.poll(() => mock.requests().length).toBe(1);
  await mock.close();
  expect(await answer).toBe("ECONNRESET");
});

test("a fault is not verified, and an unknown one is refused", async () => {
  await expect(verifyAll(failing("reset"), (await mockOf([])).url)).rejects.toThrow(/skipped: a fault/);
  await expect(mockOf(failing("rest"))).rejects.toThrow('Did you mean "reset"?');
});
