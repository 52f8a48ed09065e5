import { ContractAssertion, ContractContainer } from "mocoz";
import { expect, test } from "vitest";
import { post, served, statuses } from "../../support/formats.js";
import { provider, verifyAll } from "../../support/servers.js";
import { multipart, stubbed } from "./support.js";

test("mappings in a folder, by priority and then the latest first, with their body files", async () => {
  const body = [{ equalToJson: { a: 1 }, ignoreExtraElements: true }, { matchesJsonPath: "$.l[?(@ > 1)]" }];
  const { url } = await served(
    {
      "stubs/mappings/a.json": { priority: 9, request: { method: "ANY" }, response: { status: 404 } },
      "stubs/mappings/b.json": { request: { method: "GET", url: "/file?v=1" }, response: { bodyFileName: "f.json" } },
      "stubs/mappings/c.json": {
        mappings: [
          { request: { urlPathPattern: "/n/.*" }, response: { status: 202 } },
          {
            request: {
              urlPathTemplate: "/n/{id}",
              headers: { A: { equalTo: "X", caseInsensitive: true }, B: { absent: true } },
              queryParameters: { q: { doesNotMatch: "\\d" } },
            },
            response: { status: 203 },
          },
          {
            request: {
              method: "POST",
              urlPath: "/json",
              bodyPatterns: body,
              basicAuthCredentials: { username: "u", password: "p" },
            },
            response: { status: 201, jsonBody: {} },
          },
        ],
      },
      "stubs/__files/f.json": { request: "a body, not a contract" },
    },
    "stubs",
  );
  const json = (l) => ["/json", post({ a: 1, l }, { Authorization: "Basic dTpw" })];
  const requests = [
    ["/file?v=1"],
    ["/file?v=1&w"],
    ["/n/1", { headers: { A: "x" } }],
    ["/n/1?q=1", { headers: { A: "x" } }],
    ["/n/1", { headers: { A: "x", B: "" } }],
    json([2]),
    json([1]),
  ];
  expect(await statuses(url, requests)).toEqual([200, 404, 203, 202, 202, 201, 404]);
});

const query = (q) => ({ queryParameters: { q } });
const body = (pattern) => ({ bodyPatterns: [pattern] });
const selected = (expression, matcher) => body({ matchesJsonPath: { expression, ...matcher } });
const node = (expression, matcher) => body({ matchesXPath: { expression, ...matcher } });
const unit = (name) => `\${json-unit.${name}}`;
const xmlUnit = (name) => `\${xmlunit.${name}}`;
const inDays = (days) => `/?q=${new Date(Date.now() + days * 86_400_000).toISOString()}`;

/** A text with a slash in front is a path, and anything with no headers is a body. */
function requestOf(written) {
  if (typeof written === "string" && written.startsWith("/")) return [written];
  return ["/", { method: "POST", ...(written.headers ? written : { body: written }) }];
}

