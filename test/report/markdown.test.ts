import { expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { project } from "../support/project.js";
import { provider } from "../support/servers.js";

const get = (description, uri, text = "ok") => ({ description, request: { uri }, response: { text } });
const markdown = (files, ...args) => mocoz(project(files), [...args, "--reporter", "markdown"]);

/** What a renderer reads as Markdown. A fence ends at the first line with as many backticks or more. */
const outsideFences = (text) => text.replace(/^(`{3,})text\n.*?\n {0,3}\1`*$/gms, "CODE").split(/\n+/);

test("failures and skips are drawn, passes are counted, and foreign text stays in its fence", async () => {
  const hostile = "```\n````\n</details><img src=x> @team [a](b) | #1";
  const { url } = await provider(({ url: uri }) => ({ body: uri === "/a" ? "ok" : hostile }));
  const contracts = [get("fine", "/a"), get(hostile, "/b"), get(`#${hostile}`, "/c")];
  const { code, stdout } = await markdown({ "contracts/`<b>`.json": contracts }, "verify", "--base-url", url);
  expect(code).toBe(1);
  expect(outsideFences(stdout)).toEqual([
    "### ❌ mocoz verify",
    expect.stringMatching(/^1 passed, 1 failed, 1 skipped/),
    "#### Failed (1)",
    "CODE",
    "#### Skipped (1)",
    "CODE",
    "",
  ]);
  expect(stdout).toContain("<img src=x> @team");
  expect(stdout).not.toContain("fine");
});

test("a diff folds away what is compatible", async () => {
  const files = { "old.json": [get("a", "/a")], "new.json": [get("a", "/a"), get("b", "/b")] };
  const { code, stdout } = await markdown(files, "diff", "old.json", "new.json");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^### ✅ mocoz diff\n.*<details><summary>Notes \(1\)<\/summary>\n\n```text\n.*\bb: /s);
});

test("a long report fits a comment, and says how much it leaves out", async () => {
  const { url } = await provider({ body: "no" });
  const contracts = Array.from({ length: 400 }, (_, index) => get(`c${index}`, `/${index}`));
  const { stdout } = await markdown({ "contracts/c.json": contracts }, "verify", "--base-url", url);
  expect(stdout.length).toBeLessThan(65_536);
  expect(stdout.match(/^✗/gm).length + Number(/And (\d+) more/.exec(stdout)[1])).toBe(400);
});
