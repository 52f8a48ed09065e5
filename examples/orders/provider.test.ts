import { assertContract, configure, testContracts } from "mocoz/vitest";
import { describe, expect, test } from "vitest";
import { createApp } from "./app.js";

configure({ contracts: "contracts", provider: createApp() });

// With no argument, the test's name is the description.
test("should_response_text_foo", () => assertContract());

test("an order can be read with the id and token that its creation gave", async () => {
  const variables = await assertContract("can_create_order");
  expect(Number(variables["order-id"])).toBeGreaterThanOrEqual(1000);
  await assertContract("can_read_order", { variables });
});

// Or one test for each contract, with the variables passed along for you.
describe("every contract", () => testContracts());
