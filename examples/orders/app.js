import { randomInt, randomUUID } from "node:crypto";
import express from "express";

const CATALOGUE = ["A-1", "B-2"];

/** The provider: a small order service that makes up its own ids and tokens. */
export function createApp() {
  const orders = new Map();
  const app = express().use(express.json());

  app.get("/foo", (_request, response) => response.type("text").send("foo"));

  app.post("/orders", (request, response) => {
    const sku = request.body?.sku;
    if (!CATALOGUE.includes(sku)) return response.status(422).json({ message: "Unknown SKU" });
    const order = { id: randomInt(1000, 1_000_000), sku, token: randomUUID(), createdAt: new Date().toISOString() };
    orders.set(String(order.id), order);
    response.status(201).location(`${request.protocol}://${request.host}/orders/${order.id}`);
    response.json({ id: order.id, token: order.token, createdAt: order.createdAt });
  });

  app.get("/orders/:id", (request, response) => {
    const authorization = request.get("Authorization");
    if (!authorization) {
      return response.status(401).json({ message: "A token is required", path: request.path, timestamp: Date.now() });
    }
    const order = orders.get(request.params.id);
    if (!order || authorization !== `Bearer ${order.token}`)
      return response.status(404).json({ message: "No such order" });
    response.json({ id: order.id, sku: order.sku, createdAt: order.createdAt });
  });

  return app;
}
