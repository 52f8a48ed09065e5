import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { project, ROOT, read, readJson } from "../support/project.js";

describe("convert", () => {
  test.each(["json", "yaml"])("%s loses nothing of any contract in Moco's cases", async (format) => {
    const cases = fs
      .readdirSync(`${ROOT}/test/server/moco-cases`)
      .flatMap((name) => readJson(ROOT, `test/server/moco-cases/${name}`));
    const texts = cases.flatMap(({ config }) =>
      config ? [typeof config === "string" ? config : JSON.stringify(config)] : [],
    );
    const cwd = project(
      Object.fromEntries(texts.map((text, index) => [`contracts/${index}.json`, text.replaceAll("@UPSTREAM@", "1")])),
    );
    expect((await mocoz(cwd, ["convert", "--to", format, "--output", `once.${format}`])).code).toBe(0);
    const [direct, twice] = [
      await mocoz(cwd, ["convert", "--to", "json"]),
      await mocoz(cwd, ["convert", `once.${format}`, "--to", "json"]),
    ];
    expect(JSON.parse(direct.stdout).length).toBeGreaterThan(600);
    expect(twice.stdout).toBe(direct.stdout);
  });

  test("moco has none of our keys, has its variables filled, and lists the rest", async () => {
    const contracts = [
      {
        vars: { id: 42 },
        request: { any_of: [{ uri: "/o/{id}" }, { uri: "/b" }] },
        response: { json: { id: "{id}" }, headers: { L: ["a", "b"] }, latency: 0, seq: [{ status: 201 }] },
        verify: { necessity: true },
      },
    ];
    const { stdout, stderr } = await mocoz(project({ "contracts/c.json": contracts }), ["convert", "--to", "moco"]);
    const response = { headers: { L: "a, b" }, json: { id: 42 }, seq: [{ status: 201 }, { status: 201 }] };
    expect(JSON.parse(stdout)).toEqual(["/o/42", "/b"].map((uri) => ({ request: { uri }, response })));
    expect(stderr).toMatch(/variables[\s\S]*verify.necessity[\s\S]*sent several times/);
  });

  test("a file is not overwritten without --force", async () => {
    const cwd = project({ "contracts/c.json": [{ response: {} }], "out.yaml": "mine" });
    expect(await mocoz(cwd, ["convert", "--to", "yaml", "-o", "out.yaml"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--force"),
    });
    expect(read(cwd, "out.yaml")).toBe("mine");
    expect((await mocoz(cwd, ["convert", "--to", "openapi"])).stderr).toContain(
      "There are: pact, wiremock, yaml, moco, json",
    );
  });
});
