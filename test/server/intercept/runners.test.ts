import { expect, test } from "vitest";
import { run } from "../../support/cli.js";
import { linkPackages, project, ROOT } from "../../support/project.js";
import { provider } from "../../support/servers.js";

const TESTS = `
  import assert from "node:assert";
  import http from "node:http";
  import axios from "axios";
  const { ORIGIN } = process.env;
  test("fetch", async () => assert.equal(await (await fetch(ORIGIN + "/hello")).text(), "hi"));
  test("axios", async () => assert.equal((await axios.get(ORIGIN + "/hello")).data, "hi"));
  test("http", async () => {
    const response = await new Promise((resolve) => http.get(ORIGIN + "/hello", resolve));
    assert.equal((await response.toArray()).join(""), "hi");
  });
  test("careless", async () => void (await fetch(ORIGIN + "/unheard-of")));`;

const withServe = (imports) => `${imports}
  import { serve } from "mocoz";
  import { unexpected } from "mocoz/dsl";
  let mock;
  beforeAll(async () => {
    mock = await serve("contracts", { intercept: process.env.ORIGIN });
  });
  beforeEach(() => mock.reset());
  afterEach(() => mock.verify(unexpected()));
  afterAll(() => mock.close());`;

const RUNNERS = {
  vitest: {
    args: [`${ROOT}/node_modules/vitest/vitest.mjs`, "run", "--no-color"],
    head: `import { test } from "vitest";
      import { useMock } from "mocoz/vitest";
      useMock("contracts", { intercept: process.env.ORIGIN });`,
    summary: /1 failed \| 3 passed/,
  },
  jest: {
    args: ["--experimental-vm-modules", `${ROOT}/node_modules/jest/bin/jest.js`, "--no-cache"],
    head: withServe(""),
    summary: /1 failed, 3 passed/,
  },
  "jest with require": {
    args: [`${ROOT}/node_modules/jest/bin/jest.js`, "--no-cache"],
    // The sandbox copies `fetch` on its first use.
    head: withServe("void fetch;"),
    summary: /1 failed, 3 passed/,
    type: "commonjs",
  },
  "node:test": {
    args: ["--test", "--test-reporter=tap", "a.test.js"],
    head: withServe('import { after as afterAll, afterEach, before as beforeAll, beforeEach, test } from "node:test";'),
    summary: /# pass 3\n# fail 1/,
  },
};

test.each(Object.entries(RUNNERS))("under %s, only the unmatched request fails its test", async (_, runner) => {
  const real = await provider({ body: "real" });
  const { type = "module" } = runner;
  const code = runner.head + TESTS;
  const cwd = project({
    "package.json": { type, jest: { transform: {} } },
    "contracts/c.json": [{ request: { uri: "/hello" }, response: { text: "hi" } }],
    "a.test.js": type === "module" ? code : code.replace(/import (.*) from (".*");/g, "const $1 = require($2);"),
  });
  linkPackages(cwd, "mocoz", "vitest", "axios");
  const { stdout, stderr } = await run(process.execPath, runner.args, cwd, { ORIGIN: real.url });
  expect(stdout + stderr).toMatch(runner.summary);
  expect(stdout + stderr).toContain("GET /unheard-of");
  expect(real.seen).toEqual([]);
});
