import { expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, mockOf, verifyAll } from "../support/servers.js";

const contractsOf = (within) => [{ request: { uri: "/a", within }, response: { text: "ok" } }];

test.each([
  [
    { queries: { q: { json_contains: { a: 1 } } } },
    "%7B%22a%22:1%7D",
    "%7B%22a%22:2%7D",
    "queries.q → $.a: expected 1, got 2",
  ],
  [{ queries: { q: [{ text: "1" }, { text: "2" }] } }, "2&q=1", "1", "queries.q: expected 2 values, got 1 value"],
  [
    { queries: { q: { date: { after: "2020-01-31, +1 months", format: "unix" } } } },
    "1583020800",
    "1",
    "expected a date after",
  ],
])("within %j is served, explained, verified and written back", async (within, right, wrong, words) => {
  const { url, cwd } = await mockOf(contractsOf(within));
  expect((await call(url, `/a?q=${right}`)).text).toBe("ok");
  expect((await call(url, `/a?q=${wrong}`)).text).toContain(words);
  await verifyAll(contractsOf(within), url);
  expect(JSON.parse((await mocoz(cwd, ["convert", "--to", "json"])).stdout)[0].request.within).toEqual(within);
});

test.each([
  [{ headers: { D: { date: { after: "now, soon" } } } }, "Bad date"],
  [{ json_paths: { "$[": {} } }, "Bad JSONPath"],
  [{ cookies: { c: { text: { match: "(" } } } }, "Bad regular expression"],
])("check finds the fault in %j", async (within, words) => {
  const checked = await report(project({ "contracts/c.json": contractsOf(within) }), ["check"]);
  expect(checked.code).toBe(1);
  expect(JSON.stringify(checked)).toContain(words);
});
