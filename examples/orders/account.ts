import { randomInt, randomUUID } from "node:crypto";
import express, { Router } from "express";
import { CATALOGUE } from "./catalogue.js";

interface Order {
  id: number;
  sku: string;
  state: "open" | "delivered";
  coupon?: string;
}

const PRINTING_MS = 200;

/** The provider's routes for a customer who has logged in. Ann is the only one, and has ordered once before. */
export function accountRoutes(): Router {
  const sessions = new Set<string>();
  const orders = new Map<string, Order>([["7", { id: 7, sku: "A-1", state: "delivered" }]]);
  const invoices = new Map<string, { state: "printing" | "ready" }>();
  const routes = Router();

  routes.post("/login", ({ body }, response) => {
    if (body?.name !== "ann" || body.password !== "example")
      return response.status(401).json({ message: "Wrong name or password" });
    const session = randomUUID();
    sessions.add(session);
    response.cookie("session", session, { httpOnly: true }).sendStatus(204);
  });

  routes.use(({ headers }, response, next) => {
    const session = /(?:^|; )session=([^;]+)/.exec(headers.cookie ?? "")?.[1];
    if (session === undefined || !sessions.has(session)) return response.status(401).json({ message: "Log in first" });
    next();
  });

  routes.post("/orders", ({ body }, response) => {
    if (!CATALOGUE.includes(body?.sku)) return response.status(422).json({ message: "Unknown SKU" });
    const order: Order = { id: randomInt(1000, 1_000_000), sku: body.sku, state: "open", coupon: body.coupon };
    orders.set(String(order.id), order);
    response.status(201).json({ id: order.id });
  });

  // As from a query with no ORDER BY.
  routes.get("/orders", (_request, response) => response.json([...orders.values()].sort(() => Math.random() - 0.5)));

  routes.use("/orders/:id", ({ params }, response, next) =>
    orders.has(params.id) ? next() : response.status(404).json({ message: "No such order" }),
  );

  routes.get("/orders/:id", ({ params }, response) => response.json(orders.get(params.id)));

  routes.post("/orders/:id/photos", express.raw({ type: "multipart/form-data" }), async (request, response) => {
    const headers = { "Content-Type": request.get("Content-Type") ?? "" };
    const photo = (await new Response(request.body, { headers }).formData()).get("photo");
    if (photo === null || typeof photo === "string") return response.status(422).json({ message: "No photo" });
    response.status(201).json({ name: photo.name, bytes: photo.size });
  });

  routes.post("/orders/:id/invoice", (_request, response) => {
    const id = randomUUID();
    invoices.set(id, { state: "printing" });
    setTimeout(() => invoices.set(id, { state: "ready" }), PRINTING_MS);
    response.status(202).json({ job: `/account/invoices/${id}` });
  });

  routes.get("/invoices/:id", ({ params }, response) => {
    const invoice = invoices.get(params.id);
    return invoice ? response.json(invoice) : response.status(404).json({ message: "No such invoice" });
  });

  routes.delete("/orders/:id", ({ params }, response) => {
    orders.delete(params.id);
    response.sendStatus(204);
  });

  return routes;
}
