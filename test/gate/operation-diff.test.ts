import { describe, expect, test } from "vitest";
import { INTEGER, json, object, openapi, ref, STRING, swagger } from "../formats/openapi/documents.js";
import { report } from "../support/cli.js";
import { project } from "../support/project.js";

const WORDS = { error: "breaking", warning: "not compared" };

async function verdicts(old, now) {
  const { results } = await report(project({ "old.json": old, "new.json": now }), ["diff", "old.json", "new.json"]);
  return results
    .filter(({ severity }) => severity in WORDS)
    .map(({ severity, reason }) => `${WORDS[severity]}: ${reason}`);
}

const FORM = "application/x-www-form-urlencoded";
const A = object({ a: STRING });
const WITH_B = object({ a: STRING, b: INTEGER }, ["a"]);
const LIST = { type: "array", items: INTEGER };
const closed = (schema) => ({ ...schema, additionalProperties: false });
const as = (type, schema, more?) => ({ content: { [type]: { schema, ...more } } });

const api = (post = {}, root?) => openapi({ "/a": { post: { responses: { 204: {} }, ...post } } }, root);
const taking = (...args: [string, unknown, unknown?]) => api({ requestBody: { required: true, ...as(...args) } });
const takingJson = (schema, root?) => api({ requestBody: { required: true, ...json(schema) } }, root);
const asking = (schema, more?) => api({ parameters: [{ name: "q", in: "query", schema, ...more }] });
const giving = (responses, root?) => api({ responses }, root);
const answering = (schema, root?) => giving({ 200: json(schema) }, root);
const withHeader = (header?) => giving({ 200: { headers: { "X-Job": header } } });
const servedAt = (...urls) => api({}, { servers: urls.map((url) => ({ url })) });
const swaggerApi = (post = {}, root?) => swagger({ "/a": { post: { responses: { 204: {} }, ...post } } }, root);

const pets = (children, mapping?) => ({
  components: {
    schemas: {
      Pet: { ...object({ kind: STRING }), discriminator: { propertyName: "kind", mapping } },
      ...Object.fromEntries(Object.entries(children).map(([name, own]) => [name, { allOf: [ref("Pet"), own] }])),
    },
  },
});
const tree = (leaf) => ({
  components: { schemas: { Node: object({ leaf, children: { type: "array", items: ref("Node") } }) } },
});

const KEY = { type: "apiKey", in: "header", name: "X-Key" };
const BEARER = { type: "http", scheme: "bearer" };
const oauth = (flow = {}, name = "clientCredentials") => ({
  type: "oauth2",
  flows: { [name]: { tokenUrl: "https://auth.example/token", scopes: { read: "", write: "" }, ...flow } },
});
const secured = (securitySchemes, security: object[] = [{ main: [] }]) =>
  api({ security }, { components: { securitySchemes } });
const hook = (schema) => ({ post: { requestBody: json(schema), responses: { 200: {} } } });
const webhooks = (all) => api({}, { openapi: "3.1.0", webhooks: all });
const callbacks = (schema?) => api({ callbacks: schema && { paid: { "{$request.body#/url}": hook(schema) } } });

