import { assertContract, contractTests } from "mocoz";
import { expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { linkPackages, project } from "../support/project.js";

const FILES = {
  "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
  "api/hello.pages": "/hello",
  "src/app.ts": `import express from "express";
    enum Word { Ok = "ok" }
    export const app = express().get("/hello", (_, response) => response.send(Word.Ok));`,
  "pages.ts": `import type { Plugin } from "mocoz";
    export default {
      name: "pages",
      converters: [{
        name: "pages",
        accepts: (file) => file.path.endsWith(".pages"),
        read: ({ text: uri }) => ({ contracts: [{ contract: { description: "hi", request: { uri }, response: { text: "ok" } } }] }),
      }],
    } satisfies Plugin;`,
  "mocoz.config.ts": `import type { Config } from "mocoz";
    import { app } from "@/app.js";
    export default { contracts: "api", provider: app, plugins: ["./pages.ts"] } satisfies Config;`,
};

function typedProject() {
  const cwd = project(FILES);
  linkPackages(cwd, "express");
  return cwd;
}

test("a configuration, its imports and its plug-ins may be TypeScript, for the CLI and the library", async () => {
  expect(await report(typedProject(), ["verify"])).toMatchObject({ code: 0, passed: 1 });
  await assertContract("hi", { cwd: typedProject() });
  await contractTests({ cwd: typedProject() }).assert("hi");
});

test("it shares the running copy of mocoz", async () => {
  const cwd = project({
    "mocoz.config.mts": 'import { UsageError } from "mocoz"; throw new UsageError("Set TOKEN.");',
  });
  linkPackages(cwd, "mocoz");
  expect(await mocoz(cwd, ["check"])).toMatchObject({ code: 2, stderr: "mocoz: Set TOKEN.\n" });
});

test.each([
  ["export default {\n  a: ;\n};", /Cannot load mocoz.config.ts: .*mocoz.config.ts:2:5/s],
  ["export const contracts: string = 'a';", /must export as its default an object/],
  ["export default { baseURL: 'a' as string };", /Did you mean "baseUrl"/],
])("%j is refused", async (code, message) => {
  expect(await mocoz(project({ "mocoz.config.ts": code }), ["check"])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});
