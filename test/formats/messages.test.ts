import { assertContract, ContractContainer } from "mocoz";
import { describe, expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { loading } from "../support/formats.js";
import { asyncApi, fields, hook, pactOf, paid, withWebhooks } from "../support/messages.js";
import { project, read } from "../support/project.js";
import { failingPaths, mockOf } from "../support/servers.js";

const ID = fields({ id: { type: "integer" } });
const loaded = (content, name = "a.json", more = {}) =>
  new ContractContainer(".", { cwd: project({ [name]: content, ...more }) }).contracts.map(
    ({ definition }) => definition,
  );
const faults = (content, produced, name = "a.json") =>
  failingPaths(assertContract("paid", { contracts: project({ [name]: content }), messages: { paid: () => produced } }));

describe("our own format", () => {
  test.each([
    ["a request beside it", { message: {}, request: {} }, 'cannot have "request"'],
    ["a status", { message: {}, verify: { status: 200 } }, "no status"],
    ["two bodies", { message: { json: {}, text: "" } }, "one body"],
    ["a payload", { message: { payload: {} } }, 'Did you mean "json"?'],
    ["verify inside it", { message: { verify: {} } }, 'belongs beside "message"'],
    ["another action", { message: { action: "publish" } }, "one of send, receive"],
  ])("refuses %s", (_, contract, message) => expect(loading([contract])).toThrow(message));

  test("a JSON body with a key called message is no contract, and a misspelt contract is an error", () => {
    const bodies = {
      "b.json": { message: "Not found" },
      "c.json": [{ description: "x", message: "y" }],
      "d.json": { message: { text: "hi", chat: 1 } },
    };
    expect(loaded([paid()], "a.json", bodies)).toEqual([paid()]);
    expect(() => loaded([{ description: "a", mesage: { json: {} } }])).toThrow('Did you mean "message"?');
  });

  test("a program sees an empty request and response", () => {
    expect(loading([paid()])().contracts[0]).toMatchObject({ request: {}, response: {}, definition: paid() });
  });
});

describe("Pact", () => {
  const rules = {
    body: { "$.id": { matchers: [{ match: "integer" }] } },
    metadata: { key: { matchers: [{ match: "regex", regex: "k\\d" }] } },
  };
  const metadata = { contentType: "application/json", key: "k1", tries: 1 };
  test.each([
    ["V3", pactOf("messages", "3.0.0", { contents: { id: 1 }, metaData: metadata, matchingRules: rules })],
    [
      "V4",
      pactOf("interactions", "4.0", {
        type: "Asynchronous/Messages",
        contents: { content: { id: 1 }, contentType: "application/json", encoded: false },
        metadata,
        matchingRules: rules,
      }),
    ],
  ])("a %s message has its rules for the body and the metadata", async (_, pact) => {
    expect(loaded(pact)[0].message).toEqual({ headers: metadata, json: { id: 1 } });
    expect(await faults(pact, { json: { id: 2, more: 1 }, headers: { key: "k2", tries: 1 } })).toEqual([]);
    expect((await faults(pact, { json: { id: "2" }, headers: { key: "x", tries: 2 } })).sort()).toEqual([
      "$.id",
      "headers.key",
      "headers.tries",
    ]);
  });

  test.each([
    ["a synchronous message", { type: "Synchronous/Messages" }, "Synchronous/Messages"],
    ["a plug-in's message", { pluginConfiguration: { protobuf: {} } }, '"protobuf"'],
    ["Avro", { contents: { content: "AAI=", contentType: "avro/binary", encoded: "base64" } }, "avro/binary"],
    [
      "an unknown matcher",
      { contents: { content: {} }, matchingRules: { body: { $: { matchers: [{ match: "odd" }] } } } },
      "odd",
    ],
  ])("%s is skipped, and named", (_, interaction, reason) => {
    const [contract] = loaded(pactOf("interactions", "4.0", { type: "Asynchronous/Messages", ...interaction }));
    expect(contract).toEqual({ description: "paid", verify: { skip: expect.stringContaining(reason) } });
  });
});

test("Spring's outputMessage", async () => {
  const yaml = `
name: paid
input: { triggeredBy: pay() }
outputMessage:
  sentTo: orders
  headers: { KEY: k1, contentType: application/json }
  body: { id: 1, state: paid }
  matchers:
    headers: [{ key: KEY, regex: "k[0-9]" }]
    body: [{ path: $.id, type: by_regex, value: "[0-9]+" }]
`;
  expect(
    await faults(yaml, { channel: "orders", headers: { KEY: "k2" }, json: { id: 5, state: "paid", more: 1 } }, "a.yml"),
  ).toEqual([]);
  expect(await faults(yaml, { channel: "x", headers: { KEY: "x" }, json: { id: 5, state: "new" } }, "a.yml")).toEqual([
    "channel",
    "headers.KEY",
    "$.state",
  ]);
  expect(loaded(yaml.replace("sentTo", "sentto"), "a.yml")[0].verify.skip).toContain('no key "sentto"');
});

describe("OpenAPI", () => {
  const signed = hook(ID, {
    parameters: [{ name: "X-Signature", in: "header", required: true, schema: { type: "string" } }],
  });

  test("a webhook is a message, whose headers are in any case", async () => {
    const document = withWebhooks({ paid: signed });
    expect(await faults(document, { json: { id: 3 }, headers: { "x-signature": "a" } })).toEqual([]);
    expect(await faults(document, { json: {} })).toEqual(["headers.X-Signature", "$.id"]);
  });

  test("a callback is named after its operation, and a mock gives both", async () => {
    const mock = await mockOf(
      withWebhooks({ lost: hook({ $ref: "#/no" }) }, { callbacks: { done: { "{$request.query.url}": signed } } }),
    );
    expect(mock.message("list done")).toMatchObject({ channel: "done", json: { id: expect.any(Number) } });
    expect(() => mock.message("lost")).toThrow("leads nowhere");
    expect(mock.unused().map(({ description }) => description)).toEqual(["list"]);
  });
});

describe("AsyncAPI", () => {
  const heads = (document, more?) =>
    loaded(document, "a.json", more).map(({ description, message, verify }) => [
      description,
      message?.action,
      message?.channel ?? verify.skip,
    ]);

  test("in version 2, the application sends what others subscribe to", () => {
    const channels = {
      orders: {
        subscribe: { operationId: "paid", message: { oneOf: [{ name: "a", payload: ID }, { $ref: "b.json#/b" }] } },
        publish: { message: { payload: ID } },
      },
    };
    expect(heads({ asyncapi: "2.6.0", info: {}, channels }, { "b.json": { b: { payload: ID } } })).toEqual([
      ["paid a", undefined, "orders"],
      ["paid b", undefined, "orders"],
      ["receive orders", "receive", "orders"],
    ]);
  });

  test("in version 3, a reply goes the other way", () => {
    expect(heads(asyncApi("receive", { a: { payload: ID } }, {}, { reply: {} }))).toEqual([
      ["paid", "receive", "orders"],
      ["paid reply", undefined, "orders"],
    ]);
  });

  test("examples, traits and headers count", async () => {
    const message = {
      payload: ID,
      traits: [{ headers: fields({ tries: { type: "integer" } }) }],
      examples: [{ payload: { id: 5 }, headers: { tries: 2 } }],
    };
    const document = asyncApi("send", { message }, { address: "orders.{region}" });
    expect((await mockOf(document)).message("paid")).toEqual({
      channel: "orders.region-1",
      headers: { tries: 2 },
      json: { id: 5 },
      text: '{"id":5}',
    });
    expect(await faults(document, { channel: "orders.eu", headers: { tries: 9 }, json: { id: 1 } })).toEqual([]);
    expect(await faults(document, { headers: { tries: "x" }, json: { id: 1.5 } })).toEqual(["headers.tries", "$.id"]);
  });

  test.each([
    ["Avro", { payload: { schemaFormat: "application/vnd.apache.avro;version=1.9.0", schema: { type: "record" } } }],
    ["Protobuf", { schemaFormat: "application/vnd.google.protobuf;version=3", payload: "message A {}" }],
    ["https://schemas.example/a.json", { payload: { $ref: "https://schemas.example/a.json" } }],
    ["application/xml", { contentType: "application/xml", payload: ID }],
  ])("a message that needs %s is skipped, and the others load", (reason, odd) => {
    expect(heads(asyncApi("send", { odd, good: { payload: ID } }))).toEqual([
      ["paid odd", undefined, expect.stringContaining(reason)],
      ["paid good", undefined, "orders"],
    ]);
  });
});

describe("convert", () => {
  const reads = { description: "reads", request: { uri: "/a" }, response: { json: { a: 1 } } };
  async function convert(contracts, format) {
    const { stdout, stderr } = await mocoz(project({ "a.json": contracts }), ["convert", "a.json", "--to", format]);
    return { stdout, stderr };
  }

  test.each(["json", "yaml"])("to %s keeps all of a message", async (format) => {
    const contracts = [paid({ action: "receive", headers: { a: "1", b: 1 } })];
    expect(loaded((await convert(contracts, format)).stdout, `b.${format}`)).toEqual(contracts);
  });

  test.each([
    ["3.0.0", [paid()]],
    ["4.0", [paid(), reads]],
  ])("to Pact %s keeps the rules, and lists the channel as lost", async (version, contracts) => {
    const { stdout, stderr } = await convert(contracts, "pact");
    expect(JSON.parse(stdout).metadata.pactSpecification.version).toBe(version);
    expect(loaded(stdout).map(({ message, response }) => (message ?? response).json)).toEqual(
      contracts.map(({ message, response }) => (message ?? response).json),
    );
    expect(await faults(stdout, { json: { id: 8, total: 2, coupon: "Y" } })).toEqual(["headers.type", "$.id"]);
    expect(stderr).toContain("the channel of a message: paid");
  });

  test.each(["moco", "wiremock"])("to %s lists a message as lost", async (format) => {
    const { stdout, stderr } = await convert([paid(), reads], format);
    expect([stdout.includes("paid"), stdout.includes("reads"), stderr]).toEqual([
      false,
      true,
      expect.stringContaining("a message (left out): paid"),
    ]);
  });

  test("says that it drops what it could not read", async () => {
    expect((await convert(pactOf("interactions", "4.0", { type: "Synchronous/Messages" }), "json")).stderr).toContain(
      "was not read",
    );
  });
});

test("generate types has the type of a message's body", async () => {
  const folder = project({ "contracts/a.json": [paid()] });
  await mocoz(folder, ["generate", "types", "--output", "types.ts"]);
  expect(read(folder, "types.ts")).toMatch(/response: unknown;\s+message: \{[^}]*total: number;\s+coupon\?: string/);
});