describe("breaking", () => {
  test.each([
    [
      "a required object parameter is new",
      api(),
      asking(A, { required: true, style: "deepObject" }),
      "queries.q is now required",
    ],
    [
      "a member of an object parameter narrows",
      asking(A, { style: "deepObject" }),
      asking(object({ a: INTEGER }), { style: "deepObject" }),
      'queries.q.a may no longer be "a"',
    ],
    [
      "a decimal bound falls",
      asking({ type: "number", maximum: 0.9 }),
      asking({ type: "number", maximum: 0.5 }),
      "queries.q may no longer be 0.9",
    ],
    [
      "a list must be shorter",
      asking(LIST, { explode: false }),
      asking({ ...LIST, maxItems: 1 }, { explode: false }),
      "queries.q may no longer be",
    ],
    [
      "a list has another separator",
      asking(LIST, { explode: false }),
      asking(LIST, { style: "pipeDelimited" }),
      "the query parameter q is written in another way",
    ],
    [
      "a parameter may no longer be empty",
      asking(INTEGER, { allowEmptyValue: true }),
      asking(INTEGER),
      "may no longer be empty",
    ],
    [
      "a body narrows",
      takingJson(A),
      takingJson(object({ a: STRING, b: STRING })),
      "POST /a is no longer accepted: $.b is now required",
    ],
    ["a closed body loses a property", takingJson(closed(WITH_B)), takingJson(closed(A)), "$.b is no longer declared"],
    [
      "a body under a suffix range narrows",
      taking("application/*+json", A),
      taking("application/*+json", object({ a: INTEGER })),
      "$.a may no longer be",
    ],
    [
      "a text body narrows",
      taking("text/plain", STRING),
      taking("text/plain", { ...STRING, maxLength: 9 }),
      "body may no longer be",
    ],
    ["a form field narrows", taking(FORM, A), taking(FORM, object({ a: INTEGER })), "forms.a may no longer be"],
    [
      "a body's media type is replaced",
      takingJson(A),
      taking("application/merge-patch+json", A),
      "the request body in application/json is gone",
    ],
    [
      "a child that consumers send is gone",
      takingJson(ref("Pet"), pets({ Cat: A, Dog: A })),
      takingJson(ref("Pet"), pets({ Cat: A })),
      '$.kind may no longer be "Dog"',
    ],
    [
      "a child's field changes its type",
      answering(ref("Pet"), pets({ Cat: A })),
      answering(ref("Pet"), pets({ Cat: object({ a: INTEGER }) })),
      "$.a may now be 1",
    ],
    [
      "a response has a new child",
      answering(ref("Pet"), pets({ Cat: A })),
      answering(ref("Pet"), pets({ Cat: A, Dog: A })),
      '$.kind may now be "Dog"',
    ],
    [
      "a mapping has another value",
      answering(ref("Pet"), pets({ Cat: A }, { cat: "Cat" })),
      answering(ref("Pet"), pets({ Cat: A }, { feline: "Cat" })),
      '$.kind may now be "feline"',
    ],
    ["an optional field is gone", answering(WITH_B), answering(A), "$.b is no longer declared"],
    [
      "two fields change",
      answering(object({ a: STRING, b: STRING }, [])),
      answering(object({ a: INTEGER, b: INTEGER }, [])),
      "(also changed: $.b)",
    ],
    [
      "a recursive schema changes",
      answering(ref("Node"), tree(STRING)),
      answering(ref("Node"), tree(INTEGER)),
      "$.leaf may now be 1",
    ],
    [
      "a status leaves its range",
      giving({ "2XX": json(A) }),
      giving({ "2XX": json(A), 202: json(INTEGER) }),
      "in the 202 response, $ may now be 1",
    ],
    [
      "a status leaves default",
      giving({ 200: {}, default: json(A) }),
      giving({ 200: {}, 404: json(INTEGER), default: json(A) }),
      "in the 404 response, $ may now be 1",
    ],
    ["a second success is new", answering(A), giving({ 200: json(A), 204: {} }), "status may now be 204"],
    ["the success has another status", answering(A), giving({ 201: json(A) }), "status may now be 201"],
    ["only errors are left", giving({ 200: {}, 410: {} }), giving({ 410: {} }), "status may now be 410"],
    ["a response loses its body", answering(A), giving({ 200: {} }), "the body in application/json is gone"],
    [
      "a header's schema widens",
      withHeader({ schema: INTEGER }),
      withHeader({ schema: STRING }),
      'headers.X-Job may now be "a"',
    ],
    ["a required header is gone", withHeader({ required: true }), withHeader(), "headers.X-Job is no longer declared"],
    [
      "a server gains a prefix",
      servedAt("https://a.example"),
      servedAt("https://a.example/v2"),
      "POST /a is no longer accepted: the operation is now at /v2/a",
    ],
    ["Swagger gains a base path", swaggerApi(), swaggerApi({}, { basePath: "/v2" }), "the operation is now at /v2/a"],
    [
      "Swagger demands Authorization",
      swaggerApi(),
      swaggerApi({ parameters: [{ name: "Authorization", in: "header", required: true, ...STRING }] }),
      "it now needs a key in the header Authorization",
    ],
    ["credentials are demanded", api(), secured({ main: BEARER }), "it now needs bearer credentials"],
    [
      "one more scope is demanded",
      secured({ main: oauth() }, [{ main: ["read"] }]),
      secured({ main: oauth() }, [{ main: ["read", "write"] }]),
      "with the scopes read, write",
    ],
    [
      "a key moves",
      secured({ main: KEY }),
      secured({ main: { ...KEY, in: "cookie" } }),
      "a key in the cookie X-Key in place of a key in the header X-Key",
    ],
    [
      "an alternative credential is gone",
      secured({ a: KEY, b: BEARER }, [{ a: [] }, { b: [] }]),
      secured({ a: KEY }, [{ a: [] }]),
      "in place of bearer credentials",
    ],
    ["an operation is gone", api(), openapi({ "/b": { get: {} } }), "its operation is gone"],
  ])("%s", async (_, old, now, says) => {
    const found = await verdicts(old, now);
    expect(found).toEqual([expect.stringContaining(says)]);
    expect(found[0]).toMatch(/^breaking/);
  });
});

