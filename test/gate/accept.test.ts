import { expect, test } from "vitest";
import { INTEGER, json, object, openapi, STRING } from "../formats/openapi/documents.js";
import { mocoz, report } from "../support/cli.js";
import { project, read, write } from "../support/project.js";

const order = (json, more = {}) => [{ description: "order", request: { uri: "/a" }, response: { json, ...more } }];
const api = (properties, more = {}) =>
  openapi({ "/a": { get: { responses: { 200: json(object(properties)) }, ...more } } });
const ACCEPT = ["--accept", "accepted.json"];
const idsOf = ({ results }) => results.filter(({ severity }) => severity === "error").map(({ id }) => id);

/** Accepts the changes from the first version to the second, and gives the exit code for each later version. */
async function codesAfterAccepting(...versions) {
  const cwd = project(Object.fromEntries(versions.map((version, index) => [`${index}.json`, version])));
  const diff = async (index, ...flags) =>
    (await mocoz(cwd, ["diff", "0.json", `${index}.json`, "--strict", ...flags])).code;
  expect([await diff(1), await diff(1, ...ACCEPT, "--accept-all")]).toEqual([1, 0]);
  const codes = [];
  for (let index = 2; index < versions.length; index++) codes.push(await diff(index, ...ACCEPT));
  return codes;
}

test("an accepted break of a contract survives safe changes, and hides no further break", async () => {
  const old = order({ id: 1, sku: "A", total: 5 });
  const safe = [order({ total: 5, id: 1 }), order({ id: 2, total: 7, note: "new" })];
  const unsafe = [order({ id: 1 }), order({ id: 1, total: "5" }), order({ id: 1, total: 5 }, { status: 201 })];
  expect(await codesAfterAccepting(old, order({ id: 1, total: 5 }), ...safe, ...unsafe)).toEqual([0, 0, 1, 1, 1]);
});

test("an accepted break of an operation survives safe changes, and hides no further break", async () => {
  const changed = { a: INTEGER, b: STRING };
  const safe = [
    api({ ...changed, c: STRING }),
    api({ b: { ...STRING, description: "New" }, a: INTEGER }, { operationId: "getA" }),
  ];
  const unsafe = [
    api({ a: INTEGER, b: INTEGER }),
    api({ a: { type: "boolean" }, b: STRING }),
    api(changed, { security: [{ key: [] }] }),
  ];
  expect(await codesAfterAccepting(api({ a: STRING, b: STRING }), api(changed), ...safe, ...unsafe)).toEqual([
    0, 0, 1, 1, 1,
  ]);
});

test("an id stays the same when files are moved and reformatted", async () => {
  const twice = [{ description: "a", request: { uri: { match: "/.*" } }, response: {} }, ...order({ id: 1 })];
  const cwd = project({
    "old/a.json": order({ id: 1, sku: "A" }),
    "new/a.json": order({ id: 1 }),
    "moved/deep/b.yaml": "\n\n- response: { json: { id: 1 } }\n  request: { uri: /a }\n  description: order\n",
    "one/a.json": twice,
    "two/other (1).json": JSON.stringify(twice),
  });
  const ids = async (...args) => idsOf(await report(cwd, args));
  expect(await ids("diff", "old", "new")).toEqual([expect.stringMatching(/^[\da-f]{12}$/)]);
  expect(await ids("diff", "old", "moved")).toEqual(await ids("diff", "old", "new"));
  expect(await ids("check", "one")).toHaveLength(1);
  expect(await ids("check", "two")).toEqual(await ids("check", "one"));
});

test("an accepted finding is still shown, and an entry that matches nothing is a note", async () => {
  const cwd = project({ "old.json": order({ id: 1, sku: "A" }), "new.json": order({ id: 1 }) });
  const [id] = idsOf(await report(cwd, ["diff", "old.json", "new.json"]));
  write(cwd, {
    "accepted.json": [
      { id, reason: "Nobody reads sku" },
      { id: "0123", reason: "Long ago" },
    ],
  });
  const { code, stdout } = await mocoz(cwd, ["diff", "old.json", "new.json", ...ACCEPT]);
  expect(code).toBe(0);
  expect(stdout).toContain("breaking, accepted: order: $.sku may now be absent.");
  expect(stdout).toContain(`  id:      ${id}\n  reason:  Nobody reads sku`);
  expect(stdout).toContain("note: The accepted finding 0123 (Long ago) is not among the findings of this run.");
  expect(stdout).toContain("0 breaking changes, 0 not compared, 0 new, 1 accepted");
});

test("check accepts too, and --accept-all keeps the entries that are there", async () => {
  const earlier = { id: "0123", reason: "From diff", ticket: 7 };
  const cwd = project({ "contracts/a.json": [...order({ a: 1 }), ...order({ b: 1 })], "accepted.json": [earlier] });
  expect((await mocoz(cwd, ["check", ...ACCEPT])).code).toBe(1);
  for (const flags of [["--accept-all"], ["--accept-all"], []])
    expect((await mocoz(cwd, ["check", ...ACCEPT, ...flags])).code).toBe(0);
  expect(JSON.parse(read(cwd, "accepted.json"))).toEqual([
    earlier,
    { id: expect.any(String), reason: expect.stringContaining("is shadowed") },
  ]);
});

test.each([
  ["no file", undefined, ACCEPT, 'There is no file "accepted.json"'],
  ["--accept-all alone", undefined, ["--accept-all"], "--accept-all needs --accept FILE"],
  ["broken JSON", "[{", [...ACCEPT, "--accept-all"], "accepted.json:1"],
  ["an object", "{}", ACCEPT, "is a list of"],
  ["an entry without a reason", '[{ "id": "a" }]', [...ACCEPT, "--accept-all"], 'needs an "id" and a "reason"'],
])("%s is refused", async (_, text, flags, says) => {
  const cwd = project({ "contracts/a.json": order({}), ...(text && { "accepted.json": text }) });
  expect(await mocoz(cwd, ["check", ...flags])).toMatchObject({ code: 2, stderr: expect.stringContaining(says) });
  if (text) expect(read(cwd, "accepted.json")).toBe(text);
});
