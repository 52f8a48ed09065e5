import { assertContract } from "mocoz";
import { expect, onTestFinished, test, vi } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { provider } from "../support/servers.js";

const CONTRACTS = [
  {
    description: "list",
    request: { uri: "/list" },
    response: { json: { a: [1] } },
    verify: { match: { "$.a": "like" } },
  },
  { description: "more", request: { uri: "/more" }, response: { json: { b: 1 } } },
];

async function setUp() {
  const { url } = await provider(({ url: uri }) => ({
    headers: { "Content-Type": "application/json" },
    body: uri === "/list" ? { a: [] } : { b: 1, c: 2 },
  }));
  return { url, cwd: project({ "contracts/c.json": CONTRACTS }) };
}

test.each([
  ["text", /✓ list.*\n {2}warning: \$\.a: .*empty/, /"necessity": true/],
  ["markdown", /#### Warnings \(1\)\n\n```text\n✓ list.*\n {2}warning: \$\.a: /, /"necessity": true/],
  ["junit", /<system-out>warning: \$\.a: /, /&quot;necessity&quot;: true/],
  ["github", /^::warning file=contracts\/c.json,line=\d+,col=\d+,title=list::\$\.a: /m, /^::error .*"necessity":true/m],
])("the %s report has a pass's warning and a failure's suggestion", async (reporter, warning, suggestion) => {
  const { url, cwd } = await setUp();
  const { stdout } = await mocoz(cwd, ["verify", "--base-url", url, "--reporter", reporter]);
  expect(stdout).toMatch(warning);
  expect(stdout).toMatch(suggestion);
});

test("so has the JSON report", async () => {
  const { url, cwd } = await setUp();
  expect((await report(cwd, ["verify", "--base-url", url])).results).toMatchObject([
    {
      status: "passed",
      warnings: [{ path: "$.a", message: expect.stringContaining("empty"), file: "contracts/c.json" }],
    },
    { status: "failed", warnings: [], suggestion: { necessity: true } },
  ]);
});

test("a warning is counted, and changes no exit code, even under --strict", async () => {
  const { url, cwd } = await setUp();
  expect(await mocoz(cwd, ["verify", "--base-url", url, "--grep", "list", "--strict"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("1 passed, 0 failed, 0 skipped, 1 warning ("),
  });
});

test("an assertion emits the warning, and throws the suggestion", async () => {
  const { url, cwd } = await setUp();
  const emitted = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => emitted.mockRestore());
  await assertContract("list", { cwd, provider: url });
  expect(emitted.mock.calls).toEqual([
    [expect.stringMatching(/^list \(contracts\/c.json:\d+\): \$\.a: /), "MocozWarning"],
  ]);
  await expect(assertContract("more", { cwd, provider: url })).rejects.toThrow('"necessity": true');
});

test("a contract with a callback has its response verified, with a warning about the callback", async () => {
  const on = { complete: { get: { url: "http://127.0.0.1:1/paid" } } };
  const cwd = project({ "contracts/c.json": [{ request: { uri: "/pay" }, response: { status: 202 }, on }] });
  const verify = async (status) => report(cwd, ["verify", "--base-url", (await provider({ status })).url]);
  expect(await verify(202)).toMatchObject({ code: 0, results: [{ warnings: [{ path: "on.complete" }] }] });
  expect(await verify(500)).toMatchObject({ code: 1, results: [{ mismatches: [{ path: "status" }] }] });
});

test("GitHub's annotations name a file from the repository's root", async () => {
  const root = project({ ".git/HEAD": "", "apps/web/contracts/c.json": [{ request: { uri: "/a" }, response: {} }] });
  const { url } = await provider({ status: 500 });
  const { stdout } = await mocoz(`${root}/apps/web`, ["verify", "--base-url", url, "--reporter", "github"]);
  expect(stdout).toContain("::error file=apps/web/contracts/c.json,");
});
