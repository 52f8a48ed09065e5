import { expect, test } from "vitest";
import { recursiveSchemas } from "../../bench/support/workloads.mjs";
import { mocoz, report } from "../support/cli.js";
import { project, write } from "../support/project.js";
import { provider } from "../support/servers.js";

test("rules refer to the definitions of their file", async () => {
  const file = `[
    { "$defs": { "line": { "properties": { "price": { "$ref": "#/$defs/money" } } }, "money": { "multipleOf": 0.010 } } },
    { "request": { "uri": "/a" }, "response": { "json": { "price": 1 } },
      "verify": { "match": { "$": { "$ref": "#/$defs/line" } } } }
  ]`;
  const { url } = await provider({ headers: { "Content-Type": "application/json" }, body: '{"price":0.001}' });
  const { results } = await report(project({ "contracts/a.json": file }), ["verify", "--base-url", url]);
  expect(results.map(({ mismatches }) => mismatches)).toMatchObject([[{ path: "$.price", line: 4 }]]);
});

test.each(["json", "yaml"])(
  "convert --to %s writes repeated schemas once for requests and once for responses",
  async (format) => {
    const document = recursiveSchemas(30);
    document.components.schemas.Node0.properties.id.readOnly = true;
    for (const item of Object.values(document.paths))
      item.put = { requestBody: item.get.responses[200], responses: { 204: {} } };
    const cwd = project({ "api.json": document });
    const { stdout } = await mocoz(cwd, ["convert", "api.json", "--to", format]);
    expect(stdout.match(/Node7(\+2)?"?:/g)).toHaveLength(2);
    write(cwd, { [`out.${format}`]: stdout });
    expect((await mocoz(cwd, ["check", `out.${format}`])).stdout).toContain("60 contracts: 0 errors, 0 warnings");
    expect((await mocoz(cwd, ["diff", "api.json", `out.${format}`])).stdout).toContain("0 breaking changes");
  },
);