describe("not compared", () => {
  const tags = (encoding) =>
    taking(FORM, object({ tags: { type: "array", items: STRING } }), { encoding: { tags: encoding } });
  const link = (operationId) => giving({ 200: { links: { next: { operationId } } } });
  const templated = openapi({ "/a/{id}": { get: {} } });

  test.each([
    ["a parameter is gone", asking(STRING), api(), "The query parameter q is gone."],
    [
      "a request property is gone",
      takingJson(WITH_B),
      takingJson(A),
      "The property $.b is gone from the request body in application/json.",
    ],
    [
      "a property becomes readOnly",
      takingJson(WITH_B),
      takingJson(object({ a: STRING, b: { ...INTEGER, readOnly: true } }, ["a"])),
      "The property $.b is gone",
    ],
    ["a body is gone", takingJson(A), api(), "The request body is gone."],
    [
      "a default changes",
      asking({ ...INTEGER, default: 10 }),
      asking({ ...INTEGER, default: 20 }),
      'The "default" of the query parameter q has changed.',
    ],
    [
      "an unchecked format changes",
      answering(object({ a: { ...STRING, format: "money" } })),
      answering(object({ a: { ...STRING, format: "cents" } })),
      'The "format" of $.a in the 200 response',
    ],
    [
      "an XML name changes",
      giving({ 200: as("application/xml", { ...A, xml: { name: "a" } }) }),
      giving({ 200: as("application/xml", { ...A, xml: { name: "b" } }) }),
      'The "xml" of the 200 response',
    ],
    [
      "an XML body narrows",
      taking("application/xml", A),
      taking("application/xml", object({ a: STRING, b: STRING })),
      "The request body in application/xml has changed at body.b",
    ],
    [
      "a form's list is written another way",
      tags({ explode: true }),
      tags({ explode: false }),
      "The field tags of the request body",
    ],
    [
      "a form field has another type",
      tags({ contentType: "text/plain" }),
      tags({ contentType: "text/csv" }),
      '"contentType" of the field tags',
    ],
    ["an optional header is gone", withHeader({}), withHeader(), "The header X-Job of the 200 response is gone."],
    ["one of two successes is gone", giving({ 200: {}, 201: {} }), giving({ 200: {} }), "The 201 response is gone."],
    ["a redirect is new", giving({ 200: {} }), giving({ 200: {}, 302: {} }), "The 302 response is new."],
    [
      "an error falls to a range",
      giving({ 200: {}, 404: json(A) }),
      giving({ 200: {}, "4XX": json(LIST) }),
      "The 404 response is now the 4XX response",
    ],
    [
      "a token URL changes",
      secured({ main: oauth() }),
      secured({ main: oauth({ tokenUrl: "https://auth.example/v2" }) }),
      "flows.clientCredentials.tokenUrl of the security scheme main has changed",
    ],
    [
      "a flow is replaced",
      secured({ main: oauth() }),
      secured({ main: oauth({}, "password") }),
      "of the security scheme main is gone",
    ],
    ["a bearer token becomes OAuth", secured({ main: BEARER }), secured({ main: oauth() }), "is of another kind"],
    [
      "a server changes its scheme",
      servedAt("http://a.example"),
      servedAt("https://a.example"),
      "It is no longer served over http.",
    ],
    ["a link leads elsewhere", link("a"), link("b"), "The link next of the 200 response has changed."],
    [
      "a type changes so that no value is left",
      answering(object({ a: { ...STRING, enum: ["x"] } }, [])),
      answering(object({ a: { ...INTEGER, enum: ["x"] } }, [])),
      'The "type" of $.a',
    ],
    [
      "Swagger produces another type",
      swaggerApi({ responses: { 200: {} } }),
      swaggerApi({ responses: { 200: {} }, produces: ["text/csv"] }),
      "It no longer produces application/json.",
    ],
    ["an unknown key changes", api({ timeout: 1 }), api({ timeout: 2 }), '"timeout" of the operation has changed.'],
    [
      "another operation takes over",
      openapi({ "/a/me": { get: {} }, ...templated.paths }),
      templated,
      "This operation is gone",
    ],
  ])("%s", async (_, old, now, says) => {
    const found = await verdicts(old, now);
    expect(found).toEqual([expect.stringContaining(says)]);
    expect(found[0]).toMatch(/^not compared/);
  });
});

