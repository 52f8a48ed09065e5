import { httpServer, json, jsonPath, method, never, seq, status, times, unexpected, uri } from "mocoz/dsl";
import { expect, onTestFinished, test } from "vitest";
import { OrderClient } from "./client.js";

test("the client can try again after an outage", async () => {
  const placing = uri("/account/orders").and(method("post"));
  const mock = httpServer();
  mock
    .when(placing)
    .describe("is_down_at_first")
    .respond(seq([status(503), json({ message: "Try again" })], [status(201), json({ id: 7 })]));
  await mock.start();
  onTestFinished(() => mock.close());

  const client = new OrderClient(mock.url);
  await expect(client.place("A-1")).rejects.toThrow("Try again");
  expect(await client.place("A-1")).toBe(7);

  mock.verify(placing.and(jsonPath("$.sku").eq("A-1")), times(2));
  mock.verify(unexpected(), never());
});
