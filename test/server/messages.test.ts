import { ContractNotFoundError } from "mocoz";
import { expect, test } from "vitest";
import { paid } from "../support/messages.js";
import { call, mockOf } from "../support/servers.js";

test("mock.message gives a fresh copy of the example, with its variables filled", async () => {
  const message = { channel: "orders.{id}", headers: { key: "{id}", tries: 2 }, json: { id: "{id}" } };
  const mock = await mockOf([{ description: "paid", vars: { id: 7 }, message }]);
  mock.message("paid").json.id = 0;
  expect(mock.message("paid")).toEqual({
    channel: "orders.7",
    headers: { key: "7", tries: 2 },
    json: { id: 7 },
    text: '{"id":7}',
  });
});

test("a binary message has its bytes", async () => {
  const mock = await mockOf([{ description: "paid", message: { base64: "/wA=" } }]);
  expect([...mock.message("paid").bytes]).toEqual([255, 0]);
  expect((await (await fetch(`${mock.url}/__mocoz/messages/paid`)).json()).base64).toBe("/wA=");
});

test("a message is never served as HTTP", async () => {
  const { url } = await mockOf([paid()]);
  expect((await Promise.all(["/", "/orders"].map((path) => call(url, path)))).map(({ status }) => status)).toEqual([
    400, 400,
  ]);
});

test("eachMessage tries the example and each edge, and names those that fail", async () => {
  const mock = await mockOf([paid({}, { matchHeaders: { type: "optional" } })]);
  const seen = [];
  const edges = await mock.eachMessage("paid", (message) => seen.push(message));
  expect(seen).toHaveLength(edges.length + 1);
  expect(seen[0]).toEqual(mock.message("paid"));
  expect(seen[edges.indexOf("paid: header type is absent") + 1].headers).toEqual({});
  await expect(mock.eachMessage("paid", ({ json }) => json.coupon.trim())).rejects.toThrow(
    /fails at 1 of .*\n.*\$\.coupon is absent/,
  );
});

test("the provider state chooses among messages with one description", async () => {
  const mock = await mockOf(
    ["a", "b"].map((given) => ({ description: "paid", message: { text: given }, verify: { given } })),
  );
  const seen = [];
  await mock.eachMessage("paid", ({ text }) => seen.push(text));
  expect([seen, mock.given("b").message("paid").text]).toEqual([["a", "b"], "b"]);
});

test("a message counts as used, and makes the contracts after it due", async () => {
  const mock = await mockOf([paid(), { after: "paid", request: { uri: "/receipt" }, response: { text: "" } }]);
  expect((await call(mock.url, "/receipt")).status).toBe(400);
  mock.message("paid");
  expect((await call(mock.url, "/receipt")).status).toBe(200);
  expect(mock.unused()).toEqual([]);
});

test("the admin API serves a message with all its digits, and lists it", async () => {
  const { url } = await mockOf(
    '[{ "description": "a/b é?", "message": { "channel": "c", "json": [9007199254740993] } }]',
  );
  const response = await fetch(`${url}/__mocoz/messages/${encodeURIComponent("a/b é?")}`);
  expect(await response.text()).toBe(
    '{"channel":"c","headers":{},"json":[9007199254740993],"text":"[9007199254740993]"}\n',
  );
  expect((await (await fetch(`${url}/__mocoz/contracts?q=message`)).json()).contracts).toMatchObject([
    { route: "message on c", isMessage: true },
  ]);
  expect((await fetch(`${url}/__mocoz/messages/other`)).status).toBe(404);
});

test("a wrong description says why", async () => {
  const mock = await mockOf([paid(), { description: "reads", request: { uri: "/" }, response: {} }]);
  expect(() => mock.message("payd")).toThrow(ContractNotFoundError);
  expect(() => mock.message("payd")).toThrow('Did you mean "paid"?');
  expect(() => mock.message("reads")).toThrow("it is an HTTP contract");
});