describe("safe", () => {
  const named = (name) =>
    openapi({ [`/a/{${name}}`]: { get: { parameters: [{ name, in: "path", schema: INTEGER }] } } });
  const secret = (minLength) => answering(object({ a: STRING, secret: { ...STRING, writeOnly: true, minLength } }));
  const branches = (...names) => answering({ oneOf: names.map((name) => object({ [name]: STRING })) });
  const map = (values) => takingJson({ type: "object", additionalProperties: values });

  test.each([
    ["XML takes an optional element", taking("application/xml", A), taking("application/xml", WITH_B)],
    ["a list may be longer", asking({ ...LIST, maxItems: 5 }), asking(LIST)],
    ["a decimal bound rises", asking({ type: "number", maximum: 0.5 }), asking({ type: "number", maximum: 0.9 })],
    ["a number becomes any text", asking(INTEGER), asking(STRING)],
    ["a path parameter is renamed", named("id"), named("key")],
    ["a closed response gains a field", answering(closed(A)), answering(closed(WITH_B))],
    ["a branch of a response is gone", branches("a", "c", "d"), branches("a", "c")],
    ["a writeOnly property changes in a response", secret(8), secret(4)],
    [
      "a recursive response narrows",
      answering(ref("Node"), tree({ type: "number" })),
      answering(ref("Node"), tree(INTEGER)),
    ],
    ["a schema moves behind a reference", answering(A), answering(ref("A"), { components: { schemas: { A } } })],
    [
      "a request has a new child",
      takingJson(ref("Pet"), pets({ Cat: A })),
      takingJson(ref("Pet"), pets({ Cat: A, Dog: A })),
    ],
    ["any type becomes JSON", giving({ 200: as("*/*", A) }), answering(A)],
    ["another type is offered", answering(A), giving({ 200: { content: { ...json(A).content, "text/csv": {} } } })],
    ["a range becomes one status", giving({ "2XX": json(A) }), answering(A)],
    ["an optional body is new", api(), api({ requestBody: json(A) })],
    ["the values of a map take a field", map(A), map(WITH_B)],
    ["a host changes", servedAt("http://localhost:3000/v1"), servedAt("https://a.example/v1")],
    ["a server is added", servedAt("/v1"), servedAt("/v1", "/v2")],
    ["a prefix moves from the server to the path", servedAt("/v1"), openapi({ "/v1/a": api().paths["/a"] })],
    ["credentials are no longer demanded", secured({ main: KEY }), api()],
    ["a scheme is renamed", secured({ main: KEY }), secured({ other: { ...KEY, name: "x-key" } }, [{ other: [] }])],
    [
      "fewer scopes are demanded",
      secured({ main: oauth() }, [{ main: ["read", "write"] }]),
      secured({ main: oauth() }, [{ main: ["read"] }]),
    ],
    [
      "a scope is offered",
      secured({ main: oauth() }),
      secured({ main: oauth({ scopes: { read: "New", write: "", admin: "" } }) }),
    ],
    [
      "Swagger loses an example",
      swaggerApi({ responses: { 200: { examples: { "application/json": 1 } } } }),
      swaggerApi({ responses: { 200: {} } }),
    ],
    ["a callback is new", callbacks(), callbacks(A)],
    [
      "a webhook is new, and another is described",
      webhooks({ a: hook(A) }),
      webhooks({ a: hook({ ...A, description: "New" }), b: hook(A) }),
    ],
    [
      "Swagger becomes OpenAPI 3",
      swaggerApi({ parameters: [{ name: "q", in: "query", ...INTEGER }], responses: { 200: { schema: A } } }),
      api({ parameters: [{ name: "q", in: "query", schema: INTEGER }], responses: { 200: json(A) } }),
    ],
  ])("%s", async (_, old, now) => {
    expect(await verdicts(old, now)).toEqual([]);
  });
});

