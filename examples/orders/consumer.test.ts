import { once } from "mocoz/dsl";
import { useMock } from "mocoz/vitest";
import { describe, expect, test } from "vitest";
import { labelOf, type Order, OrderClient } from "./client.js";

async function loggedIn(baseUrl: string): Promise<OrderClient> {
  const client = new OrderClient(baseUrl);
  await client.logIn("ann", "example");
  return client;
}

describe("against the contracts' examples", () => {
  const mock = useMock("contracts");

  test("the client takes an order from its creation to its deletion", async () => {
    const client = await loggedIn(mock.url);
    const id = await client.place("B-2", "spring");
    expect((await client.list()).map((order) => order.id)).toEqual([id, 7]);
    expect(await client.find(id)).toEqual({ id, state: "open", coupon: "spring" });

    await client.addPhoto(id, new Blob(["dots"], { type: "image/png" }), "door.png");
    await client.printInvoice(id);
    mock.verify("can_add_photo", once());
    mock.verify("invoice_gets_ready", once());

    await client.delete(id);
    expect(await client.find(id)).toBeUndefined();
  });

  test("the client passes on why it was refused", async () => {
    await expect(new OrderClient(mock.url).list()).rejects.toThrow("Log in first");
  });
});

// With `vary`, each answer is another that the rules allow, and so one that the provider may give some day.
describe("against varied answers", () => {
  const mock = useMock("contracts", { vary: true, seed: 1 });

  async function labels(label: (order: Order) => string): Promise<string[]> {
    const client = await loggedIn(mock.url);
    const found = [];
    for (let round = 0; round < 10; round++) found.push(await client.find(42));
    return found.flatMap((order) => (order ? label(order) : []));
  }

  test("the client's label holds for each", async () => {
    const all = await labels(labelOf);
    expect(all).toHaveLength(10);
    for (const label of all) expect(label).toMatch(/^Order 42 is (open|delivered)(, with the coupon .*)?$/s);
  });

  test("the client's list keeps its order", async () => {
    const client = await loggedIn(mock.url);
    for (let round = 0; round < 4; round++) expect((await client.list()).map((order) => order.id)).toEqual([42, 7]);
  });

  test("a careless client, which counts on the coupon, is caught", async () => {
    const careless = (order: Order): string => (order as Required<Order>).coupon.toUpperCase();
    expect(careless({ id: 42, state: "open", coupon: "spring" })).toBe("SPRING");
    await expect(labels(careless)).rejects.toThrow(TypeError);
  });
});
