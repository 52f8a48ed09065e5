interface OrderPaid {
  id: number;
  total: number;
  coupon?: string;
}

/** The consumer's handler turns the body of a message into a line of an invoice. */
export function invoiceLine(body: string): string {
  const { id, total, coupon }: OrderPaid = JSON.parse(body);
  return `Order ${id}: ${total.toFixed(2)}${coupon ? ` with ${coupon.toUpperCase()}` : ""}`;
}
