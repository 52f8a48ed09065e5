import fs from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { mocoz, run } from "../support/cli.js";
import { linkPackages, project, ROOT, read, readJson } from "../support/project.js";

describe("init", () => {
  test("its starter works as it is", async () => {
    const cwd = project();
    linkPackages(cwd, "mocoz");
    await mocoz(cwd, ["init"]);
    expect((await mocoz(cwd, ["check", "--strict"])).code).toBe(0);
    expect(await run(process.execPath, ["--test", "test/provider.test.mjs"], cwd)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("pass 1"),
    });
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
    typeof node !== "object"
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
