import fs from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { mocoz, run } from "../support/cli.js";
import { linkPackages, project, ROOT, read, readJson } from "../support/project.js";

describe("init", () => {
  const TYPED = { "tsconfig.json": {} };
  const uses = (...names) => Object.fromEntries(names.map((name) => [name, "*"]));

  test.each([
    ["no runner", {}, "mocoz.config.mjs", "node --test test/consumer.test.mjs", "pass 2"],
    ["TypeScript", TYPED, "mocoz.config.ts", "node --import jiti/register --test test/consumer.test.ts", "pass 2"],
    [
      "TypeScript and vitest",
      { "package.json": { scripts: { test: "vitest" }, devDependencies: uses("jest", "typescript", "vitest") } },
      "mocoz.config.ts",
      "npx vitest run test/consumer.test.ts",
      "2 passed",
    ],
    ["jest", { "package.json": { devDependencies: uses("jest") } }, "mocoz.config.mjs", "npx jest", "2 passed"],
  ])("in a project with %s, its starter works as it is", async (_, files, config, command, summary) => {
    const cwd = project(files);
    linkPackages(cwd, "mocoz", "jiti", "vitest", "jest", ".bin");
    const { stdout } = await mocoz(cwd, ["init"]);
    expect(stdout).toContain(`Wrote ${config}`);
    expect(stdout).toContain(command);
    expect((await mocoz(cwd, ["check", "--strict"])).code).toBe(0);
    const tests = await run("sh", ["-c", `${/Run the tests: +(.*)/.exec(stdout)[1]} 2>&1`], cwd, { NO_COLOR: "1" });
    expect(tests).toMatchObject({ code: 0, stdout: expect.stringContaining(summary) });
    expect(fs.existsSync(`${cwd}/${readJson(cwd, ".vscode/settings.json")["json.schemas"][0].url}`)).toBe(true);
  });

  test("it overwrites nothing", async () => {
    const mine = { "contracts/hello.json": "[]", "mocoz.config.json": "{}", ".vscode/settings.json": "{}" };
    const cwd = project(mine);
    expect((await mocoz(cwd, ["init"])).stdout).toContain("add to .vscode/settings.json");
    for (const [name, content] of Object.entries(mine)) expect(read(cwd, name)).toBe(content);
    expect(fs.existsSync(`${cwd}/mocoz.config.mjs`)).toBe(false);
  });
});

test("the shipped schema explains each key, and judges contracts as the loader does", () => {
  const schema = readJson(ROOT, "dist/schema.json");
  const unexplained = (node, path) =>
    typeof node !== "object" || node === null
      ? []
      : Object.entries(node).flatMap(([key, inner]) => [
          ...(path.endsWith("/properties") && !inner.description && !inner.$ref ? [`${path}/${key}`] : []),
          ...unexplained(inner, `${path}/${key}`),
        ]);
  expect(unexplained(schema, "")).toEqual([]);
  const validate = new Ajv({ strictTypes: false }).compile(schema);
  expect([validate(readJson(ROOT, "contracts/orders.json")), validate([{ request: { query: {} } }])]).toEqual([
    true,
    false,
  ]);
});
