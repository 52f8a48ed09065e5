import { expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { QUERY, readOrder } from "../support/graphql.js";
import { project, read } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const FILES = {
  "contracts/c.json": [readOrder({ query: undefined, file: "order.graphql", match: { "$.id": "like" } })],
  "contracts/order.graphql": QUERY,
};

test.each([
  ["pact", 200],
  ["wiremock", 200],
  ["moco", 400],
])("in the format %s, the query is matched as text, and the loss is named", async (format, statusOfOtherId) => {
  const cwd = project(FILES);
  const { stdout, stderr } = await mocoz(cwd, ["convert", "contracts", "--to", format]);
  expect(stderr).toContain("matching a GraphQL query by its meaning");
  const mock = await mockOf(stdout);
  const status = async (query, id) =>
    (
      await call(mock.url, "/graphql", {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: { query, variables: { id } },
      })
    ).status;
  expect([await status(QUERY, "7"), await status("{ other }", "7"), await status(QUERY, "8")]).toEqual([
    200,
    400,
    statusOfOtherId,
  ]);
});

test("YAML keeps the key as it is", async () => {
  const cwd = project(FILES);
  await mocoz(cwd, ["convert", "contracts", "--to", "yaml", "-o", "c.yaml"]);
  expect(read(cwd, "c.yaml")).toContain("file: contracts/order.graphql");
  expect((await mocoz(cwd, ["diff", "contracts", "c.yaml", "--strict"])).code).toBe(0);
});

test("the generated type of the request is that of the variables", async () => {
  const cwd = project(FILES);
  await mocoz(cwd, ["generate", "types", "-o", "types.ts"]);
  expect(read(cwd, "types.ts")).toMatch(/request: \{\s+id: string;?\s+\}/);
});
