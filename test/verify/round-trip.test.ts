import fc from "fast-check";
import { ContractAssertion, ContractContainer, serve } from "mocoz";
import { expect, test } from "vitest";
import { ruledExample } from "../shape/ruled-examples.js";
import { report } from "../support/cli.js";
import { project, write } from "../support/project.js";
import { failingPaths, mockOf } from "../support/servers.js";

const SEED = Number(process.env.SEED ?? 20_260_105);
const word = fc.stringMatching(/^[a-z]{1,5}$/);
const text = fc.oneof(word, fc.constantFrom("a b", "é&=%", "订单", 'q"<x>', "1+1", "0", "true"));
const key = fc.oneof(word, fc.constantFrom("a.b", "10", "__proto__", "订", "*"));
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null), fc.constant(1.5)),
    fc.array(tie("json"), { maxLength: 3 }),
    tie("object"),
  ),
  object: fc.array(fc.tuple(key, tie("json")), { maxLength: 3 }).map(Object.fromEntries),
}));
const jsonObject = fc.array(fc.tuple(key, json), { minLength: 1, maxLength: 3 }).map(Object.fromEntries);
const pattern = fc
  .array(
    fc.constantFrom(
      "\\d+",
      "[a-f]{2,4}",
      "(x|yz)",
      "\\w*",
      "(?i:ab)",
      "\\Q$.\\E",
      "[a-z&&[^aeiou]]",
      "\\p{Upper}?",
      "-",
    ),
    { minLength: 1, maxLength: 3 },
  )
  .map((parts) => `k${parts.join("")}`);
const valueFrom = (plain) =>
  fc.oneof(
    plain,
    fc.constant("{v}"),
    fc.record({ match: pattern }),
    fc.record({ startsWith: plain }),
    fc.record({ endsWith: plain }),
    fc.record({ contain: plain }),
    fc.record({ exist: fc.constantFrom("true", "false") }),
  );
const mapOf = (names, value) => fc.dictionary(names, value, { minKeys: 1, maxKeys: 2, noNullPrototype: true });
const xml = fc
  .tuple(word, word, word)
  .map(([name, attribute, inner]) => `<${name} a="${attribute}"><b>${inner}</b></${name}>`);

const body = fc.oneof(
  fc.constant({}),
  fc.record({ text: valueFrom(text) }),
  fc.record({ json: jsonObject }),
  fc.record({ json_contains: jsonObject }),
  fc.record({ text: fc.record({ json: jsonObject.map((value) => JSON.stringify(value)) }) }),
  fc.record({ text: fc.record({ xml }) }),
  fc.record({ struct: fc.oneof(fc.record({ json: jsonObject }), fc.record({ xml })) }),
  fc.record({ forms: mapOf(word, valueFrom(text)) }),
  fc.record({
    json_paths: mapOf(
      fc.constantFrom("$.a", "b.c", "$.l[*].x", "$..deep", "$.m[1]", "$.f[?(@.n > 2)].v"),
      valueFrom(text),
    )
      // In Moco a descent always exists in a JSON body, so no request could satisfy this.
      .filter((paths) => paths["$..deep"]?.exist !== "false"),
  }),
  fc.record({
    xpaths: mapOf(fc.constantFrom("/r/a/text()", "/r/@id", "//b[@k='1']/text()", "/r/c[2]/@x"), valueFrom(word)),
  }),
  fc.constantFrom(
    { file: "body.txt" },
    { file: { json: "body.json" } },
    { file: { xml: "body.xml" } },
    { file: { contain: "body.txt" } },
  ),
);
const uriFor = (base) =>
  fc.oneof(
    text.map((last) => `${base}/${last}`),
    pattern.map((last) => ({ match: `${base}/${last}` })),
    fc.constantFrom(
      `${base}/{v}`,
      { startsWith: `${base}/` },
      { path: `${base}/{id}/**` },
      { endsWith: `${base}.x` },
      { contain: `${base}/in` },
    ),
  );
