import vm from "node:vm";
import { assertContract } from "mocoz";
import { expect, test } from "vitest";
import { project } from "../support/project.js";
import { provider } from "../support/servers.js";

test("options may come from another realm, as they do under Jest", async () => {
  const { url, seen } = await provider({ body: { name: "Ann" } });
  const contract = {
    description: "user",
    request: { uri: "/users/{id}" },
    response: { json: { name: "${name}" } },
    verify: { given: "a user" },
  };
  const options = vm.runInNewContext(
    '({ states: { "a user": () => ({ id: 7 }) }, properties: new Map([["name", "Ann"]]) })',
  );
  await assertContract("user", { ...options, cwd: project({ "contracts/c.json": [contract] }), provider: url });
  expect(seen[0].url).toBe("/users/7");
});
