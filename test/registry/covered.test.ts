import { expect, test } from "vitest";
import { provider } from "../support/servers.js";
import { JSON_TYPE, needs, outcomes, teams } from "./teams.js";

const ORDER = { id: 1, sku: "A", total: 5, tags: ["x"], lines: [] };
const HEADERS = { ...JSON_TYPE, etag: "v1" };

const orders = () =>
  provider(({ method, url }) => {
    if (url === "/state") return { body: {} };
    if (url === "/message") return { headers: JSON_TYPE, body: ORDER };
    if (method === "POST") return { status: 201, headers: JSON_TYPE, body: ORDER };
    return url.startsWith("/orders/404") ? { status: 404 } : { headers: HEADERS, body: ORDER };
  });

const asking = (request, contract = needs({ id: 1 })) => ({
  ...contract,
  request: { ...contract.request, ...request },
});
const answering = (response, contract = needs({ id: 1 })) => ({
  ...contract,
  response: { ...contract.response, ...response },
});
const named = (description, contract) => ({ ...contract, description });
const TYPED = needs({ id: 1 }, { "$.id": "integer" });
const ANY_ORDER = { uri: { match: "/orders/\\d+" } };
const FULL = needs({ id: 1, sku: "A" });

const create = (json, body = { sku: "A" }) => ({
  description: "can_create",
  request: { method: "post", uri: "/orders", json: body },
  response: { status: 201, json },
  verify: { necessity: true, capture: { id: "$.id" } },
});
const readCreated = (json) => asking({ uri: "/orders/{id}" }, needs(json));
const message = (json, description = "order_paid") => ({ description, message: { json }, verify: { necessity: true } });

const querying = (selection, id) => ({
  ...TYPED,
  request: {
    uri: "/graphql",
    graphql: { query: `query ($id: ID!) ${selection}`, variables: { id }, match: { "$.id": "like" } },
  },
  response: { ...TYPED.response, status: 201 },
});

const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
const content = (schema) => ({ description: "", content: { "application/json": { schema } } });
const SCHEMA = object({ id: { type: "integer" }, sku: { type: "string" }, coupon: { type: "string" } }, ["id", "sku"]);
const openApi = ({ responses, ...operation } = {}, more = {}) => ({
  openapi: "3.0.3",
  info: { title: "Orders", version: "1" },
  paths: {
    "/orders/{id}": {
      get: {
        parameters: [
          { name: "id", in: "path", required: true, schema: { type: "integer" }, example: 1 },
          { name: "limit", in: "query", schema: { type: "integer" } },
        ],
        responses: { 200: content(SCHEMA), ...responses },
        ...operation,
      },
    },
  },
  ...more,
});
const CREATING = {
  "/orders": { post: { responses: { 201: content(SCHEMA) } } },
  ...openApi().paths,
};
const NOT_FOUND = { responses: { 404: { description: "" } } };

// Each row has what the provider passed, the new contracts, and flags of the provider's run.
const COVERED = {
  "a dropped field": [[FULL], [needs({ id: 1 })]],
  "a looser rule": [[needs({ id: 1 })], [TYPED]],
  "an optional field that was verified": [[FULL], [needs({ id: 1, sku: "Z" }, { "$.sku": ["like", "optional"] })]],
  "fields of two contracts": [[named("a", needs({ id: 1 })), named("b", needs({ sku: "A" }))], [FULL]],
  "no body at all": [[FULL], [{ ...FULL, response: { status: 200 } }]],
  "a wider status": [[FULL], [needs({ id: 1 }, {}, { status: "2xx" })]],
  "a dropped header": [[answering({ headers: { ETag: "v1" } })], [needs({ id: 1 })]],
  "a header that need only be there": [
    [answering({ headers: { ETag: "v1" } })],
    [answering({ headers: { etag: "v9" } }, needs({ id: 1 }, {}, { matchHeaders: { etag: "like" } }))],
  ],
  "a narrower request, by type": [[asking(ANY_ORDER, TYPED)], [asking({ uri: "/orders/7" }, TYPED)]],
  "the same state": [[needs({ id: 1, sku: "A" }, {}, { given: "one" })], [needs({ id: 1 }, {}, { given: "one" })]],
  "the example of a variable": [[{ ...readCreated({ id: "{id}", sku: "A" }), vars: { id: 1 } }], [needs({ id: 1 })]],
  "a flow whose steps need less": [
    [create({ id: 9, sku: "A" }), readCreated({ id: "{id}", sku: "A" })],
    [create({ id: 9 }), readCreated({ id: "{id}" })],
  ],
  "a message that needs less": [[message({ id: 1, sku: "A" })], [message({ id: 1 })]],
  "a query in other words": [[querying("{ id sku }", "1")], [querying("{ sku id }", "1")]],
  "a part of an OpenAPI operation": [openApi(), [needs({ sku: "Z" }, { "$.sku": "like" })]],
  "another id and a declared parameter": [openApi(), [asking({ uri: "/orders/7", queries: { limit: "2" } }, TYPED)]],
  "the verified id of an operation that declares 404": [openApi(NOT_FOUND), [TYPED]],
  "the id that --var gave": [openApi(NOT_FOUND), [asking({ uri: "/orders/7" }, TYPED)], ["--var", "id=7"]],
};

