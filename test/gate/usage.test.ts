import { expect, test } from "vitest";
import { mocoz, report, start } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const contract = (name) => ({ description: name, request: { uri: `/${name}` }, response: { text: name } });

test("usage adds up across resets and processes, and check warns of the contracts that are left", async () => {
  const message = { description: "paid", message: { json: { id: 1 } } };
  const mock = await mockOf([...["a", "b", "c", "unused"].map(contract), message], { usage: "usage" });
  await call(mock.url, "/a");
  mock.reset();
  await call(mock.url, "/b");
  mock.message("paid");
  const other = await start(mock.cwd, ["serve"], { MOCOZ_USAGE: "usage" });
  await call(other.url, "/c");
  await other.stop("SIGKILL");
  const { code, results } = await report(mock.cwd, ["check", "--usage", "usage", "--strict"]);
  expect([code, ...results.filter(({ severity }) => severity).map(({ description }) => description)]).toEqual([
    1,
    "unused",
  ]);
});

test("a usage folder that does not exist is an error", async () => {
  const ended = await mocoz(project({ "contracts/c.json": [contract("a")] }), ["check", "--usage", "typo"]);
  expect(ended).toMatchObject({ code: 2, stderr: expect.stringContaining('There is no folder "typo"') });
});
