import { expect, test } from "vitest";
import { mocoz, run } from "../support/cli.js";
import { ROOT, read } from "../support/project.js";

test("the demo passes the example provider, catches its fault, and exits with 0", async () => {
  expect(await run(process.execPath, ["scripts/demo.mjs"], ROOT)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /15 passed, 0 failed.*✗ deleted_order_is_gone.*expected 404, got 200.*14 passed, 1 failed/s,
    ),
  });
});

test("the example's types are those of its contracts", async () => {
  const { stdout } = await mocoz(ROOT, ["generate", "types", "contracts"]);
  expect(read(ROOT, "examples/orders/contracts.generated.ts")).toBe(stdout);
});
