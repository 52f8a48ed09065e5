import fs from "node:fs";
import { expect, test } from "vitest";
import { launch, run, untilListening } from "./support/cli.js";
import { repository } from "./support/git.js";
import { project, ROOT, readJson } from "./support/project.js";

const FILES = {
  "package.json": { private: true },
  "contracts/c.json": [{ description: "foo", request: { uri: "/foo" }, response: { text: "foo" } }],
};
const MINUTES = 60_000;

async function succeed(command, args, cwd) {
  const result = await run(command, args, cwd);
  expect(result, result.stderr).toMatchObject({ code: 0 });
  return result.stdout;
}

async function useInstalled(from) {
  const cwd = project(FILES);
  await succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", from], cwd);
  const bin = `${cwd}/node_modules/.bin/mocoz`;
  const { url } = await untilListening(launch(bin, ["serve", "-p", "0"], cwd));
  expect(await succeed(bin, ["verify", "--base-url", url], cwd)).toContain("1 passed");
  expect(await (await fetch(`${url}/__mocoz/`)).text()).toContain("<title>mocoz</title>");
  const script = `import("mocoz").then(({ assertContract }) => assertContract("foo", { provider: "${url}" })).then(() => console.log(typeof require("mocoz/dsl").httpServer))`;
  expect(await succeed(process.execPath, ["-e", script], cwd)).toBe("function\n");
  expect(fs.existsSync(`${cwd}/node_modules/mocoz/dist/types/index.d.ts`)).toBe(true);
  return cwd;
}

test("the packed tarball installs in an empty folder, with no install script, and works", {
  timeout: 5 * MINUTES,
}, async () => {
  // A copy is packed, since packing rebuilds dist/, which other tests are using.
  const copy = project();
  const { scripts: _, ...manifest } = readJson(ROOT, "package.json");
  for (const name of manifest.files) fs.cpSync(`${ROOT}/${name}`, `${copy}/${name}`, { recursive: true });
  fs.writeFileSync(`${copy}/package.json`, JSON.stringify(manifest));
  const [tarball] = (await succeed("npm", ["pack", "--silent"], copy)).split("\n");
  const { packages } = readJson(await useInstalled(`${copy}/${tarball}`), "package-lock.json");
  expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([]);
});

test("a git URL installs, which builds the package", { timeout: 10 * MINUTES }, async () => {
  const names = [
    "package.json",
    "package-lock.json",
    ".npmrc",
    ".gitignore",
    "tsconfig.json",
    ...["scripts", "src"].flatMap((folder) =>
      fs.readdirSync(`${ROOT}/${folder}`, { recursive: true }).map((name) => `${folder}/${name}`),
    ),
  ];
  const files = names
    .filter((name) => fs.statSync(`${ROOT}/${name}`).isFile())
    .map((name) => [name, fs.readFileSync(`${ROOT}/${name}`)]);
  await useInstalled(`git+file://${repository(Object.fromEntries(files))}`);
});
