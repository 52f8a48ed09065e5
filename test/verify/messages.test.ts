import { gzipSync } from "node:zlib";
import { assertContract, ContractMismatchError, contractTests, ExecutionTimeoutError, NotVerifiedError } from "mocoz";
import { describe, expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { asyncApi, fields, hook, paid, withWebhooks } from "../support/messages.js";
import { project, read } from "../support/project.js";
import { failingPaths, mockOf, provider } from "../support/servers.js";

const GOOD = { json: { id: 7, total: 1 }, headers: { type: "paid" } };
const verifying = (contracts, produce, options = {}) =>
  assertContract("paid", { contracts: project({ "a.json": contracts }), messages: { paid: produce }, ...options });

describe("a function in messages", () => {
  test.each([
    ["values that the rules allow", {}, GOOD, []],
    ["the right channel", {}, { ...GOOD, channel: "orders" }, []],
    ["another channel", {}, { ...GOOD, channel: "order" }, ["channel"]],
    ["any text for a parameter of the channel", { channel: "a.{id}.b" }, { ...GOOD, channel: "a.7.b" }, []],
    ["another character for a dot of the channel", { channel: "a.{id}" }, { ...GOOD, channel: "ax7" }, ["channel"]],
    ["a wrong type", {}, { ...GOOD, json: { id: 7, total: "1" } }, ["$.total"]],
    ["an extra key", {}, { ...GOOD, json: { id: 7, total: 1, tax: 0 } }, ["$.tax"]],
    ["JSON as text", {}, { text: '{"id":7,"total":1}', headers: GOOD.headers }, []],
    [
      "JSON and a header as bytes",
      {},
      { bytes: Buffer.from('{"id":7,"total":1}'), headers: { type: Buffer.from("paid") } },
      [],
    ],
    ["text that is no JSON", {}, { text: "paid", headers: GOOD.headers }, ["$"]],
    ["no header that HTTP would reserve", { headers: { connection: "a" } }, GOOD, ["headers.connection"]],
    [
      "a compressed body",
      { headers: { "content-encoding": "gzip" } },
      { bytes: gzipSync(JSON.stringify(GOOD.json)), headers: { "content-encoding": "gzip" } },
      [],
    ],
    ["more headers", {}, { ...GOOD, headers: { type: "paid", trace: "1" } }, []],
    ["no headers", {}, { json: GOOD.json }, ["headers.type"]],
    ["a header in another case", {}, { ...GOOD, headers: { Type: "paid" } }, ["headers.type"]],
    [
      "headers that are no strings",
      { headers: { "ce:n": 2, o: { a: 1, b: 2 } } },
      { ...GOOD, headers: { "ce:n": 2, o: { b: 2, a: 1 } } },
      [],
    ],
    ["no content type", { headers: { contentType: "application/json" } }, GOOD, []],
    [
      "a content type in other words",
      { headers: { contentType: "application/json" } },
      { ...GOOD, headers: { "content-type": "application/json; charset=utf-8" } },
      [],
    ],
    [
      "another content type",
      { headers: { contentType: "application/json" } },
      { ...GOOD, headers: { contentType: "text/csv" } },
      ["headers.contentType"],
    ],
  ])("returns %s", async (_, message, produced, paths) => {
    expect(await failingPaths(verifying([paid(message)], () => produced))).toEqual(paths);
  });

  test.each([
    ["throws", () => Promise.reject(new Error("the queue is away")), /failed: the queue is away/],
    ["returns data as text", () => ({ text: { id: 7 } }), /For data, use "json"/],
    ["returns nothing", () => undefined, /must return .* not undefined/],
    ["returns the bare payload", () => ({ id: 7 }), /not an object with id/],
  ])("%s", (_, produce, message) => expect(verifying([paid()], produce)).rejects.toThrow(message));

  test("is given up after the timeout", () =>
    expect(verifying([paid({}, { timeout: 20 })], () => new Promise(() => {}))).rejects.toThrow(ExecutionTimeoutError));

  test("is called again under retry", async () => {
    const queue = [{ json: {} }, GOOD];
    await verifying([paid({}, { retry: { within: 5000, every: 1 } })], () => queue.shift());
    expect(queue).toEqual([]);
  });

  test("that is missing fails the contract, and the nearest is named", () =>
    expect(verifying([paid()], undefined, { messages: { payd: () => GOOD } })).rejects.toThrow(
      /no function for "paid".*payd/,
    ));

  test("must call the channel by that name", async () => {
    await expect(verifying([paid()], () => ({ ...GOOD, topic: "other" }))).rejects.toThrow('Call that key "channel"');
  });

  test("must use a value that AsyncAPI lists for a parameter of the channel", async () => {
    const channel = { address: "orders.{shop}", parameters: { shop: { enum: ["north", "south"] } } };
    const document = asyncApi("send", { one: { payload: fields({}) } }, channel);
    await verifying(document, () => ({ json: {}, channel: "orders.south" }));
    expect(await failingPaths(verifying(document, () => ({ json: {}, channel: "orders.west" })))).toEqual(["channel"]);
    expect((await mockOf(document)).message("paid").channel).toBe("orders.north");
  });

  test("runs in its state, and gets the state's variables", async () => {
    const calls = [];
    const states = { order: { setup: () => ({ id: 9 }), teardown: () => calls.push("teardown") } };
    const contract = {
      ...paid(
        { channel: "orders.{id}", headers: { key: "{id}" }, json: { id: "{id}" } },
        { given: "order", match: {} },
      ),
      vars: { id: 7 },
    };
    const produce =
      (key) =>
      ({ id }) =>
        calls.push(id) && { channel: `orders.${key}`, headers: { key }, json: { id } };
    await verifying([contract], produce(9), { states });
    expect(calls).toEqual([9, "teardown"]);
    expect(await failingPaths(verifying([contract], produce(8), { states }))).toEqual(["channel", "headers.key"]);
  });

  test("runs after the contract that causes the message, each time, with its captures", async () => {
    const sent = [];
    const { url } = await provider(() => ({ body: { id: sent.push("event") } }));
    const pays = {
      description: "pays",
      request: { method: "post", uri: "/pay" },
      response: { json: { id: 7 } },
      verify: { capture: { id: "$.id" }, match: { "$.id": "integer" } },
    };
    const contracts = project({
      "a.json": [{ description: "paid", after: "pays", message: { json: { order: "{id}" } } }, pays],
    });
    const options = { contracts, provider: url, messages: { paid: ({ id }) => ({ json: { order: id } }) } };
    await assertContract("pays", options);
    expect(await assertContract("paid", options)).toEqual({ id: 2 });
    await expect(
      assertContract("paid", { ...options, messages: { paid: () => ({ json: { order: 7 } }) } }),
    ).rejects.toThrow(ContractMismatchError);
    await expect(assertContract("paid", { ...options, provider: undefined })).rejects.toThrow(
      /needs the option "provider"/,
    );
  });

  test("may be in the configuration, and then no base URL is needed", async () => {
    const config = `export default { messages: { paid: () => (${JSON.stringify(GOOD)}) } };`;
    const { code, results } = await report(project({ "contracts/a.json": [paid()], "mocoz.config.mjs": config }), [
      "verify",
      "--vary",
    ]);
    expect([code, results[0].reason]).toEqual([0, "its channel was not compared"]);
  });
});

describe("--message-url", () => {
  const metadata = (value) => ({ "Pact-Message-Metadata": btoa(JSON.stringify(value)) });
  async function viaUrl(contracts, { status = 200, headers = metadata(GOOD.headers), json = GOOD.json }, ...flags) {
    const posted = [];
    const { url } = await provider((request) => {
      posted.push([request.url, JSON.parse(request.body)]);
      return { status, headers, body: json };
    });
    const folder = project({ "contracts/a.json": contracts });
    return { folder, posted, ...(await report(folder, ["verify", "--message-url", `${url}/messages`, ...flags])) };
  }

  test("posts the description and the states, as Pact does", async () => {
    const state = { name: "order", params: { id: 7 } };
    const { code, posted } = await viaUrl([paid({}, { given: state })], {}, "--state-url", "/state");
    expect(code).toBe(0);
    expect(posted.map(([path]) => path)).toEqual(["/state", "/messages", "/state"]);
    expect(posted[1][1]).toEqual({ description: "paid", providerStates: [state] });
  });

  test.each([
    ["an error", { status: 404 }, "the message URL answered 404"],
    ["metadata that cannot be read", { headers: { "Pact-Message-Metadata": "x" } }, "not a JSON object in base64"],
  ])("fails on %s", async (_, answer, reason) => {
    expect((await viaUrl([paid()], answer)).results).toMatchObject([
      { status: "failed", reason: expect.stringContaining(reason) },
    ]);
  });

  test("needs no state URL, since it is told the states", async () => {
    const { code, posted } = await viaUrl([paid({}, { given: "order" })], {});
    expect([code, posted.length]).toEqual([0, 1]);
  });

  test("must be an HTTP URL", async () => {
    const { code, stderr } = await mocoz(project({ "contracts/a.json": [paid()] }), [
      "verify",
      "--message-url",
      "localhost:3000",
    ]);
    expect([code, stderr]).toEqual([2, expect.stringContaining("The message URL must look like")]);
  });

  test("does not ask for a message that the provider receives", async () => {
    const { results, posted } = await viaUrl(asyncApi("receive", { a: { payload: fields({}) } }), {});
    expect([results[0].status, posted]).toEqual(["skipped", []]);
  });

  test("--update rewrites the example and a header", async () => {
    const answer = { json: { id: 8, total: 1 }, headers: metadata({ type: "settled" }) };
    const { code, folder } = await viaUrl([paid()], answer, "--update");
    expect(code).toBe(0);
    expect(JSON.parse(read(folder, "contracts/a.json"))).toEqual([
      paid({ headers: { type: "settled" }, json: { id: 8, total: 19.5, coupon: "X1" } }),
    ]);
  });

  test("--update leaves a message on another channel failing", async () => {
    const config = `export default { messages: { paid: () => (${JSON.stringify({ ...GOOD, channel: "x" })}) } };`;
    expect(
      (await mocoz(project({ "contracts/a.json": [paid()], "mocoz.config.mjs": config }), ["verify", "--update"])).code,
    ).toBe(1);
  });
});

describe("with no way to get a message", () => {
  test("it is skipped before its state is set up", () =>
    expect(
      assertContract("paid", { contracts: project({ "a.json": [paid({}, { given: "order" })] }) }),
    ).rejects.toThrow(NotVerifiedError));

  test("a document with webhooks passes as it does without, even with one that is faulty", async () => {
    const faulty = {
      post: { requestBody: { content: { "application/json": { schema: fields({ a: {} }), example: 1 } } } },
    };
    const document = withWebhooks({ paid: hook(fields({})), lost: hook({ $ref: "#/nowhere" }), faulty });
    const [{ url }, folder] = [await mockOf(document), project({ "contracts/a.json": document })];
    expect(await report(folder, ["verify", "--base-url", url])).toMatchObject({ code: 0, passed: 1, skipped: 3 });
    expect((await mocoz(folder, ["check"])).code).toBe(0);
    expect(contractTests({ cwd: folder }).tests.map(({ skip }) => skip !== undefined)).toEqual([
      false,
      true,
      true,
      true,
    ]);
  });
});
