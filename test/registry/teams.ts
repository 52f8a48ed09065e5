import { expect } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { git } from "../support/git.js";
import { project } from "../support/project.js";
import { provider } from "../support/servers.js";

export const JSON_TYPE = { "content-type": "application/json" };

/** A contract for GET /orders/1 that needs these fields. */
export const needs = (json, match = {}, more = {}) => ({
  description: "can_read_order",
  request: { method: "get", uri: "/orders/1" },
  response: { json },
  verify: { necessity: true, match, ...more },
});

export const ETA = {
  description: "can_read_eta",
  request: { method: "get", uri: "/eta" },
  response: { json: { days: 2 } },
};

/** A provider that answers each path with its JSON, and any other with 404. */
export const serving = (bodies) =>
  provider(({ url }) => (url in bodies ? { headers: JSON_TYPE, body: bodies[url] } : { status: 404 }));

export function emptyRepository(branch = "main") {
  const folder = project();
  git(folder, "init", "--bare", `--initial-branch=${branch}`);
  return folder;
}

/** The commands of teams that share a registry. Each runs in a folder of its own, as in a CI job. */
export function teams(registry = project(), env = undefined) {
  const flags = (args) => [...args, "--registry", registry];
  const command = (args, files = {}) => mocoz(project(files), flags(args), env);
  const json = (args, files = {}) => report(project(files), flags(args), env);
  const version = (name, branch = "main") => ["--app-version", name, "--branch", branch];
  const inProduction = (app, name) => ["--app", app, "--app-version", name, "--environment", "production"];
  const publishing = (consumer, name, contracts, { branch, files, more = [] } = {}) =>
    command(["publish", "--consumer", consumer, "--provider", "orders", ...version(name, branch), ...more], {
      "contracts/c.json": contracts,
      ...files,
    });
  return {
    registry,
    command,
    json,
    publishing,
    publish: async (...args) => expect(await publishing(...args)).toMatchObject({ code: 0 }),
    verify: (name, { url }, { branch, own, files, more = [] } = {}) =>
      json(
        [
          "verify",
          ...(own ? ["own.json"] : []),
          "--provider",
          "orders",
          ...version(name, branch),
          "--publish",
          "--base-url",
          url,
          ...more,
        ],
        { ...(own && { "own.json": own }), ...files },
      ),
    deploy: async (app, name, ...more) =>
      expect(await command(["record-deployment", ...inProduction(app, name), ...more])).toMatchObject({ code: 0 }),
    undeploy: (app, name) => command(["record-undeployment", ...inProduction(app, name)]),
    ask: (app, name, ...more) => command(["can-i-deploy", ...inProduction(app, name), ...more]),
    can: (app, name, ...more) => json(["can-i-deploy", ...inProduction(app, name), ...more]),
  };
}

export const outcomes = ({ results }) => results.map(({ outcome }) => outcome);

/** web 1 and orders 1 fit, and both are in production. */
export async function live(registry = undefined, env = undefined) {
  const t = teams(registry, env);
  await t.publish("web", "1", [needs({ id: 1, sku: "A" })]);
  const orders = await serving({ "/orders/1": { id: 1, sku: "A", total: 5 } });
  expect(await t.verify("1", orders)).toMatchObject({ code: 0, passed: 1 });
  await t.deploy("orders", "1");
  await t.deploy("web", "1");
  return { ...t, orders };
}
