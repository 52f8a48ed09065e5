import http from "node:http";
import { form, httpServer, once, status, upload, uri } from "mocoz/dsl";
import { expect, onTestFinished, test } from "vitest";
import { start } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, mockOf, provider, verifyAll } from "../support/servers.js";

const MIB = 1024 * 1024;
const takes = (files, more) => [{ request: { uri: "/up", files, ...more }, response: { status: 201 } }];

function post(mock, ...parts) {
  const body = new FormData();
  for (const [name, content, filename, type] of parts)
    if (filename) body.append(name, new Blob([content], { type }), filename);
    else body.append(name, content);
  return fetch(`${mock.url}/up`, { method: "POST", body });
}

test.each([
  ["any file", {}, ["f", "x", "a.bin"], ["f", "a field is no file"]],
  ["a name", { filename: { endsWith: ".png" } }, ["f", "x", "é.png"], ["f", "x", "a.gif"]],
  ["a type", { contentType: "text/csv" }, ["f", "x", "a", "text/csv; charset=utf-8"], ["f", "x", "a", "text/plain"]],
  ["a text, untrimmed", { text: "a\n" }, ["f", "a\n", "a"], ["f", "a", "a"]],
  ["bytes", { base64: "AP8=" }, ["f", Buffer.from([0, 255]), "a"], ["f", Buffer.from([0, 254]), "a"]],
  ["a file's content", { file: "own.txt" }, ["f", "own", "a"], ["f", "other", "a"]],
  ["a part with no name", { filename: { exist: false }, text: "x" }, ["f", "x"], ["f", "x", "a"]],
])("%s is matched, and verify sends it", async (_, file, right, wrong) => {
  const files = { "own.txt": "own" };
  const mock = await mockOf(takes({ f: file }), { files });
  expect((await post(mock, right)).status).toBe(201);
  const refused = await post(mock, wrong);
  expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining("files.f.")]);
  await verifyAll(takes({ f: file }), mock.url, { files });
});

test("verify sends fields and files that a standard parser reads", async () => {
  const { url, seen } = await provider({ status: 201 });
  const files = { docs: [{ file: "sub/report.csv" }, { filename: 'a"b.txt', text: "--mocoz-boundary {who}" }] };
  await verifyAll(takes(files, { forms: { title: "{who}" } }), url, {
    files: { "sub/report.csv": "a,b" },
    variables: { who: "ann" },
  });
  const sent = await new Response(seen[0].body, { headers: seen[0].headers }).formData();
  const docs = await Promise.all(sent.getAll("docs").map(async (file) => [file.name, file.type, await file.text()]));
  expect([seen[0].method, sent.get("title")]).toEqual(["POST", "ann"]);
  expect(docs).toEqual([
    ["report.csv", "text/csv", "a,b"],
    ['a"b.txt', "text/plain", "--mocoz-boundary ann"],
  ]);
});

test("the DSL matches an upload", async () => {
  const mock = httpServer();
  mock.when(upload("f", { filename: /.*\.png/, content: "x" }).and(form("a", "1"))).respond(status(201));
  await mock.start();
  onTestFinished(() => mock.close());
  expect((await post(mock, ["f", "x", "a.png"], ["a", "1"])).status).toBe(201);
  expect((await post(mock, ["f", "y", "a.png"], ["a", "1"])).status).toBe(400);
});

test("a body too large for the journal is served and counted, and pushes nothing out", async () => {
  const mock = await mockOf(takes({ f: {} }));
  await call(mock.url, "/first");
  expect((await post(mock, ["f", Buffer.alloc(20 * MIB), "big.bin"])).status).toBe(201);
  expect(mock.requests().map((request) => request.uri)).toEqual(["/first", "/up"]);
  mock.verify(uri("/up"), once());
  expect(() => mock.verify(upload("f"), once())).toThrow("journalBytes");
});

test("large uploads take turns, and one that is given up frees its room", async () => {
  const mock = await mockOf([{ request: { uri: "/up" }, response: { status: 201 } }], {
    limits: { requestBody: 4 * MIB },
  });
  const stall = () =>
    new Promise((resolve) => {
      const request = http.request(`${mock.url}/up`, { method: "POST", headers: { "content-length": 4 * MIB } });
      request.on("error", () => {}).write(Buffer.alloc(4 * MIB - 1), () => resolve(request));
    });
  const send = async (bytes) => (await call(mock.url, "/up", { method: "POST", body: Buffer.alloc(bytes) })).status;
  const holders = [await stall(), await stall()];
  for (let round = 0; round < 20; round++) await send(10);
  const waiting = send(4 * MIB);
  for (let round = 0; round < 20; round++) expect(await send(MIB / 2)).toBe(201);
  expect(mock.requests().filter(({ body }) => body.length === 4 * MIB)).toEqual([]);
  for (const holder of holders) holder.destroy();
  expect(await Promise.all([waiting, ...Array.from({ length: 6 }, () => send(4 * MIB))])).toEqual(Array(7).fill(201));
});

test("serve takes more than Moco's commands do", async () => {
  const cwd = project({ "c.json": [{ response: { status: 201 } }] });
  const servers = await Promise.all([start(cwd, ["serve", "c.json"]), start(cwd, ["http", "-c", "c.json"])]);
  const answers = await Promise.all(
    servers.map(({ url }) => call(url, "/", { method: "POST", body: Buffer.alloc(2 * MIB) })),
  );
  expect(answers.map((answer) => answer.status)).toEqual([201, 413]);
});
