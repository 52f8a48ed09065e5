import { expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { asyncApi, fields, pactOf, paid } from "../support/messages.js";
import { project, write } from "../support/project.js";
import { provider } from "../support/servers.js";

const own = (json, more = {}) => [{ ...paid({ json }, { necessity: true, match: {} }), ...more }];

/** A registry in which version 1 of the provider "orders" is in production. Its message is `sent`. */
async function team(sent) {
  const folder = project();
  const { url } = await provider({ body: sent, headers: { "Pact-Message-Metadata": btoa('{"type":"paid"}') } });
  const run = (...args) => mocoz(folder, [...args, "--registry", "registry"]);
  const at = (version) => ["--app-version", version, "--branch", "main"];
  return {
    run,
    publish(version, contracts) {
      write(folder, { "contracts/a.json": contracts });
      return run("publish", "contracts", "--consumer", "billing", "--provider", "orders", ...at(version));
    },
    async verify(flags = ["--message-url", "/messages"]) {
      const result = await run("verify", "--provider", "orders", "--base-url", url, "--publish", ...flags, ...at("1"));
      await run("record-deployment", "--app", "orders", "--environment", "production", "--app-version", "1");
      return result;
    },
    canDeploy: (version) =>
      run("can-i-deploy", "--app", "billing", "--environment", "production", "--app-version", version),
  };
}

test.each([
  ["our own format", own({ id: 7 })],
  ["a pact", pactOf("messages", "3.0.0", { contents: { id: 7 } })],
  ["AsyncAPI", asyncApi("send", { one: { payload: fields({ id: { type: "integer" } }) } })],
])("a message in %s is published, verified and found", async (_, contracts) => {
  const { run, publish, verify, canDeploy } = await team({ id: 7 });
  expect((await publish("1", contracts)).code).toBe(0);
  expect((await verify()).stdout).toContain("1 passed");
  expect((await canDeploy("1")).code).toBe(0);
  expect((await run("who-uses", "--provider", "orders", "paid", "$.id")).stdout).toContain("billing");
});

test("a message that failed or was skipped cannot be deployed", async () => {
  const { publish, verify, canDeploy } = await team({ id: "7" });
  await publish("1", own({ id: 7 }));
  await verify([]);
  expect((await canDeploy("1")).code).toBe(1);
  await verify();
  expect((await canDeploy("1")).code).toBe(1);
});

test("only a message that demands less of the same one is covered", async () => {
  const { run, publish, verify, canDeploy } = await team({ id: 7, total: 1 });
  await publish("1", own({ id: 7, total: 1 }));
  await verify();
  const changed = {
    less: own({ id: 7 }),
    more: own({ id: 7, tax: 1 }),
    renamed: own({ id: 7 }, { description: "settled" }),
    moved: own({}, { message: { channel: "sales", json: { id: 7 } } }),
    respelt: own({}, { message: { channel: "orders", headers: { Type: "paid" }, json: { id: 7 } } }),
    http: [{ description: "paid", request: { uri: "/" }, response: { json: { id: 7 } }, verify: { necessity: true } }],
  };
  expect((await run("who-uses", "--provider", "orders", "orders")).stdout).toContain("paid");
  expect((await run("who-uses", "--provider", "orders", "GET /")).stdout).not.toContain("paid");
  const codes = {};
  for (const [version, contracts] of Object.entries(changed)) {
    await publish(version, contracts);
    codes[version] = (await canDeploy(version)).code;
  }
  expect(codes).toEqual({ less: 0, more: 1, renamed: 1, moved: 1, respelt: 1, http: 1 });
});