const NOT_COVERED = {
  "one more field": [[needs({ id: 1 })], [FULL]],
  "another value": [[FULL], [needs({ id: 1, sku: "B" })]],
  "a value where only the type was verified": [[TYPED], [needs({ id: 1 })]],
  "an optional field that nobody checked": [
    [needs({ id: 1 })],
    [needs({ id: 1, total: "x" }, { "$.total": ["like", "optional"] })],
  ],
  "no extra keys": [[FULL], [needs({ id: 1, sku: "A" }, {}, { necessity: false })]],
  "a pass that needed --necessity": [
    [{ ...needs({ id: 1 }), verify: {} }],
    [{ ...TYPED, verify: { match: TYPED.verify.match } }],
    ["--necessity"],
  ],
  "one status of several": [[needs({ id: 1 }, {}, { status: [200, 202] })], [needs({ id: 1 })]],
  "a new header": [[FULL], [answering({ headers: { ETag: "v1" } })]],
  "a header's value where any passed": [
    [answering({ headers: { ETag: "v2" } }, needs({ id: 1 }, {}, { matchHeaders: { ETag: "like" } }))],
    [answering({ headers: { ETag: "v2" } })],
  ],
  "a new cookie": [[FULL], [answering({ cookies: { session: "a" } })]],
  "another state": [[needs({ id: 1, sku: "A" }, {}, { given: "one" })], [needs({ id: 1 }, {}, { given: "two" })]],
  "other parameters of a state": [
    [needs({ id: 1, sku: "A" }, {}, { given: { name: "one", params: { id: 1 } } })],
    [needs({ id: 1 }, {}, { given: { name: "one", params: { id: 2 } } })],
  ],
  "no state": [[needs({ id: 1, sku: "A" }, {}, { given: "one" })], [needs({ id: 1 })]],
  "a wider request": [[FULL], [asking(ANY_ORDER, TYPED)]],
  "a value for another request": [[asking(ANY_ORDER, FULL)], [asking({ uri: "/orders/7" })]],
  "a parameter that was never sent": [[FULL], [asking({ queries: { fields: "sku" } }, TYPED)]],
  "another Accept header": [[FULL], [asking({ headers: { Accept: "text/xml" } }, TYPED)]],
  "another method": [[{ ...FULL, request: { uri: "/orders/1" } }], [asking({ method: "delete" }, TYPED)]],
  "a token that only verify.request had": [
    [needs({ id: 1, sku: "A" }, {}, { request: { headers: { "X-Key": "k" } } })],
    [TYPED],
  ],
  "a variable that --var replaced": [
    [{ ...readCreated({ id: 1, sku: "A" }), vars: { id: 404 } }],
    [asking({ uri: "/orders/404" }, TYPED)],
    ["--var", "id=1"],
  ],
  "a request without its lead-up": [[create({ id: 1 }), readCreated({ id: 1, sku: "A" })], [needs({ id: 1 })]],
  "a step of a flow without the step before": [
    [create({ id: 1 }), { ...FULL, after: "can_create" }],
    [needs({ id: 1 })],
  ],
  "another lead-up": [
    [create({ id: 9 }), readCreated({ id: "{id}", sku: "A" })],
    [create({ id: 9 }, { sku: "B" }), readCreated({ id: "{id}" })],
  ],
  "a new capture": [
    [needs({ id: 1, sku: "Z" }, { "$.sku": "like" })],
    [needs({ sku: "Z" }, {}, { capture: { sku: "$.sku" } })],
  ],
  "less patience": [[needs({ id: 1, sku: "A" }, {}, { retry: 50 })], [needs({ id: 1 })]],
  "a shorter timeout": [[FULL], [needs({ id: 1 }, {}, { timeout: 5 })]],
  "items that went unchecked": [
    [needs({ id: 1, lines: [{ n: 1 }] }, { "$.lines": "like" })],
    [needs({ lines: [{ n: 2 }] }, { "$.lines": "like" })],
  ],
  "a skipped contract": [
    [needs({ id: 1, sku: "A" }, {}, { skip: "later" }), named("other", asking({ uri: "/x" }))],
    [needs({ id: 1 })],
  ],
  "a request that another contract failed": [
    [named("lost", asking({ uri: "/orders/404" }, FULL)), asking(ANY_ORDER, TYPED)],
    [asking({ uri: "/orders/404" }, TYPED)],
  ],
  "another message": [[message({ id: 1, sku: "A" })], [message({ id: 1 }, "order_sent")]],
  "an optional property of an operation": [openApi(), [needs({ coupon: "Z" }, { "$.coupon": "like" })]],
  "the example of an operation": [openApi(), [needs({ id: 1 })]],
  "one of an operation's successes": [openApi({ responses: { 204: { description: "" } } }), [TYPED]],
  "another id where 404 is declared": [openApi(NOT_FOUND), [asking({ uri: "/orders/404" }, TYPED)]],
  "another id where 4XX is declared": [openApi({ responses: { "4XX": {} } }), [asking({ uri: "/orders/404" }, TYPED)]],
  "another id where default is declared": [
    openApi({ responses: { default: {} } }),
    [asking({ uri: "/orders/404" }, TYPED)],
  ],
  "another example of a variable": [
    [{ ...asking({ uri: "/orders/{n}" }, TYPED), vars: { n: 1 } }],
    [{ ...asking({ uri: "/orders/{n}" }, TYPED), vars: { n: 404 } }],
  ],
  "other variables of a query": [[querying("{ id }", "1")], [querying("{ id }", "2")]],
  "a query without the __typename that was sent": [[querying("{ id __typename }", "1")], [querying("{ id }", "1")]],
  "an id that the run created": [openApi({}, { paths: CREATING }), [TYPED]],
  "an undeclared parameter": [openApi(), [asking({ queries: { fields: "sku" } }, TYPED)]],
  "an invalid parameter": [openApi(), [asking({ queries: { limit: "all" } }, TYPED)]],
  "an operation that needs credentials": [
    openApi(
      { security: [{ key: [] }] },
      { components: { securitySchemes: { key: { type: "http", scheme: "bearer" } } } },
    ),
    [TYPED],
    ["--auth", "key=secret"],
  ],
};