const optional = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const requestFor = (base) =>
  fc
    .tuple(
      uriFor(base),
      optional({
        method: fc.constantFrom("get", "POST", "Put", "delete", { match: "put|patch" }),
        version: fc.constantFrom("HTTP/1.1", "http/1.0"),
        queries: mapOf(text, valueFrom(text)),
        headers: mapOf(
          word.map((name) => `X-${name}`),
          valueFrom(text),
        ),
        cookies: mapOf(word, valueFrom(word)),
      }),
      body,
    )
    .map(([uri, fields, content]) => ({ uri, ...fields, ...content }));

const plainResponse = fc
  .tuple(
    optional({
      status: fc.constantFrom(200, 201, 404, 503),
      headers: mapOf(
        word.map((name) => `X-${name}`),
        text,
      ),
      cookies: mapOf(word, word),
    }),
    fc.oneof(fc.record({ text }), fc.record({ json: jsonObject })),
  )
  .map(([head, content]) => ({ ...head, ...content }));
const response = fc.oneof(
  plainResponse,
  fc.record({ seq: fc.array(plainResponse, { minLength: 1, maxLength: 3 }) }),
  fc.record({ cycle: fc.array(plainResponse, { minLength: 1, maxLength: 3 }) }),
  fc.record({ sse: fc.array(fc.record({ event: word, data: text }), { minLength: 1, maxLength: 2 }) }),
  fc.constantFrom(
    { file: "body.json", cors: true },
    { attachment: { filename: "é.xml", file: "body.xml" }, version: "HTTP/1.0" },
    { text: "发票", charset: "GBK", headers: { "Content-Encoding": "gzip", "Content-Length": "1" } },
    { headers: { Location: "http://{host}:{port}/x/{made}" }, json: { id: "{made}", v: "{v}" } },
    { text: { template: "${req.method} ${req.uri} ${now('EEE d MMM yyyy h:mm a XXX')} ${random(5)}" } },
    { json_template: { at: "${.now?long}", content: "${req.content}" } },
  ),
);

const FILES = { "body.txt": "plain\n", "body.json": { a: [1] }, "body.xml": "<a>b</a>" };
const contractsOn = (bases) =>
  fc.tuple(
    ...bases.map((base, index) =>
      fc.record({
        description: fc.constant(`c${index}`),
        vars: fc.constant({ v: "x/1" }),
        request: requestFor(base),
        response,
      }),
    ),
  );

test("verify passes against serve, for contracts that use every matcher", async () => {
  const cwd = project(FILES);
  const holds = async (contracts) => {
    write(cwd, { "c.json": contracts });
    const mock = await serve("c.json", { cwd });
    try {
      for (const contract of new ContractContainer("c.json", { cwd }).contracts)
        await new ContractAssertion([contract]).setBaseUrl(mock.url).assertContract();
      expect(mock.unused()).toEqual([]);
    } finally {
      await mock.close();
    }
  };
  await fc.assert(fc.asyncProperty(contractsOn(["/A", "/B", "/C", "/D"]), holds), { seed: SEED, numRuns: 150 });
});

test("verify --vary passes against serve, for those matchers and for examples with rules", async () => {
  const bases = Array.from({ length: 120 }, (_, index) => `/M${index}M`);
  const [matching] = fc.sample(contractsOn(bases), { seed: SEED, numRuns: 1 });
  const ruled = Array.from({ length: 120 }, (_, index) => {
    const { example, rules } = ruledExample(SEED + index);
    const json_match = Object.fromEntries(
      Object.entries(rules).map(([path, rule]) => [path.replace("$", "$.body"), rule]),
    );
    const request = { method: "post", uri: `/ruled/${index}`, json: { body: example }, json_match };
    return { request, response: { json_template: { method: "${req.method}" } } };
  });
  const mock = await mockOf([...matching, ...ruled], { files: FILES });
  const result = await report(mock.cwd, [
    "verify",
    "--base-url",
    mock.url,
    "--vary",
    "--seed",
    String(SEED),
    "--runs",
    "5",
  ]);
  expect(result.results.filter(({ status }) => status !== "passed")).toEqual([]);
  expect(result.varied.sent).toBeGreaterThan(2000);
});

