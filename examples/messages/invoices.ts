import type { Contracts } from "./contracts.generated.js";

type OrderPaid = Contracts["order_paid_is_announced"]["message"];

/** The consumer's handler turns the body of a message into a line of an invoice. */
export function invoiceLine(body: string): string {
  const { id, total, coupon }: OrderPaid = JSON.parse(body);
  return `Order ${id}: ${total.toFixed(2)}${coupon ? ` with ${coupon.toUpperCase()}` : ""}`;
}