async function decide([passed, wanted, flags = []]) {
  const t = teams();
  const server = await orders();
  const more = ["--state-url", `${server.url}/state`, "--message-url", `${server.url}/message`, ...flags];
  expect((await t.verify("1", server, { own: passed, more })).passed).toBeGreaterThan(0);
  await t.deploy("orders", "1");
  await t.publish("web", "1", wanted);
  return { t, server, more, answer: await t.can("web", "1") };
}

test.each(Object.entries(COVERED))("covered: %s", async (_, row) => {
  const { t, server, more, answer } = await decide(row);
  expect([answer.code, ...new Set(outcomes(answer))]).toEqual([0, "covered"]);
  expect(await t.verify("1", server, { more })).toMatchObject({ passed: row[1].length, skipped: 0 });
});

test.each(Object.entries(NOT_COVERED))("not covered: %s", async (_, row) => {
  const { answer } = await decide(row);
  expect([answer.code, outcomes(answer).at(-1)]).toEqual([1, "missing"]);
});

test("a proof names its contracts, --strict refuses it, and a recorded failure outweighs it", async () => {
  const { t, answer } = await decide(COVERED["a dropped field"]);
  expect(answer.results[0].coveredBy).toEqual([{ description: "can_read_order", file: "own.json", line: 2 }]);
  expect(await t.ask("web", "1", "--strict")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("mocoz verify --provider orders"),
  });
  await t.verify("1", await provider({ status: 500 }));
  expect(outcomes(await t.can("web", "1"))).toEqual(["failed"]);
});
