// Request patterns, each with requests on both sides of its border. A request is a query, a body, or { path, headers, body }.
import { gzipSync } from "node:zlib";
import {
  FORM,
  inDays,
  node,
  onBody,
  onHeader,
  onParts,
  onQuery,
  onUrl,
  selected,
  unit,
  xmlUnit,
} from "./shorthand.mjs";

/** In a URL, `@` stands for the path that the case has to itself. */
export const MATCHERS = {
  URLs: [
    onUrl({ url: "@/a?x=1&x=2&y=a%20b;c" }, "/a?x=1&x=2&y=a%20b;c", "/a?x=1&y=a%20b;c", "/a"),
    onUrl({ urlPattern: "@/a\\?x=[0-9]+(&y=.*)?" }, "/a?x=1", "/a?x=1&y=", "/a?y=1&x=1", "/a"),
    onUrl({ urlPattern: "@/a/[0-9]+" }, "/a/1", "/a/1?x=1", "/a/b"),
    onUrl({ urlPathPattern: "@/a%20b/.+" }, "/a%20b/1", "/a%20b/1?x", "/ab/1"),
    onUrl({ urlPathPattern: "@/a/[^/]+/b" }, "/a/x%2Fy/b", "/a/x/y/b"),
    onUrl({ urlPathTemplate: "@/a/{id}/b/**" }, "/a/1/b/c/d", "/a/1/2/b/c"),
  ],
  "escapes in paths": ["\\S+", "a.b", "[a-z%0-9]+", "a%20b.+", "[^ ]{4,}", "a b", "é"].map((pattern) =>
    onUrl({ urlPathPattern: `@/${pattern}` }, "/a%20b", "/a+b", "/%C3%A9", "/a%2Fb", "/ab?x=1", "/a%20b?x=1"),
  ),
  "missing values": [
    ...[
      { not: { absent: true } },
      { absent: false },
      { not: { not: { equalTo: "a" } } },
      { not: { or: [{ absent: true }, { equalTo: "a" }] } },
      { and: [{ doesNotMatch: "a" }, { doesNotContain: "c" }] },
      { and: [{ not: { absent: true } }, { doesNotMatch: "a" }] },
      { includes: [{ doesNotMatch: "a" }] },
    ].map((matcher) => onQuery(matcher, "", "?q=a", "?q=b", "?q=", "?q=a&q=b")),
    onHeader("Cookie", { cookies: { a: { doesNotMatch: "1" } } }, "b=1", "a=1", "a=2"),
  ],
  forms: [{ equalTo: "1" }, { absent: true }, { doesNotMatch: "1" }].map((f) => ({
    request: { formParameters: { f } },
    sent: [FORM, {}, { "Content-Type": "application/json" }].map((headers) => ({ headers, body: "f=1" })),
  })),
  credentials: [onHeader("Authorization", { basicAuth: { username: "u", password: "p" } }, "basic dTpw", "Basic DTPW")],
  gzip: [{ equalToJson: { k: 1 } }, { contains: '"k":1' }, { binaryEqualTo: btoa('{"k":1}') }].map((pattern) => ({
    request: { bodyPatterns: [pattern] },
    sent: ['{"k":1}', '{"k":2}'].map((text) => ({ headers: { "Content-Encoding": "gzip" }, body: gzipSync(text) })),
  })),
  "path parameters": [
    onUrl(
      { urlPathTemplate: "@/{a}/{b}", pathParameters: { a: { matches: "^\\d{2}$" }, b: { equalTo: "x.y" } } },
      "/12/x.y",
      "/1/x.y",
      "/12/xzy",
    ),
    onUrl(
      {
        urlPathTemplate: "@/{a}",
        pathParameters: { a: { or: [{ contains: "x" }, { equalTo: "B", caseInsensitive: true }] } },
      },
      "/axa",
      "/b",
      "/c",
    ),
    onUrl({ urlPathTemplate: "@/{a}", pathParameters: { a: { doesNotMatch: "\\d+" } } }, "/a", "/1"),
  ],
  "several values": [
    onQuery(
      { hasExactly: [{ equalTo: "1" }, { contains: "2" }] },
      "?q=1&q=2",
      "?q=22&q=1",
      "?q=1&q=2&q=2",
      "?q=1",
      "?q=1&q=1",
    ),
    onQuery({ includes: [{ equalTo: "1" }, { equalTo: "2" }] }, "?q=2&q=3&q=1", "?q=1&q=3"),
    onQuery({ doesNotMatch: "\\d" }, "", "?q=1", "?q=1&q=a"),
    onQuery({ not: { equalTo: "" } }, "?q=", "?q=a"),
    onQuery({ and: [{ contains: "a" }, { contains: "b" }] }, "?q=ab", "?q=a&q=b"),
    onQuery({ or: [{ absent: true }, { equalTo: "a" }] }, "", "?q=a", "?q=b"),
    onHeader("A", { headers: { A: { hasExactly: [{ equalTo: "1" }, { equalTo: "2" }] } } }, ["2", "1"], ["1"]),
    onHeader("Host", { host: { matches: "[a-z]+\\.test" } }, "shop.test", "shop.test:81", "shop.example"),
  ],
  JSON: [
    onBody(
      { equalToJson: '{"l":[1,[2,3]]}', ignoreArrayOrder: true },
      { l: [[3, 2], 1] },
      { l: [1, [2, 3], 4] },
      { l: [1, [2, 3]], x: 1 },
    ),
    onBody(
      { equalToJson: { l: [1, 2], e: [] }, ignoreExtraElements: true },
      { l: [1, 2, 3], e: [1], x: 1 },
      { l: [1, 2], e: [] },
      { l: [3, 1, 2], e: [] },
    ),
    onBody(
      { equalToJson: [{ a: 1 }, { a: 2, l: [1, 2] }], ignoreArrayOrder: true, ignoreExtraElements: true },
      [{ a: 2, l: [2, 3, 1] }, { a: 3 }, { a: 1, x: 1 }],
      [{ a: 2, l: [1] }, { a: 1 }],
    ),
    onBody(
      { equalToJson: { s: unit("any-string"), n: unit("any-number"), b: unit("any-boolean") } },
      { s: "", n: 1.5, b: false },
      { s: 1, n: 1, b: true },
      { s: "", n: "1", b: true },
    ),
    onBody({ equalToJson: { a: unit("ignore"), b: unit("ignore-element") } }, { a: null }, { a: {}, b: [] }, { b: 1 }),
    onBody(
      { equalToJson: [{ a: `${unit("regex")}[a-z]\\d` }, 1], ignoreArrayOrder: true },
      [1, { a: "a1" }],
      [1, { a: "xa1" }],
    ),
    onBody(
      { matchesJsonPath: "$.a" },
      { a: false },
      { a: null },
      { a: [] },
      {},
      { a: {} },
      { a: [{}] },
      { a: [null] },
      { a: "" },
    ),
    onBody(selected("concat($.keys())", { equalTo: "[a, b]" }), { a: 1, b: 1 }, { a: 1 }),
    onBody(selected('$.concat($.a, "-", $.l)', { equalTo: "x-12" }), { a: "x", l: [1, 2] }, { a: "x" }),
    onBody(selected("$.l.index(1)", { equalTo: "b" }), { l: ["a", "b"] }, { l: ["b", "a"] }),
    onBody({ matchesJsonPath: "$[?(@.a =~ /x*/)]" }, { a: "x" }, {}, { a: null }, { a: {} }, { a: [] }, { a: "y" }),
    onBody({ matchesJsonPath: "$.l[?(@.n > 1)]" }, { l: [{ n: 2 }] }, { l: [{ n: 1 }] }),
  ],
  schemas: [
    ...[{ type: "string" }, { type: "string", enum: ["x"] }, { oneOf: [{ type: "string" }] }].map((a) =>
      onBody({ matchesJsonSchema: { properties: { a: { ...a, nullable: true } } } }, { a: null }, { a: "x" }, { a: 1 }),
    ),
    onBody(
      { matchesJsonSchema: { type: "object", required: ["a"], properties: { a: { type: "integer", minimum: 2 } } } },
      { a: 2, b: 1 },
      { a: 1 },
      {},
      "",
    ),
    onBody(
      {
        matchesJsonSchema: '{"$schema":"http://json-schema.org/draft-04/schema#","type":"array","maxItems":1}',
        schemaVersion: "V4",
      },
      [1],
      [1, 2],
    ),
    onQuery(
      { matchesJsonSchema: { type: "string", minLength: 2, pattern: "^[a-z0-9]" } },
      "?q=12",
      "?q=ab",
      "?q=a",
      "?q=AB",
    ),
    onQuery({ matchesJsonSchema: { type: "integer", maximum: 20 } }, "?q=12", "?q=21", "?q=ab"),
  ],
  "nested matchers": [
    onBody(
      selected("$.a", { equalToJson: '{"b":[1,2]}', ignoreArrayOrder: true }),
      { a: { b: [2, 1] }, x: 1 },
      { a: { b: [1] } },
    ),
    onBody(selected("$.a", { absent: true }), { a: null }, {}, { a: 1 }),
    onBody(selected("$.a", { doesNotContain: "x" }), { a: "b" }, { a: "x" }, {}),
    onBody(selected("$.a", { matchesJsonPath: "$.b" }), { a: '{"b":1}' }, { a: '{"c":1}' }),
    onBody({ not: { matchesJsonPath: "$.a" } }, { b: 1 }, { a: 1 }),
    onQuery({ equalToJson: { a: 1 } }, "?q=%7B%22a%22:1.0%7D", "?q=%7B%7D"),
    {
      request: { formParameters: { f: { matchesJsonPath: "$.a" } } },
      sent: ['f={"a":1}', "f={}"].map((body) => ({ headers: FORM, body })),
    },
  ],
  XML: [
    onBody({ equalToXml: "<a><b>1</b><c/></a>" }, "<a><c/><b> 1 </b></a>", "<a><b>2</b><c/></a>"),
    onBody(
      { equalToXml: '<x:a xmlns:x="u"><x:b/></x:a>' },
      '<y:a xmlns:y="u"><y:b/></y:a>',
      '<a xmlns="u"><b/></a>',
      '<x:a xmlns:x="v"><x:b/></x:a>',
    ),
    onBody(
      {
        equalToXml: `<a i="${xmlUnit("ignore")}"><b>${xmlUnit("isNumber")}</b><c>${xmlUnit("ignore")}</c><d>${xmlUnit("matchesRegex(b+)")}</d></a>`,
        enablePlaceholders: true,
      },
      '<a i="1"><b>1.5</b><c/><d>abc</d></a>',
      "<a><b>1</b><c>x</c><d>b</d></a>",
      '<a i="1"><b>x</b><c/><d>b</d></a>',
      '<a i="1"><b>1</b><c/><d>c</d></a>',
    ),
    onBody(
      {
        equalToXml: "<a>[[xmlunit.ignore]]</a>",
        enablePlaceholders: true,
        placeholderOpeningDelimiterRegex: "\\[\\[",
        placeholderClosingDelimiterRegex: "]]",
      },
      "<a>x</a>",
      "<b>x</b>",
    ),
    onBody(
      { matchesXPath: "/a/b[@i = 1 and c]" },
      '<x:a xmlns:x="u"><x:b i="1"><x:c/></x:b></x:a>',
      '<a><b i="1"/></a>',
    ),
    onBody(
      { matchesXPath: "/n:a/b", xPathNamespaces: { n: "u" } },
      '<x:a xmlns:x="u"><b/></x:a>',
      '<x:a xmlns:x="v"><b/></x:a>',
    ),
    onBody(
      { equalToXml: '<a xmlns="u" i="1"><b>x</b><c/></a>', exemptedComparisons: ["NAMESPACE_URI"] },
      '<a xmlns="v" i="1"><b>x</b><c/></a>',
      '<a xmlns="v" i="1"><b>y</b><c/></a>',
      '<a xmlns="v" i="1"><b>x</b><c>z</c></a>',
      '<a xmlns="v" i="1"><b>x</b><c/><c/></a>',
    ),
    onBody(
      { equalToXml: '<a xmlns="u"><b>x</b></a>', namespaceAwareness: "NONE" },
      '<a xmlns="v"><b>x</b></a>',
      '<a xmlns="u"><b>x</b></a>',
    ),
    onBody(node("/a/b/text()", { matches: "\\d+" }), '<a xmlns="u"><b>1</b></a>', "<a><b>x</b></a>"),
    onBody(node("/a/b", { equalToXml: "<b><c/></b>" }), "<a><b><c/></b></a>", "<a><b/></a>"),
    onBody(node("count(/a/b)", { equalTo: "1" }), "<a><b/></a>", "<a/>"),
  ],
  multipart: [
    onParts(
      {
        name: "meta",
        headers: { "Content-Disposition": { contains: 'name="meta"' }, "Content-Type": { contains: "json" } },
        bodyPatterns: [{ equalToJson: { a: 1 } }],
      },
      [
        ['name="x"', "1"],
        ['name="meta"', '{"a":1}', "application/json"],
      ],
      [['name="meta"', '{"a":2}', "application/json"]],
      [['name="meta"', '{"a":1}']],
    ),
    onParts(
      { fileName: "a.txt", bodyPatterns: [{ contains: "hi" }] },
      [['name="f"; filename="a.txt"', "oh hi"]],
      [['name="f"; filename="b.txt"', "hi"]],
    ),
    onParts(
      { matchingType: "ALL", bodyPatterns: [{ matches: "\\d" }] },
      [
        ['name="a"', "1"],
        ['name="b"', "2"],
      ],
      [
        ['name="a"', "1"],
        ['name="b"', "x"],
      ],
    ),
  ],
  dates: [
    onQuery(
      { before: "2021-05-01T00:00:00Z" },
      "?q=2021-04-30",
      "?q=2021-05-01T01:00:00%2B02:00",
      "?q=2021-05-01T00:00:00Z",
      "?q=soon",
    ),
    onQuery(
      { and: [{ after: "now +3 days" }, { before: "now", expectedOffset: 1, expectedOffsetUnit: "MONTHS" }] },
      inDays(2),
      inDays(4),
      inDays(40),
    ),
    onQuery(
      { equalToDateTime: "2021-06-01T00:00:00Z", truncateActual: "first day of month" },
      "?q=2021-06-15T10:00:00Z",
      "?q=2021-07-01T00:00:00Z",
    ),
    onQuery(
      { after: "2021-06-01T00:00:00Z", actualFormat: "dd/MM/yyyy" },
      "?q=02/06/2021",
      "?q=31/05/2021",
      "?q=2021-07-01",
    ),
    onQuery({ after: "now +0 seconds", truncateExpected: "first day of next year" }, inDays(0), inDays(400)),
  ],
};
