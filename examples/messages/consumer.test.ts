import { useMock } from "mocoz/vitest";
import { expect, test } from "vitest";
import { invoiceLine } from "./invoices.js";

const mock = useMock("examples/messages/contracts");

test("a paid order becomes a line of an invoice", () => {
  expect(invoiceLine(mock.message("order_paid_is_announced").text)).toBe("Order 7: 19.50 with X1");
});

test("the handler copes with every message that the contract allows", async () => {
  const edges = await mock.eachMessage("order_paid_is_announced", ({ text }) => {
    expect(invoiceLine(text)).toMatch(/^Order 7: /);
  });
  expect(edges).toContain("order_paid_is_announced: $.coupon is absent");
});
