import { expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";

const WORDS = { error: "breaking", warning: "not compared" };

const folder = (old, now) => project({ "old/a.json": [old].flat(), "new/a.json": [now].flat() });

async function verdict(old, now) {
  const { results } = await report(folder(old, now), ["diff", "old", "new"]);
  const found = results.filter(({ severity }) => severity in WORDS);
  return found.map(({ severity, reason }) => `${WORDS[severity]}: ${reason}`).join("\n") || "safe";
}

const answer = (response, verify) => ({ description: "a", request: { uri: "/a" }, response, verify });
const field = (a, rule) => answer({ json: { a } }, rule && { match: { "$.a": rule } });
const header = (value, rule) => answer({ headers: { X: value } }, rule && { matchHeaders: { X: rule } });
const xml = (text, match) => answer({ text, headers: { "Content-Type": "text/xml" } }, { match });
const events = (...sse) => answer({ sse });
const template = (source) => answer({ text: { template: source }, headers: { "Content-Type": "application/json" } });
const FORM = "application/x-www-form-urlencoded";
const LINES = "application/x-ndjson";
const typed = (text, type) => answer({ text, headers: { "Content-Type": type } });
const cookie = (attributes) => answer({ cookies: { s: { value: "1", ...attributes } } });
const echo = (id) => ({ vars: { id }, request: { uri: "/u/{id}" }, response: { json: { id: "{id}" } } });
const closed = (...keys) => ({
  properties: Object.fromEntries(keys.map((key) => [key, {}])),
  additionalProperties: false,
});
const ask = (request, response = {}) => ({ description: "a", request: { uri: "/a", ...request }, response });
const upload = (file) => ask({ files: { f: file } });

test.each([
  [
    "an optional field is dropped",
    answer({ json: { a: 1, b: "x" } }, { necessity: true, match: { "$.b": "optional" } }),
    answer({ json: { a: 1 } }, { necessity: true }),
    "breaking: $.b is no longer in the contract.",
  ],
  [
    "an enum grows",
    field("x", { enum: ["x"] }),
    field("x", { enum: ["x", "lost"] }),
    'breaking: $.a may now be "lost".',
  ],
  ["a field becomes nullable", field("x"), field("x", "nullable"), "breaking: $.a may now be null."],
  ["a format is dropped", field("2026-01-05", "date"), field("2026-01-05"), 'breaking: $.a may now be "a".'],
  ["a list may become empty", field([1], ["like", "notEmpty"]), field([1]), "breaking: $.a may now be []."],
  ["a map has other keys", field({ k: 1 }, "map"), field({ other: 2 }), "safe"],
  ["the items gain a field", field([{ a: 1 }]), field([{ a: 2, b: 1 }, { a: 3 }]), "safe"],
  ["an integer example becomes a fraction", field(10), field(10.5), "safe"],
  [
    "a list's example becomes empty",
    field([1]),
    field([]),
    "not compared: The example of $.a became empty, so nothing says what its items are like.",
  ],
  ["an empty list gains an item", field([]), field([1]), "safe"],
  [
    "the contract is no longer verified",
    field(1),
    answer({ json: { a: 1 } }, { skip: "later" }),
    "not compared: It is no longer verified: later.",
  ],
  ["a class of statuses narrows to one", answer({}, { status: "2xx" }), answer({ status: 201 }), "safe"],
  ["a second status is allowed", answer({}), answer({}, { status: [200, 204] }), "breaking: status may now be 204."],
  ["the connection is reset", answer({}), answer({ fault: "reset" }), 'breaking: the connection now fails ("reset").'],
  [
    "a header may be a fraction",
    header("1", "integer"),
    header("1", "number"),
    'breaking: headers.X may now be "1.5".',
  ],
  ["a header must be an integer", header("1", "number"), header("2", "integer"), "safe"],
  ["a header becomes optional", header("1"), header("1", "optional"), "breaking: headers.X may now be absent."],
  [
    "a header loses a promised item",
    header("a, b", "contains"),
    header("b"),
    expect.stringMatching(/^breaking: headers.X may now lack/),
  ],
  ["XML gains an attribute and an element", xml("<r><a>1</a></r>"), xml('<r x="1"><a>2</a><b/></r>'), "safe"],
  ["an XML attribute is gone", xml('<r><a x="1"/></r>'), xml("<r><a/></r>"), "breaking: /r/a/@x may now be absent."],
  [
    "an XML text loses its rule",
    xml("<r>1</r>", { "/r": "integer" }),
    xml("<r>1</r>"),
    'breaking: /r/text() may now be "a".',
  ],
  [
    "an event is repeated",
    events({ event: "a", data: "1" }),
    events({ event: "a", data: "2" }, { event: "a", data: "3" }),
    "safe",
  ],
  [
    "an event is renamed",
    events({ event: "a", data: "1" }),
    events({ event: "b", data: "1" }),
    'breaking: events[0].event may now be "b".',
  ],
  [
    "an event with rules is renamed",
    answer({ sse: [{ event: "a", data: '{"eventId":1}' }] }, { match: { "$[*].data.eventId": "integer" } }),
    answer({ sse: [{ event: "b", data: '{"eventId":1}' }] }, { match: { "$[*].data.eventId": "integer" } }),
    'breaking: events[0].event may now be "b".',
  ],
  [
    "an event is gone",
    events({ event: "a", data: "1" }, { event: "done", data: "1" }),
    events({ event: "a", data: "1" }),
    'not compared: The event "done" is no longer in the example.',
  ],
  [
    "an XML text becomes an element",
    xml("<r><a>1</a></r>"),
    xml("<r><a><v>1</v></a></r>"),
    "breaking: /r/a/text() may now be absent.",
  ],
  ["a form loses a field", typed("a=1&b=2", FORM), typed("a=2", FORM), "breaking: $.b may now be absent."],
  ["a form gains a field", typed("a=1", FORM), typed("a=2&b=2", FORM), "safe"],
  [
    "lines of JSON lose a field",
    typed('{"a":1}\n{"a":2}', LINES),
    typed('{"b":1}', LINES),
    "breaking: lines[0].a may now be absent.",
  ],
  [
    "a media type's parameter changes",
    typed("a", "text/a; v=1"),
    typed("a", "text/a; v=2"),
    'breaking: headers.Content-Type may now be "text/a; v=2".',
  ],
  ["a charset is dropped", typed("a", "text/a; v=1; charset=utf-8"), typed("a", "text/a;v=1"), "safe"],
  ["text becomes bytes", answer({ text: "a" }), answer({ base64: "AAEC" }), 'breaking: body may now be "3 bytes".'],
  [
    "a cookie's value and lifetime change",
    cookie({ path: "/", maxAge: 5 }),
    cookie({ value: "2", path: "/", maxAge: 9 }),
    "safe",
  ],
  [
    "a cookie's path changes",
    cookie({ path: "/" }),
    cookie({ path: "/admin" }),
    expect.stringMatching(/^not compared: The attributes of cookies.s/),
  ],
  [
    "a choice has another status",
    answer({ one_of: [{}, { status: 402 }] }),
    answer({ one_of: [{}, { status: 409 }] }),
    "breaking: status may now be 409.",
  ],
  [
    "a sequence repeats a step",
    answer({ seq: [{ status: 202 }, {}] }),
    answer({ seq: [{ status: 202 }, { status: 202 }, {}] }),
    "safe",
  ],
  [
    "a promised item is gone",
    field(["paid"], "contains"),
    field(["sent"], "contains"),
    expect.stringMatching(/^breaking: \$.a may now lack/),
  ],
  ["a promised item is added", field(["paid"], "contains"), field(["sent", "paid"], "contains"), "safe"],
  ["a promised object has another value", field([{ id: 1 }], "contains"), field([{ id: 2 }], "contains"), "safe"],
  ["a closed object gains a field", field({ x: 1 }, closed("x")), field({ x: 1, y: 1 }, closed("x", "y")), "safe"],
  [
    "a map's example becomes empty",
    field({ x: 1 }, "map"),
    field({}, "map"),
    expect.stringMatching(/^not compared: The example of \$.a became empty/),
  ],
  ["an echoed variable changes its type", echo("a"), echo(1), "breaking: $.id may now be 1."],
  ["a format narrows", field("a:b", "uri-reference"), field("a:b", "uri"), "safe"],
  [
    "a sequence never ends",
    answer({ seq: [{ status: 202 }, {}] }),
    answer({ status: 202 }),
    "breaking: status may now be 202.",
  ],
  [
    "a choice loses a field",
    answer({ one_of: [{}, { status: 402, json: { a: 1 } }] }),
    answer({ one_of: [{}, { status: 402, json: {} }] }),
    "breaking: $.a may now be absent.",
  ],
  [
    "a template fills in other strings",
    template('{"a":"${req.method}"}'),
    template('{"a":"${req.version}","b":1}'),
    "safe",
  ],
  [
    "a template gains a condition",
    template('{"a":1}'),
    template('{<#if req.method == "GET">"a":1</#if>}'),
    "not compared: Its body has changed, and what it holds depends on the request.",
  ],
])("a response changes: %s", async (_, old, now, expected) => {
  expect(await verdict(old, now)).toEqual(expected);
});

test.each([
  [{ cookies: { s: { match: "[a-c]" } } }, { cookies: { s: { match: "[ab]" } } }, 'cookies.s may no longer be "c"'],
  [{ forms: { f: { exist: "true" } } }, { forms: { f: "a" } }, "forms.f may no longer be"],
  [{ queries: { q: "a" } }, { exact_queries: { q: ["a"] } }, "queries."],
  [{ text: { contain: "a" } }, { text: { startsWith: "a" } }, "body may no longer be"],
  [{ json_paths: { "$.a[*]": { match: "\\w+" } } }, { json_paths: { "$.a[*]": { match: "\\d+" } } }, "$.a[*] may no"],
  [{ xpaths: { "/a/text()": { match: "[ab]" } } }, { xpaths: { "/a/text()": "a" } }, 'may no longer be "b"'],
  [{ xml: "<a>1</a>", xml_match: { "/a": "number" } }, { xml: "<a>1</a>", xml_match: { "/a": "integer" } }, '"1.5"'],
  [{ xml: "<a><b>1</b></a>", xml_match: { "/a/b": "integer" } }, { xml: "<a><b>1</b></a>" }, "/a/b/text() may no"],
  [{ any_of: [{ method: "get" }, { method: "put" }] }, { method: "get" }, "PUT /a is no longer accepted"],
  [{ uri: null, target: { match: "/a\\?[xy]" } }, { uri: null, target: "/a?x" }, "GET /a?y is no longer accepted"],
  [
    upload({ filename: { endsWith: "g" } }).request,
    upload({ filename: { endsWith: "ng" } }).request,
    "files.f.filename",
  ],
  [upload({ contentType: { startsWith: "image/" } }).request, upload({ contentType: "image/png" }).request, "files.f"],
  [upload({}).request, upload({ contentType: "image/png" }).request, "files.f.contentType"],
])("a narrower request breaks, and a wider one is safe: %j", async (wide, narrow, cause) => {
  expect(await verdict(ask(wide), ask(narrow))).toContain(cause);
  expect(await verdict(ask(narrow), ask(wide))).toBe("safe");
});

const route = (description, uri, status, more) => ({ description, request: { uri }, response: { status }, ...more });
const special = route("special", "/a/1", 201);
const general = route("general", { startsWith: "/a" }, 200);
const byQuery = (q, status) => ({ request: { uri: "/a", queries: { q } }, response: { status } });
const remove = (description = "remove") => route(description, "/remove", 204);
const gone = (status, after = "remove") => route("gone", "/a/1", status, { after });
const linked = (next) => [
  {
    description: "list",
    request: { uri: "/n" },
    response: { json: { next } },
    verify: { capture: { next: "$.next" } },
  },
  route("more", "{next}", 200),
];
const given = (state, status) => route(state, "/a", status, { verify: { given: state } });
const step = (description, status, state, next) =>
  route(description, "/s", status, { scenario: { name: "s", state, next } });

test.each([
  ["a swap of two that overlap", [special, general], [general, special], /general now answers GET \/a\/1, so status/],
  ["a swap of two that do not", [special, remove()], [remove(), special], /^safe$/],
  ["a removal that another covers", [{ ...special, response: {} }, general], [general], /^safe$/],
  ["a change to a shadowed one", [general, special], [general, route("special", "/a/1", 500)], /^safe$/],
  [
    "a change to the twin of a # contract",
    [route("# mock", "/a", 200), route("real", "/a", 200)],
    [route("# mock", "/a", 200), route("real", "/a", 201)],
    /^breaking: status may now be 201/,
  ],
  ["a removal of a shadowed one", [general, special], [general], /^safe$/],
  ["a new one before a fallback", [{ response: { status: 404 } }], [special, { response: { status: 404 } }], /^safe$/],
  ["a removal behind a fallback", [special, { response: {} }], [{ response: {} }], /^breaking: .*no longer accepted/],
  ["a query that moves out of the uri", [route("q", "/a?q=b", 200)], [byQuery("b", 200)], /^safe$/],
  ["another value first", [byQuery("a", 200)], [byQuery("b", 400), byQuery("a", 200)], /^not compared: .*name twice/],
  [
    "a follower's answer",
    [remove(), special, gone(404)],
    [remove(), special, gone(410)],
    /^breaking: After GET \/remove, status/,
  ],
  ["a lost follower", [remove(), special, gone(404)], [remove(), special], /^breaking: After GET \/remove, /],
  ["a new follower", [remove(), special], [remove(), special, gone(404)], /^breaking: After GET \/remove, gone now/],
  ["a link that leads elsewhere", linked("/n/2"), linked("/n/3"), /^safe$/],
  [
    "a link that another takes",
    linked("/n/2"),
    [route("new", "/n/2", 410), ...linked("/n/2")],
    /^breaking: new now answers/,
  ],
  ["a new flow", [special], [remove(), special, gone(404)], /^safe$/],
  ["a contract that now waits", [remove(), gone(404, null)], [remove(), gone(404)], /it now needs an earlier request/],
  ["a renamed leader", [remove(), gone(404)], [remove("delete"), gone(404, "delete")], /^safe$/],
  [
    "a renamed state",
    [step("x", 202, "Started", "b"), step("y", 200, "b")],
    [step("x", 202, "Started", "c"), step("y", 200, "c")],
    /^safe$/,
  ],
  [
    "a lost move",
    [step("x", 202, "Started", "b"), step("y", 200, "b")],
    [step("x", 202, "Started"), step("y", 200, "b")],
    /^breaking: After GET \/s, /,
  ],
  [
    "twins in another order",
    [given("a", 200), given("b", 404)],
    [given("b", 404), given("a", 200), given("c", 500)],
    /^safe$/,
  ],
  [
    "a twin's answer",
    [given("a", 200), given("b", 404)],
    [given("a", 200), given("b", 410)],
    /^breaking: status may now be 410/,
  ],
  [
    "a back reference",
    [route("a", { match: "/(aa)+" }, 200)],
    [route("a", { match: "/(a+)\\1" }, 200)],
    /^not compared: .*the pattern/,
  ],
  [
    "too much work",
    [route("a", { match: "/[ab]*a[ab]{24}" }, 200)],
    [route("a", { match: "/[ba]*a[ba]{23}[ba]" }, 200)],
    /^not compared: .*more than 2,000,000 steps/,
  ],
])("%s", async (_, old, now, expected) => {
  expect(await verdict(old, now)).toMatch(expected);
});

test("the witness is in the text and in the JSON report", async () => {
  const cwd = folder(field("x"), field("x", "nullable"));
  const { results } = await report(cwd, ["diff", "old", "new"]);
  expect(results[0]).toMatchObject({
    file: "new/a.json",
    witness: { request: { method: "GET", url: "/a" }, answer: { status: 200, body: '{"a":null}' } },
  });
  expect((await mocoz(cwd, ["diff", "old", "new"])).stdout).toMatch(/request: GET \/a\n +answer: +200\n +\{"a":null\}/);
});

const api = ({ id = { type: "integer" }, state = ["open"], most = 100 }) => ({
  openapi: "3.0.3",
  info: { title: "Orders", version: "1" },
  paths: {
    "/orders/{id}": {
      put: {
        parameters: [{ name: "id", in: "path", required: true, schema: id }],
        requestBody: {
          content: {
            "application/json": { schema: { type: "object", properties: { n: { type: "integer", maximum: most } } } },
          },
        },
        responses: {
          200: { description: "", content: { "application/json": { schema: { $ref: "#/components/schemas/Order" } } } },
          404: { description: "" },
        },
      },
    },
  },
  components: {
    schemas: {
      Order: { type: "object", properties: { state: { enum: state }, parent: { $ref: "#/components/schemas/Order" } } },
    },
  },
});

test("two OpenAPI documents", async () => {
  const between = async (old, now) => {
    const cwd = project({ "old.json": api(old), "new.json": api(now) });
    const { results } = await report(cwd, ["diff", "old.json", "new.json"]);
    return results.filter(({ severity }) => severity).map(({ reason }) => reason)[0];
  };
  expect(await between({}, { state: ["open", "lost"] })).toMatch(/state may now be "lost"/);
  expect(await between({}, { most: 10 })).toMatch(/\$\.n may no longer be/);
  expect(await between({ id: { type: "string" } }, {})).toMatch(/no longer accepted/);
  expect(await between({ state: ["open", "lost"], most: 10 }, { id: { type: "string" } })).toBeUndefined();
});