test("where contracts overlap, verify fails only on those that check reports", async () => {
  const request = fc.tuple(
    fc.constantFrom(..."ABCDEFGHIJKL").chain((base) => uriFor(`/${base}`)),
    optional({ method: fc.constantFrom("get", "post"), queries: mapOf(fc.constantFrom("a", "b"), valueFrom(word)) }),
    fc.oneof(fc.constant({}), body),
  );
  const contracts = fc.sample(request, { seed: SEED, numRuns: 300 }).map(([uri, fields, content], index) => ({
    description: `c${index}`,
    vars: { v: "x" },
    request: { uri, ...fields, ...content },
    response: { text: `answer ${index}` },
  }));
  const mock = await mockOf(contracts, { files: FILES });
  const failing = async (args) =>
    (await report(mock.cwd, args)).results
      .filter(({ status }) => status !== "passed")
      .map(({ description }) => description);
  const reported = await failing(["check"]);
  expect(reported.length).toBeGreaterThan(10);
  expect(reported.length).toBeLessThan(contracts.length - 10);
  expect(await failing(["verify", "--base-url", mock.url])).toEqual(reported);
});

const step = (name) =>
  typeof name === "number" ? `[${name}]` : /^[\p{L}_]+$/u.test(name) ? `.${name}` : `['${name}']`;

/** Each way to change one thing in a JSON value, with the path of the change. */
function* jsonChanges(value, path) {
  yield [typeof value === "string" ? `${value}x` : typeof value === "number" ? value + 1 : "other", path];
  if (typeof value === "number" || typeof value === "boolean") yield [String(value), path];
  if (typeof value !== "object" || value === null) return;
  const isList = Array.isArray(value);
  const entries = isList ? [...value.entries()] : Object.entries(value);
  const rebuilt = (list) => (isList ? list.map(([, item]) => item) : Object.fromEntries(list));
  yield [rebuilt([...entries, ["EXTRA", 1]]), path + step(isList ? value.length : "EXTRA")];
  if (entries.length > 0) yield [rebuilt(entries.slice(0, -1)), path + step(entries.at(-1)[0])];
  for (const [index, [name, item]] of entries.entries()) {
    for (const [changed, at] of jsonChanges(item, path + step(name)))
      yield [rebuilt(entries.with(index, [name, changed])), at];
  }
}

function* changes(written) {
  yield [{ ...written, status: 202 }, "status"];
  for (const part of ["headers", "cookies"]) {
    for (const [name, value] of Object.entries(written[part] ?? {})) {
      for (const other of [`${value}x`, null])
        yield [{ ...written, [part]: { ...written[part], [name]: other } }, `${part}.${name}`];
    }
  }
  if (written.text) yield [{ ...written, text: `${written.text}.` }, "body"];
  else
    for (const [changed, path] of jsonChanges(written.json, "$"))
      yield [{ ...written, json: JSON.stringify(changed) }, path];
}

test("any one change to a checked part of the response fails at its path", async () => {
  const cwd = project();
  const holds = async (written) => {
    const changed = [...changes(written)];
    write(cwd, {
      "right.json": [{ request: { uri: "/" }, response: written }],
      "wrong.json": changed.map(([each], index) => ({ request: { uri: `/${index}/` }, response: each })),
    });
    const mock = await serve("wrong.json", { cwd });
    try {
      const { contracts } = new ContractContainer("right.json", { cwd });
      for (const [index, [, path]] of changed.entries()) {
        expect(
          await failingPaths(new ContractAssertion(contracts).setBaseUrl(`${mock.url}/${index}`).assertContract()),
        ).toEqual([path]);
      }
    } finally {
      await mock.close();
    }
  };
  await fc.assert(fc.asyncProperty(plainResponse, holds), { seed: SEED, numRuns: 100 });
});
