import { describe, expect, test } from "vitest";
import { report } from "../../support/cli.js";
import { project } from "../../support/project.js";
import { INTEGER, json, object, openapi, ref, STRING } from "./documents.js";

function pets() {
  const Pet = object(
    {
      id: { ...INTEGER, readOnly: true },
      name: { ...STRING, maxLength: 20 },
      state: { ...STRING, enum: ["new", "sold"] },
      mother: ref("Pet"),
    },
    ["id", "name"],
  );
  const problem = json(object({ title: STRING }));
  const query = (name, schema) => ({ name, in: "query", schema });
  const parameters = [
    query("limit", { ...INTEGER, minimum: 1, maximum: 100 }),
    query("sort", { enum: ["name", "age"] }),
  ];
  const headers = { "X-Total": { required: true, schema: INTEGER } };
  const list = { parameters, responses: { 200: { headers, ...json({ type: "array", items: ref("Pet") }) } } };
  const add = { requestBody: json(ref("Pet")), responses: { 201: json(ref("Pet")), 422: problem } };
  const read = {
    parameters: [{ name: "id", in: "path", schema: STRING }],
    responses: { 200: json(ref("Pet")), 404: problem },
  };
  const paths = { "/pets": { get: list, post: add }, "/pets/{id}": { get: read } };
  return JSON.parse(JSON.stringify(openapi(paths, { servers: [{ url: "/v1" }], components: { schemas: { Pet } } })));
}

const PET = "components|schemas|Pet";
const LIST = "paths|/pets|get";

/** Sets one value of the document, and gives what diff says of the change. */
async function diffAfter(where, value) {
  const changed = pets();
  const keys = where.split("|");
  keys.slice(0, -1).reduce((parent, key) => parent[key], changed)[keys.at(-1)] = value;
  const { code, results } = await report(project({ "old.json": pets(), "new.json": changed }), [
    "diff",
    "old.json",
    "new.json",
    "--strict",
  ]);
  return {
    code,
    said: results.filter(({ status }) => status !== "passed").map(({ severity, reason }) => `${severity}: ${reason}`),
  };
}

describe("diff of two documents", () => {
  test.each([
    ["an optional parameter's maximum falls", `${LIST}|parameters|0|schema|maximum`, 10, /limit/],
    ["its enum shrinks", `${LIST}|parameters|1|schema|enum`, ["name"], /sort/],
    ["a new required parameter", `${LIST}|parameters|2`, { name: "shop", in: "header", required: true }, /shop/i],
    ["a field of the body is shorter", `${PET}|properties|name|maxLength`, 10, /name/],
    ["a parameter gets a format", "paths|/pets/{id}|get|parameters|0|schema|format", "email", /\/pets\//],
    ["it becomes required", `${LIST}|parameters|1|required`, true, /sort/],
    ["a path's parameter becomes a number", "paths|/pets/{id}|get|parameters|0|schema", INTEGER, /\/pets\//],
    ["the body becomes required", "paths|/pets|post|requestBody|required", true, /POST/],
    ["the body needs another field", `${PET}|required`, ["id", "name", "state"], /state/],
    ["a field may be null", `${PET}|properties|state|nullable`, true, /null/],
    ["an answer's enum grows", `${PET}|properties|state|enum`, ["new", "sold", "lost"], /"lost"/],
    ["a field may be absent", `${PET}|required`, ["name"], /\bid\b/],
    ["a header may be absent", `${LIST}|responses|200|headers|X-Total|required`, false, /X-Total/i],
    ["an error's body changes", "paths|/pets/{id}|get|responses|404", json(object({ title: INTEGER })), /title/],
    ["an operation is gone", "paths|/pets|post", undefined, /POST/],
    ["the server's path changes", "servers|0|url", "/v2", /\/v1\/pets/],
  ])("breaking: %s", async (_, where, value, says) => {
    const { code, said } = await diffAfter(where, value);
    expect([code, said.filter((text) => !text.startsWith("error"))]).toEqual([1, []]);
    expect(said.join("\n")).toMatch(says);
  });

  test.each([
    ["a maximum rises", `${LIST}|parameters|0|schema|maximum`, 500],
    ["an example changes", `${PET}|properties|name|example`, "Rex"],
    ["an operation gets a name", `${LIST}|operationId`, "listPets"],
    ["one with other responses gets a name", "paths|/pets/{id}|get|operationId", "getPet"],
    ["a new optional parameter", `${LIST}|parameters|2`, { name: "page", in: "query", schema: INTEGER }],
    ["a new optional field", `${PET}|properties|age`, INTEGER],
    ["a new header", `${LIST}|responses|200|headers|X-Page`, { schema: INTEGER }],
    ["an error is gone", "paths|/pets/{id}|get|responses|404", undefined],
    ["a new error", `${LIST}|responses|429`, {}],
    ["a new operation", "paths|/owners", { get: { responses: { 200: {} } } }],
    ["a new operation at a plainer path", "paths|/pets/{id}/toys", { get: { responses: { 200: {} } } }],
  ])("safe: %s", async (_, where, value) => {
    expect(await diffAfter(where, value)).toEqual({ code: 0, said: [] });
  });
});
