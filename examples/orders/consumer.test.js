import { once } from "mocoz/dsl";
import { useMock } from "mocoz/vitest";
import { expect, test } from "vitest";
import { orderClient } from "./client.js";

const mock = useMock("contracts");

test("the client places an order and reads it back", async () => {
  const client = orderClient(mock.url);
  const placed = await client.place("A-1");
  expect(await client.read(placed)).toEqual({ id: 42, sku: "A-1" });
  mock.verify("can_create_order", once());
});

test("the client passes on why an order was refused", async () => {
  await expect(orderClient(mock.url).place("X-9")).rejects.toThrow("Unknown SKU");
});
