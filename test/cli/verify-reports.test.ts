import { expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { project, read } from "../support/project.js";
import { provider } from "../support/servers.js";

const LOGIN = [
  {
    description: "can_log_in",
    vars: { token: "t", password: "example" },
    request: { method: "post", uri: "/login", forms: { password: "{password}" } },
    response: { json: { token: "{token}" } },
    verify: { capture: { token: "$.token" } },
  },
  { description: "can_read", request: { uri: "/me", headers: { Authorization: "Bearer {token}" } }, response: {} },
];

async function verify(...flags) {
  const { url } = await provider({ status: 401 });
  const cwd = project({ "contracts/c.json": LOGIN, "report.json": { passed: 1, results: [] } });
  return { cwd, ...(await mocoz(cwd, ["verify", "--base-url", url, ...flags])) };
}

test("a variable with the name of a secret is masked", async () => {
  const { stdout } = await verify("--var", "password=very secret");
  expect(stdout).toContain("password=***");
  expect(stdout).not.toContain("secret");
});

test("a failure says that a variable was not captured", async () => {
  expect((await verify("--grep", "can_read")).stdout).toContain(
    "{token} had its example value, because can_log_in did not run",
  );
});

test("a report replaces an older report, but no contracts", async () => {
  const { cwd, code, stderr } = await verify("-o", "contracts/c.json");
  expect([code, stderr]).toEqual([2, expect.stringContaining("contracts/c.json has contracts")]);
  expect(JSON.parse(read(cwd, "contracts/c.json"))).toEqual(LOGIN);
  const again = await verify("--reporter", "json=report.json");
  expect(JSON.parse(read(again.cwd, "report.json")).failed).toBe(1);
});
