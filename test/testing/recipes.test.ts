import fs from "node:fs";
import path from "node:path";
import Fastify from "fastify";
import { assertContract } from "mocoz";
import { OAuth2Server } from "oauth2-mock-server";
import { expect, onTestFinished, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { project, ROOT } from "../support/project.js";
import { failingPaths, provider } from "../support/servers.js";

const ORDER = { description: "order", request: { uri: "/orders/7" }, response: { json: { id: 7 } } };

test("a Fastify app is verified once its plug-ins have loaded, and is left open", async () => {
  const cwd = project({ "contracts/c.json": [ORDER] });
  const appWith = (offset) =>
    Fastify().register(async (app) => {
      await new Promise(setImmediate);
      app.get("/orders/:id", async ({ params }) => ({ id: Number(params.id) + offset }));
    });
  const app = appWith(0);
  expect(await failingPaths(assertContract("order", { cwd, provider: app }))).toEqual([]);
  expect((await app.inject("/orders/7")).statusCode).toBe(200);
  expect(await failingPaths(assertContract("order", { cwd, provider: appWith(1) }))).toEqual(["$.id"]);
});

test("the manual's OAuth hook logs in once, and leaves the token out where a 401 is expected", async () => {
  const issuer = new OAuth2Server();
  await issuer.issuer.keys.generate("ES256");
  await issuer.start(0, "127.0.0.1");
  onTestFinished(() => issuer.stop());
  const tokens = [];
  issuer.service.on("beforeResponse", ({ body }) => tokens.push(`Bearer ${body.access_token}`));
  const { url } = await provider(({ headers }) =>
    tokens.includes(headers.authorization) ? { body: { id: 7 } } : { status: 401 },
  );
  const [, hook] = /```js\n([\s\S]*?)```/.exec(fs.readFileSync(path.join(ROOT, "docs/recipes.md"), "utf8"));
  const refused = { request: { uri: "/secret" }, response: { status: 401 } };
  const cwd = project({ "mocoz.config.mjs": hook, "contracts/c.json": [ORDER, refused, ORDER] });
  const env = { TOKEN_URL: `http://127.0.0.1:${issuer.address().port}/token`, CLIENT_ID: "a", CLIENT_SECRET: "b" };
  const { stdout } = await mocoz(cwd, ["verify", "--base-url", url], env);
  expect(stdout).toContain("3 passed, 0 failed");
  expect(tokens).toHaveLength(1);
});
