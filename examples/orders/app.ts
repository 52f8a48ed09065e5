import { randomInt, randomUUID } from "node:crypto";
import express, { type Express } from "express";
import { accountRoutes } from "./account.js";
import { CATALOGUE } from "./catalogue.js";

/** The provider: a small order service that makes up its own ids and tokens. */
export function createApp(): Express {
  const orders = new Map<string, { id: number; sku: string; token: string; createdAt: string }>();
  const app = express().use(express.json());

  app.get("/foo", (_request, response) => response.type("text").send("foo"));

  // A guest needs no account. The token that comes with an order lets them read it.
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

  return app.use("/account", accountRoutes());
}
