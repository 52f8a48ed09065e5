// Contracts as a user would write them, against providers from npm.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { mocoz, report, start } from "../support/cli.js";
import { ROOT } from "../support/project.js";
import { PASSWORD, startBlog, startCouch } from "./start.js";

const HERE = path.join(ROOT, "test/providers");
const LOGIN = ["--var", `password=${PASSWORD}`, "-H", "Accept: application/json"];
const verify = (folder, url, flags = []) => mocoz(HERE, ["verify", folder, "--strict", "--base-url", url, ...flags]);
const passing = (count) => ({ code: 0, stdout: expect.stringContaining(`${count} passed, 0 failed`) });

describe.each([
  ["blog", 10],
  ["couch", 9],
])("the contracts of %s", (folder, count) => {
  test("pass check, and their own mock", async () => {
    expect(await mocoz(HERE, ["check", folder, "--strict"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("0 errors, 0 warnings"),
    });
    expect(await verify(folder, (await start(HERE, ["serve", folder])).url)).toMatchObject(passing(count));
  });
});

test.each([undefined, 500])("json-server passes, with new ids from %s", async (firstId) => {
  expect(await verify("blog", await startBlog({ firstId }))).toMatchObject(passing(10));
});

test("json-server fails when it only says that it deletes", async () => {
  const middleware = (request, response, next) => (request.method === "DELETE" ? response.json({}) : next());
  expect(await report(HERE, ["verify", "blog", "--base-url", await startBlog({ middleware })])).toMatchObject({
    code: 1,
    passed: 8,
    failed: 2,
  });
});

test("CouchDB passes", async () => {
  expect(await verify("couch", await startCouch(), LOGIN)).toMatchObject(passing(9));
});

test("CouchDB refuses another password, and all behind the login is blocked", async () => {
  expect(await report(HERE, ["verify", "couch", "--base-url", await startCouch()])).toMatchObject({
    code: 1,
    passed: 1,
    failed: 1,
    skipped: 7,
  });
});
