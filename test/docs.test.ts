import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { mocoz, report, run } from "./support/cli.js";
import { repository } from "./support/git.js";
import { linkPackages, project, ROOT, read, readJson, write } from "./support/project.js";

const PAGES = ["README.md", ...fs.readdirSync(path.join(ROOT, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const blocksIn = (page, language) =>
  Array.from(read(ROOT, page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms")), ([, code]) => code);

test.each(PAGES.flatMap((page) => blocksIn(page, "json").map((code, index) => [page, index + 1, code])))(
  "%s: example %i has no error",
  async (_, __, code) => {
    const files = { "contracts/c.json": code, "body.txt": "b", "events.txt": "data: a\n\n", "public/a.css": "" };
    expect(await report(project(files), ["check"])).toMatchObject({ code: 0, failed: 0 });
  },
);

test("the reference names every key of the schema", () => {
  const text = ["contracts", "flows", "templates", "verifying"].map((name) => read(ROOT, `docs/${name}.md`)).join("");
  const keysIn = (schema) =>
    typeof schema === "object" && schema !== null
      ? [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysIn)]
      : [];
  const keys = keysIn(readJson(ROOT, "dist/schema.json")).filter((key) => !key.startsWith("Access-Control-"));
  expect(keys).toContain("json_paths");
  expect(keys.filter((key) => !text.includes(`"${key}"`) && !text.includes(`\`${key}\``))).toEqual([]);
});

test.each(PAGES)("%s: links lead to a file and a heading", (page) => {
  const anchorsIn = (file) =>
    Array.from(read(ROOT, file).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = Array.from(read(ROOT, page).matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)).filter(([, target, anchor]) => {
    const file = target ? path.join(path.dirname(page), target) : page;
    return !fs.existsSync(path.join(ROOT, file)) || (anchor && !anchorsIn(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the CI job uses flags that its commands have", async () => {
  const steps = Object.values(parse(blocksIn("docs/ci.md", "yaml")[0]).jobs).flatMap((job) => job.steps);
  const commands = steps.flatMap(({ run }) => (run?.startsWith("npx mocoz") ? [run.split(/\s+/).slice(2)] : []));
  expect(commands.map(([name]) => name)).toEqual(["check", "diff", "verify"]);
  for (const [name, ...words] of commands) {
    const { stdout } = await mocoz(ROOT, [name, "--help"]);
    for (const flag of words.filter((word) => word.startsWith("--"))) expect(stdout).toContain(`${flag} `);
  }
});

test("the architecture page names only files and folders that exist", () => {
  const named = read(ROOT, "docs/architecture.md").match(/(?<=`)[a-z]+\/[\w/.-]*(?=`)/g);
  const exists = (name) => [name, `src/${name}`].some((each) => fs.existsSync(path.join(ROOT, each)));
  expect(named.filter((name) => !exists(name))).toEqual([]);
});

test("the guide's project passes on both sides, and its two faults are caught", { tags: "slow" }, async () => {
  const [contract, notes] = blocksIn("docs/guide.md", "json");
  const blocks = blocksIn("docs/guide.md", "ts");
  const [faultyRoute, fixedRoute] = blocks.splice(-2);
  const sources = blocks.map((code) => [/^\/\/ (\S+)/.exec(code)[1], code]);
  const files = {
    "package.json": { type: "module" },
    "contracts/orders.json": contract,
    ...Object.fromEntries(sources),
  };
  const cwd = repository(files);
  linkPackages(cwd, "mocoz", "vitest", "express");
  const vitest = () => run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", "--no-color"], cwd);
  expect(await vitest()).toMatchObject({ code: 0, stdout: expect.stringContaining("3 passed") });
  write(cwd, {
    "contracts/notes.json": notes,
    "src/app.ts": files["src/app.ts"] + faultyRoute,
    "test/provider.test.ts": files["test/provider.test.ts"].replace("provider: app", "provider: app, vary: true"),
  });
  expect(await vitest()).toMatchObject({ code: 1, stderr: expect.stringContaining("when $.note is absent") });
  write(cwd, { "src/app.ts": files["src/app.ts"] + fixedRoute });
  expect((await vitest()).code).toBe(0);
  expect((await mocoz(cwd, ["check", "--strict"])).code).toBe(0);
  write(cwd, { "contracts/orders.json": contract.replace('"number"', '["number", "nullable"]') });
  expect((await mocoz(cwd, ["diff", "git:main", "contracts"])).code).toBe(1);
});
