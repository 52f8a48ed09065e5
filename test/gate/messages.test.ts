import { describe, expect, test } from "vitest";
import { report } from "../support/cli.js";
import { asyncApi, fields, hook, pactOf, paid, withWebhooks } from "../support/messages.js";
import { project } from "../support/project.js";

const WORDS = { error: "breaking", warning: "not compared" };
const [INTEGER, STRING] = [{ type: "integer" }, { type: "string" }];
const [A, AB, A_MAYBE_B] = [
  fields({ a: INTEGER }),
  fields({ a: INTEGER, b: STRING }),
  fields({ a: INTEGER, b: STRING }, ["a"]),
];
const own = (json, more = {}, description = "paid") => [{ description, message: { channel: "orders", json, ...more } }];
const sending = (payload, more = {}, channel?) => asyncApi("send", { one: { payload, ...more } }, channel);
const receiving = (payload, more = {}) => asyncApi("receive", { one: { payload, ...more } });
const avro = (schema) => sending({ schemaFormat: "application/vnd.apache.avro", schema });
const pact = (contents, description = "paid") => pactOf("messages", "3.0.0", { contents, description });
const synchronous = (contents) =>
  pactOf("interactions", "4.0", { type: "Synchronous/Messages", request: { contents } });
const webhook = (...args: [unknown, object?]) => withWebhooks({ paid: hook(...args) });
const callback = (schema, url = "{$request.query.url}") =>
  withWebhooks({}, { callbacks: { done: { [url]: hook(schema) } } });

async function diff(old, now, files = {}) {
  const { results } = await report(project({ "old/a.json": old, "new/a.json": now, ...files }), ["diff", "old", "new"]);
  return results.filter(({ severity }) => severity in WORDS);
}
const verdicts = async (...args: Parameters<typeof diff>) =>
  (await diff(...args)).map(({ severity, reason }) => `${WORDS[severity]}: ${reason}`);