test("a new operation that takes requests from an old one is compared with it", async () => {
  const old = { "/a/{id}": { get: { responses: { 200: json(A) } } } };
  const found = await verdicts(
    openapi(old),
    openapi({ ...old, "/a/me": { get: { responses: { 200: json(INTEGER) } } } }),
  );
  expect(found).toEqual([expect.stringMatching(/^breaking: GET \/a\/me now answers/)]);
});

describe("parts of other formats that no contract models", () => {
  const interactions = [{ description: "a", request: { method: "GET", path: "/a" }, response: { status: 200 } }];
  const pact = (...messages) => ({
    consumer: { name: "c" },
    provider: { name: "p" },
    interactions: [...interactions, ...messages],
  });
  const paid = (contents) => ({ description: "paid", type: "Synchronous/Messages", request: { contents } });
  const stub = (url, response = {}) => ({ request: { method: "GET", url }, response: { status: 200, ...response } });
  const dribble = (numberOfChunks) => ({ body: "abc", chunkedDribbleDelay: { numberOfChunks, totalDuration: 10 } });

  test.each([
    [
      "a pact's synchronous message changes",
      pact(paid({ id: 1 })),
      pact(paid({ id: "1" })),
      ['"paid", which is not an HTTP exchange, has changed.'],
    ],
    [
      "a pact's synchronous message is gone",
      pact(paid({ id: 1 })),
      pact(),
      ['"paid", which is not an HTTP exchange, is gone.'],
    ],
    ["a pact's synchronous message is new", pact(), pact(paid({ id: 1 })), []],
    ["a pact's synchronous message stays", pact(paid({ a: 1, b: 2 })), pact(paid({ b: 2, a: 1 })), []],
    [
      "a key with a warning changes",
      stub("/a", dribble(2)),
      stub("/a", dribble(3)),
      ["response.chunkedDribbleDelay, which mocoz does not fully apply, has changed."],
    ],
    [
      "a new stub has a key with a warning",
      { mappings: [stub("/a")] },
      { mappings: [stub("/a"), stub("/b", dribble(2))] },
      [],
    ],
  ])("%s", async (_, old, now, says) => {
    expect(await verdicts(old, now)).toEqual(says.map((text) => expect.stringContaining(text)));
  });
});
