import { contractTests, serve } from "mocoz";
import { OAuth2Server } from "oauth2-mock-server";
import { describe, expect, onTestFinished, test } from "vitest";
import { INTEGER, json, object, openapi, STRING } from "../formats/openapi/documents.js";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, closedPort, provider } from "../support/servers.js";

const OK = { responses: { 200: {} } };
const inPath = (name, schema = STRING) => ({ name, in: "path", required: true, schema });
const asJson = (status, body, headers) => ({
  status,
  headers: { "Content-Type": "application/json", ...headers },
  body,
});

async function verify(document, handle, flags = [], files = {}) {
  const { url, seen } = await provider(handle);
  const result = await report(project({ "contracts/api.json": document, ...files }), [
    "verify",
    "--base-url",
    url,
    ...flags,
  ]);
  return { ...result, seen, sent: seen.map(({ method, url }) => `${method} ${url}`) };
}

describe("parameters", () => {
  const parameters = [
    inPath("owner"),
    { name: "page", in: "query", schema: INTEGER },
    { name: "X-Team", in: "header", schema: STRING },
  ];
  const repos = (responses) =>
    openapi({ "/repos/{owner}": { get: { parameters, responses: { 200: {}, ...responses } } } });

  test("--var gives each parameter with that name, and warns of a name that nothing uses", async () => {
    const flags = ["owner=a/b c", "page=2", "X-Team=x", "ownr=1"].flatMap((pair) => ["--var", pair]);
    const { sent, seen, stderr } = await verify(repos(), {}, flags);
    expect([sent, seen[0].headers["x-team"]]).toEqual([["GET /repos/a%2Fb%20c?page=2"], "x"]);
    expect(stderr).toMatch(/^mocoz: warning: .*--var ownr has no effect. Did you mean "owner"\?\n$/);
  });

  const declared = { 404: json(object({ message: STRING })) };
  test.each([
    ["a declared 404 is skipped", declared, { message: "no" }, [], "skipped"],
    ["a 404 with another body fails", declared, { error: 1 }, [], "failed"],
    ["an undeclared 404 fails", {}, { message: "no" }, [], "failed"],
    ["a 404 for a given value fails", declared, { message: "no" }, ["--var", "owner=acme"], "failed"],
  ])("for a made-up path, %s", async (_, responses, body, flags, status) => {
    const [result] = (await verify(repos(responses), asJson(404, body), flags)).results;
    expect([result.status, /--var owner=/.test(result.reason)]).toEqual([status, flags.length === 0]);
  });
});

describe("created ids", () => {
  const pets = (created = {}, name = "petId") =>
    openapi({
      [`/pets/{${name}}`]: { parameters: [inPath(name)], delete: OK, get: { operationId: "readPet", ...OK } },
      [`/pets/{${name}}/toys/{id}`]: { parameters: [inPath(name), inPath("id")], delete: OK },
      [`/pets/{${name}}/toys`]: { parameters: [inPath(name)], post: OK },
      "/pets": { post: { responses: { 200: created } } },
    });
  const creating =
    (answer) =>
    ({ url }) =>
      url === "/pets" ? answer : asJson(200, { id: "t1" });

  test("creation runs first and deletion last", async () => {
    expect((await verify(pets(), creating(asJson(200, { id: 7 })))).sent).toEqual([
      "POST /pets",
      "POST /pets/7/toys",
      "GET /pets/7",
      "DELETE /pets/7/toys/t1",
      "DELETE /pets/7",
    ]);
  });

  const links = { links: { read: { operationId: "readPet", parameters: { petId: "$response.body#/keys/0" } } } };
  test.each([
    ["by the parameter's name", pets(), asJson(200, { id: 1, pet_id: 7 })],
    ["inside data", pets(), asJson(200, { data: { id: 7 }, ok: true })],
    ["from the Location", pets(), { headers: { Location: "/pets/7" } }],
    ["by a link, before the name", pets(links), asJson(200, { id: 1, keys: [7] })],
    ["with all its digits", pets(), asJson(200, '{"id":9007199254740993}'), "9007199254740993"],
    ["nowhere, if the parameter is no id", pets({}, "slug"), asJson(200, { id: 1 }), "string"],
  ])("an id is found %s", async (_, document, answer, id = "7") => {
    expect((await verify(document, creating(answer))).sent).toContain(`GET /pets/${id}`);
  });

  test("--method sends nothing else, not even what a chosen contract runs after", async () => {
    const flow = [
      { description: "make", request: { method: "post", uri: "/f" }, response: {} },
      { description: "read", after: "make", request: { method: "get", uri: "/f" }, response: {} },
      { description: "guess", request: { uri: "/g", text: "body" }, response: {} },
    ];
    const { sent } = await verify(pets(), {}, ["--method", "get", "--vary"], { "contracts/flow.json": flow });
    expect(sent).toEqual(["GET /pets/string"]);
  });
});