test.each([
  ["a URL with a semicolon", { url: "/a?x=1;2" }, ["/a?x=1;2"], ["/a?x=1"]],
  [
    "a parameter with a semicolon",
    { urlPath: "/a", queryParameters: { x: { equalTo: "1;y=2" } } },
    ["/a?x=1;y=2", "/a?x=1%3By%3D2"],
    ["/a?x=1&y=2"],
  ],
  [
    "a semicolon that separates nothing",
    { urlPath: "/a", queryParameters: { y: { equalTo: "2" } } },
    ["/a?x=1&y=2"],
    ["/a?x=1;y=2"],
  ],
  ["a slash within a segment", { url: "/a%2Fb?x=1" }, ["/a%2Fb?x=1"], ["/a/b?x=1"]],
  ["a pattern over the query", { urlPattern: "/a\\?x=[0-9]+" }, ["/a?x=1"], ["/a", "/a?x=1&y"]],
  ["a pattern that leaves out the query", { urlPattern: "/a/[0-9]+" }, ["/a/1"], ["/a/1?x"]],
  ["a pattern with an escape", { urlPathPattern: "/a%20b/.+$" }, ["/a%20b/1?x"], ["/ab/1"]],
  [
    "path parameters",
    { urlPathTemplate: "/{a}/{b}", pathParameters: { a: { matches: "^\\d{2}$" }, b: { contains: "x" } } },
    ["/12/axa"],
    ["/1/x", "/12/y"],
  ],
  [
    "hasExactly",
    query({ hasExactly: [{ equalTo: "1" }, { contains: "2" }] }),
    ["/?q=22&q=1"],
    ["/?q=1", "/?q=1&q=2&q=2"],
  ],
  ["includes", query({ includes: [{ equalTo: "1" }, { equalTo: "2" }] }), ["/?q=2&q=3&q=1"], ["/?q=1&q=3"]],
  ["a negative matcher", query({ doesNotMatch: "\\d" }), ["/", "/?q=1&q=a"], ["/?q=1"]],
  ["an empty value", query({ not: { equalTo: "" } }), ["/?q=a"], ["/?q="]],
  ["and, on one value", query({ and: [{ contains: "a" }, { contains: "b" }] }), ["/?q=ab"], ["/?q=a&q=b"]],
  ["JSON in single quotes", body({ equalToJson: `{'a':'b"c'}` }), [{ a: 'b"c' }], [{ a: "b" }]],
  ["ignoreArrayOrder", body({ equalToJson: "[1,[2,3]]", ignoreArrayOrder: true }), [[[3, 2], 1]], [[1, [2, 3], 4]]],
  [
    "ignoreExtraElements",
    body({ equalToJson: { l: [1, 2] }, ignoreExtraElements: true }),
    [{ l: [1, 2, 3], x: 1 }],
    [{ l: [2, 1] }],
  ],
  [
    "both",
    body({ equalToJson: [{ l: [1, 2] }], ignoreArrayOrder: true, ignoreExtraElements: true }),
    [[0, { l: [2, 3, 1], x: 1 }]],
    [[{ l: [1] }]],
  ],
  [
    "placeholders for types",
    body({ equalToJson: [unit("any-string"), unit("any-number"), unit("any-boolean")] }),
    [["", 1.5, false]],
    [["", "1", true]],
  ],
  [
    "placeholders that ignore",
    body({ equalToJson: { a: unit("ignore"), b: unit("ignore-element") } }),
    [{ a: null }],
    [{ b: 1 }],
  ],
  ["a placeholder with a pattern", body({ equalToJson: [`${unit("regex")}[a-z]\\d`] }), [["a1"]], [["xa1"]]],
  ["a schema", body({ matchesJsonSchema: '{"type":"object","required":["a"]}' }), [{ a: 1, b: 2 }], [{}]],
  [
    "a schema of draft 4, with notes",
    body({
      matchesJsonSchema: {
        $schema: "http://json-schema.org/draft-04/schema#",
        id: "a",
        "x-note": 1,
        type: "array",
        minItems: 1,
        items: [{ $ref: "#/definitions/n" }],
        definitions: { n: { type: "integer", minimum: 1, exclusiveMinimum: true, format: "own" } },
      },
    }),
    [[2, "a"]],
    [[1]],
  ],
  ["a schema on a parameter", query({ matchesJsonSchema: { type: "string", minLength: 2 } }), ["/?q=12"], ["/?q=a"]],
  ["JSON in a parameter", query({ equalToJson: { a: 1 } }), ["/?q=%7B%22a%22:1.0%7D"], ["/?q=%7B%7D", "/"]],
  [
    "JSON at a path",
    selected("$.a", { equalToJson: "[1,2]", ignoreArrayOrder: true }),
    [{ a: [2, 1], b: 1 }],
    [{ a: [1] }],
  ],
  ["nothing at a path", selected("$.a", { absent: true }), [{ a: null }, { a: [] }], [{ a: 1 }]],
  [
    "XML in any order and prefix",
    body({ equalToXml: '<x:a xmlns:x="u"><b>1</b><c/></x:a>' }),
    ['<y:a xmlns:y="u"><c/><b> 1 </b></y:a>'],
    ['<x:a xmlns:x="v"><b>1</b><c/></x:a>'],
  ],
  [
    "XML placeholders",
    body({ equalToXml: `<a i="${xmlUnit("ignore")}"><b>${xmlUnit("isNumber")}</b></a>`, enablePlaceholders: true }),
    ['<a i="x"><b>2.5</b></a>'],
    ["<a><b>x</b></a>"],
  ],
  [
    "an XPath, whatever the prefix",
    body({ matchesXPath: "/a/b[@i = 1 and c]" }),
    ['<x:a xmlns:x="u"><x:b i="1"><c/></x:b></x:a>'],
    ['<a><b i="1"/></a>'],
  ],
  [
    "XML in any namespace",
    body({ equalToXml: '<a xmlns="u"><b>x</b></a>', exemptedComparisons: ["NAMESPACE_URI"] }),
    ['<a xmlns="v"><b>x</b></a>'],
    ['<a xmlns="v"><b>y</b></a>', "<a><b>x</b><b/></a>"],
  ],
  [
    "lists in some items only",
    body({
      equalToJson: [
        { l: [1, 2], m: [3, 4] },
        { l: [5, 6], m: 7 },
      ],
      ignoreArrayOrder: true,
    }),
    [
      [
        { l: [6, 5], m: 7 },
        { l: [2, 1], m: [4, 3] },
      ],
    ],
    [
      [
        { l: [1, 2], m: 7 },
        { l: [5, 6], m: [3, 4] },
      ],
    ],
  ],
  [
    "an XPath with namespaces",
    body({ matchesXPath: "/n:a", xPathNamespaces: { n: "u" } }),
    ['<a xmlns="u"/>'],
    ['<a xmlns="v"/>'],
  ],
  [
    "the text at an XPath",
    node("//b/text()", { doesNotContain: "x" }),
    ["<a><b>1</b></a>"],
    ["<a><b>x</b></a>", "<a/>"],
  ],
  [
    "a part with JSON",
    {
      multipartPatterns: [
        { name: "m", headers: { "Content-Type": { contains: "json" } }, bodyPatterns: [{ equalToJson: { a: 1 } }] },
      ],
    },
    [multipart(['name="x"', "1"], ['name="m"', '{ "a": 1 }', "application/json"])],
    [multipart(['name="m"', '{"a":1}']), multipart(['name="x"', '{"a":1}', "application/json"])],
  ],
  [
    "a file's name",
    { multipartPatterns: [{ fileName: "a.txt" }] },
    [multipart(['name="f"; filename="a.txt"', "1"])],
    [multipart(['name="f"', "1"])],
  ],
  [
    "all parts",
    { multipartPatterns: [{ matchingType: "ALL", bodyPatterns: [{ matches: "\\d" }] }] },
    [multipart(['name="a"', "1"])],
    [multipart(['name="a"', "1"], ['name="b"', "x"])],
  ],
  [
    "a fixed date",
    query({ before: "2021-05-01T00:00:00Z", actualFormat: "dd/MM/yyyy" }),
    ["/?q=30/04/2021"],
    ["/?q=01/05/2021", "/?q=soon"],
  ],
  [
    "dates from now",
    query({ and: [{ after: "now +3 days" }, { before: "now", expectedOffset: 1, expectedOffsetUnit: "MONTHS" }] }),
    [inDays(4)],
    [inDays(2), inDays(40)],
  ],
  [
    "a truncated date",
    query({ equalToDateTime: "2021-06-01", truncateActual: "first day of month" }),
    ["/?q=2021-06-15T10:00:00Z"],
    ["/?q=2021-07-01"],
  ],
])("%s", async (_, request, taken, refused) => {
  const { url, cwd } = await stubbed({ request, response: { status: 202 } });
  expect(await statuses(url, [...taken, ...refused].map(requestOf))).toEqual([
    ...taken.map(() => 202),
    ...refused.map(() => 400),
  ]);
  // The verifier can build a request for it too.
  await new ContractAssertion(new ContractContainer("stubs", { cwd }).contracts).setBaseUrl(url).assertContract();
});

test("filters on the whole body are verified with an object", async () => {
  const paths = ["$[?(@.['id'] == '1')]", "$.['lines'][*][?(@.['n'] == 2)]"];
  const { url, seen } = await provider({});
  await verifyAll(
    { mappings: [{ request: { bodyPatterns: paths.map((matchesJsonPath) => ({ matchesJsonPath })) }, response: {} }] },
    url,
  );
  expect(JSON.parse(seen[0].body)).toEqual({ id: "1", lines: [{ n: 2 }] });
});