describe("diff", () => {
  test.each([
    ["a field is renamed", own({ a: 1 }), own({ b: 1 }), "$.a may now be absent"],
    ["the channel changes", own({}), own({}, { channel: "sales" }), "Its channel is now sales"],
    ["a header is gone", own({}, { headers: { type: "a" } }), own({}), "headers.type may now be absent"],
    ["a message is gone", own({}), [], "no longer sent"],
    ["a message changes its direction", sending(A), receiving(A), "no longer sent"],
    ["a pact's field changes its type", pact({ a: 1 }), pact({ a: "1" }), "$.a may now be"],
    ["a sent field becomes optional", sending(AB), sending(A_MAYBE_B), "$.b may now be absent"],
    ["a sent enum grows", sending({ enum: [1] }), sending({ enum: [1, 2] }), "may now be 2"],
    ["a received field becomes required", receiving(A_MAYBE_B), receiving(AB), "$.b is now required"],
    ["a received enum shrinks", receiving({ enum: [1, 2] }), receiving({ enum: [1] }), "may no longer be 2"],
    ["a received field is forbidden", receiving(A_MAYBE_B), receiving({ ...A, additionalProperties: false }), "$.b"],
    [
      "a received message needs a header",
      receiving(A),
      receiving(A, { headers: fields({ key: STRING }) }),
      "headers.key is now required",
    ],
    [
      "our own received message needs a field",
      own({ a: 1 }, { action: "receive" }),
      own({ a: 1, b: 1 }, { action: "receive" }),
      "$.b is now required",
    ],
    ["a webhook loses a field", webhook(AB), webhook(A), "$.b"],
    ["a webhook is gone", webhook(A), withWebhooks({}), "no longer sent"],
    ["a callback loses a field", callback(AB), callback(A), "$.b"],
  ])("breaking: %s", async (_, old, now, reason) => {
    expect(await diff(old, now)).toMatchObject([
      { severity: "error", reason: expect.stringContaining(reason), witness: { message: {} } },
    ]);
  });

  test.each([
    ["a field is new", own({ a: 1 }), own({ a: 2, b: 1 })],
    ["a message is new", own({}), [...own({}), ...own({}, {}, "sent")]],
    ["a description changes", pact({ a: 1 }), pact({ a: 1 }, "settled")],
    ["a parameter of the channel is renamed", own({}, { channel: "a.{x}" }), own({}, { channel: "a.{y}" })],
    [
      "a closed schema sends more",
      sending({ ...A, additionalProperties: false }),
      sending({ ...AB, additionalProperties: false }),
    ],
    ["a sent header is new", sending(A), sending(A, { headers: fields({ key: INTEGER }) })],
    ["documentation changes", sending(A), sending(A, { summary: "Paid", examples: [{ payload: { a: 5 } }] })],
    ["a received field becomes optional", receiving(AB), receiving(A_MAYBE_B)],
    ["an optional received field is new", receiving(A), receiving(A_MAYBE_B)],
    ["an optional received header is new", receiving(A), receiving(A, { headers: fields({ key: INTEGER }, []) })],
    [
      "another kind of message is received too",
      receiving(A),
      asyncApi("receive", { two: { payload: STRING }, one: { payload: A } }),
    ],
    ["a webhook sends more", webhook(A), webhook(AB)],
    ["what cannot be read stays", avro({ type: "int" }), avro({ type: "int" })],
  ])("safe: %s", async (_, old, now) => expect(await verdicts(old, now)).toEqual([]));

  test.each([
    ["Avro changes", avro({ type: "int" }), avro({ type: "long" }), "cannot be read, has changed"],
    ["a message turns to Avro", sending(A), avro({ type: "int" }), "can no longer be read"],
    [
      "a remote reference changes",
      sending({ $ref: "https://a.example/1" }),
      sending({ $ref: "https://a.example/2" }),
      "has changed",
    ],
    [
      "a default changes",
      receiving(fields({ a: { ...INTEGER, default: 1 } }, [])),
      receiving(fields({ a: { ...INTEGER, default: 2 } }, [])),
      'The "default" of $.a has changed',
    ],
    ["a synchronous message changes", synchronous(1), synchronous(2), "has changed"],
    ["a received field is no longer declared", receiving(A_MAYBE_B), receiving(A), "$.b is no longer declared"],
    [
      "a binding changes",
      sending(A),
      sending(A, { bindings: { kafka: { key: STRING } } }),
      '"bindings" of the message is new',
    ],
    [
      "a header that is an object changes",
      sending(A, { headers: fields({ n: A }) }),
      sending(A, { headers: fields({ n: fields({ a: STRING }) }) }),
      "header n",
    ],
    [
      "an operation sends another kind too",
      sending(A),
      asyncApi("send", { one: { payload: A }, two: { payload: fields({ c: STRING }) } }),
      'also sends "paid two"',
    ],
    [
      "a webhook expects other responses",
      webhook(A),
      webhook(A, { responses: { 204: {} } }),
      '"responses" of its operation',
    ],
    ["a callback goes elsewhere", callback(A), callback(A, "{$request.query.to}"), "method or URL has changed"],
  ])("not compared: %s", async (_, old, now, reason) => {
    expect(await diff(old, now)).toMatchObject([{ severity: "warning", reason: expect.stringContaining(reason) }]);
  });

  test("not compared: a Protobuf file beside the document changes", async () => {
    const document = sending({
      schemaFormat: "application/vnd.google.protobuf;version=3",
      schema: { $ref: "a.proto" },
    });
    const files = { "old/a.proto": "message A {}", "new/a.proto": "message B {}" };
    expect(await verdicts(document, document, files)).toEqual([expect.stringMatching(/^not compared: .*has changed/)]);
  });
});

describe("check", () => {
  const errors = async (contracts) =>
    (await report(project({ "contracts/a.json": contracts }), ["check"])).results.flatMap(({ severity, reason }) =>
      severity ? reason : [],
    );

  test("messages neither shadow each other nor are shadowed by a fallback", async () => {
    const pays = { description: "pays", request: { method: "post", uri: "/" }, response: {} };
    expect(await errors([{ response: { status: 404 } }, pays, paid(), { ...paid(), after: "pays" }])).toEqual([]);
  });

  test("an example that breaks its rule is found", async () => {
    expect(await errors([paid({ json: { total: "1", coupon: "" } })])).toEqual([
      expect.stringContaining("does not pass"),
    ]);
  });
});