const secured = (securitySchemes, security = Object.keys(securitySchemes).map((name) => ({ [name]: [] }))) =>
  openapi(
    {
      "/a": { get: OK },
      "/b": { get: { responses: { 200: {}, 401: json(object({ error: STRING })) } } },
      "/open": { get: { ...OK, security: [] } },
    },
    { security, components: { securitySchemes } },
  );
const BEARER = { type: "http", scheme: "bearer" };

describe("--auth", () => {
  test.each([
    ["a bearer token", BEARER, "s3cr3t", ({ headers }) => headers.authorization === "Bearer s3cr3t"],
    [
      "a user and password",
      { type: "http", scheme: "basic" },
      "ann:s3cr3t",
      ({ headers }) => headers.authorization === `Basic ${btoa("ann:s3cr3t")}`,
    ],
    [
      "a key in a header",
      { type: "apiKey", in: "header", name: "X-K" },
      "s3cr3t",
      ({ headers }) => headers["x-k"] === "s3cr3t",
    ],
    [
      "a key in the query",
      { type: "apiKey", in: "query", name: "k" },
      "s3cr3t &",
      ({ url }) => url.endsWith("?k=s3cr3t%20%26"),
    ],
    [
      "a key in a cookie",
      { type: "apiKey", in: "cookie", name: "k" },
      "s3cr3t",
      ({ headers }) => headers.cookie === "k=s3cr3t",
    ],
  ])("%s goes only to the operations that ask for it, and into no report", async (_, scheme, value, hasIt) => {
    const echo = (request) => ({ status: 500, body: JSON.stringify(request) });
    const { seen, results } = await verify(secured({ s: scheme }), echo, ["--auth", `s=${value}`]);
    expect(seen.map(hasIt)).toEqual([true, true, false]);
    expect(JSON.stringify(results)).not.toMatch(new RegExp(`s3cr3t|${btoa("ann:s3cr3t")}`));
  });

  test("of several choices, the one is taken whose credentials are all given", async () => {
    const key = (name) => ({ type: "apiKey", in: "query", name });
    const document = secured({ a: key("a"), b: key("b"), c: key("c") }, [
      { a: [], b: [] },
      { a: [], c: [] },
    ]);
    const config = { "mocoz.config.mjs": 'export default { auth: { c: async () => "3" } };' };
    expect((await verify(document, {}, ["--auth", "a=1"], config)).sent[0]).toBe("GET /a?a=1&c=3");
  });

  test.each([
    ["tokn=abc", 'There is no security scheme "tokn". Did you mean "token"?'],
    ["token=", "must be a string that is not empty"],
    ["s3cr3t", "--auth takes SCHEME=VALUE."],
  ])("%s is a usage error", async (pair, message) => {
    const result = await mocoz(project({ "contracts/api.json": secured({ token: BEARER }) }), [
      "verify",
      "--base-url",
      "http://127.0.0.1:1",
      "--auth",
      pair,
    ]);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});

describe("OAuth's client credentials", () => {
  async function issuer(change = () => {}) {
    const server = new OAuth2Server();
    await server.issuer.keys.generate("ES256");
    await server.start(0, "127.0.0.1");
    onTestFinished(() => server.stop());
    const issued = [];
    server.service.on("beforeResponse", (response, { body, headers }) => {
      change(response);
      issued.push({ token: response.body.access_token, body, authorization: headers.authorization });
    });
    return { issued, tokenUrl: `http://127.0.0.1:${server.address().port}/token` };
  }
  const flows = { clientCredentials: { tokenUrl: "/never-called", scopes: {} } };
  const document = secured({ oauth: { type: "oauth2", flows } });
  const configFor = (tokenUrl) => ({
    "mocoz.config.json": { auth: { oauth: { tokenUrl, clientId: "id", clientSecret: "s3cr3t", scope: "read" } } },
  });

  test("one token serves a run, and the document's own token URL is not called", async () => {
    const { issued, tokenUrl } = await issuer();
    const { seen, sent } = await verify(document, {}, [], configFor(tokenUrl));
    expect(issued).toMatchObject([
      { body: { grant_type: "client_credentials", scope: "read" }, authorization: `Basic ${btoa("id:s3cr3t")}` },
    ]);
    expect(seen.map(({ headers }) => headers.authorization)).toEqual([
      `Bearer ${issued[0].token}`,
      `Bearer ${issued[0].token}`,
      undefined,
    ]);
    expect(sent).toEqual(["GET /a", "GET /b", "GET /open"]);
  });

  test("one token serves all the tests of a file", async () => {
    const { issued, tokenUrl } = await issuer();
    const cwd = project({ "contracts/api.json": document, ...configFor(tokenUrl) });
    const { assert } = contractTests({ cwd, provider: (await provider({})).url });
    for (const description of ["GET /a", "GET /b"]) await assert(description);
    expect(issued).toHaveLength(1);
  });

  test("a token that has expired is replaced", async () => {
    const { issued, tokenUrl } = await issuer(({ body }) => Object.assign(body, { expires_in: 0 }));
    const { seen } = await verify(document, {}, [], configFor(tokenUrl));
    expect(seen.slice(0, 2).map(({ headers }) => headers.authorization)).toEqual(
      issued.slice(-2).map(({ token }) => `Bearer ${token}`),
    );
    expect(issued.length).toBeGreaterThan(1);
  });

  test("a token URL that refuses or is down stops the run, and says so", async () => {
    const refusing = await issuer((response) =>
      Object.assign(response, { statusCode: 401, body: { error: "invalid_client" } }),
    );
    for (const [tokenUrl, cause] of [
      [refusing.tokenUrl, "it answered 401 (invalid_client)"],
      [`http://127.0.0.1:${await closedPort()}/t`, "refused"],
    ]) {
      const { code, stderr } = await mocoz(project({ "contracts/api.json": document, ...configFor(tokenUrl) }), [
        "verify",
        "--base-url",
        "http://127.0.0.1:1",
      ]);
      expect([code, stderr]).toEqual([2, expect.stringContaining(`The token URL ${tokenUrl} of "oauth" failed`)]);
      expect(stderr).toContain(cause);
    }
  });
});

test("with security, the mock asks for credentials, also of an invalid request, and without it does not", async () => {
  const document = secured({ token: BEARER });
  document.paths["/a"] = { get: { ...OK, parameters: [{ name: "n", in: "query", schema: INTEGER }] } };
  const cwd = project({ "contracts/api.json": document });
  const [strict, lax] = await Promise.all([true, false].map((security) => serve("contracts", { cwd, security })));
  onTestFinished(() => Promise.all([strict.close(), lax.close()]));
  const status = async ({ url }, path, Authorization) =>
    (await call(url, path, { headers: Authorization && { Authorization } })).status;
  const asked = [
    ["/a", "Bearer x"],
    ["/a"],
    ["/a", "Basic x"],
    ["/a", "Bearer"],
    ["/a?n=x"],
    ["/a?n=x", "Bearer x"],
    ["/open"],
    ["/none"],
  ];
  const statuses = [];
  for (const args of asked) statuses.push(await status(strict, ...args));
  expect(statuses).toEqual([200, 401, 401, 401, 401, 400, 200, 400]);
  expect(await call(strict.url, "/b")).toMatchObject({
    status: 401,
    text: '{"error":"string"}',
    headers: { "www-authenticate": 'Bearer realm="mocoz"' },
  });
  expect(await status(lax, "/a")).toBe(200);
  for (const { url } of [strict, lax])
    expect((await mocoz(cwd, ["verify", "--base-url", url, "--auth", "token=abcd", "--vary"])).code).toBe(0);
});
