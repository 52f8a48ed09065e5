import fs from "node:fs";
import express from "express";
import { describe, expect, test } from "vitest";
import { mocoz, report, start } from "../support/cli.js";
import { project, read, readJson } from "../support/project.js";
import { listening } from "../support/servers.js";

function shop() {
  const orders = new Map();
  let lastId = 100;
  const app = express().use(express.json());
  app.use(
    (_, response, next) =>
      response.set({ "X-Request-Id": String(Math.random()), "X-Region": "eu" }).cookie("sid", "cookie-secret") &&
      next(),
  );
  app.post("/api/orders", (request, response) => {
    const order = { id: ++lastId, sku: request.body.sku, qty: 101, at: new Date().toISOString() };
    orders.set(String(order.id), order);
    response.status(201).location(`http://${request.host}/api/orders/${order.id}`).json(order);
  });
  app.get("/api/orders/:id", ({ params }, response) =>
    orders.has(params.id) ? response.json(orders.get(params.id)) : response.sendStatus(404),
  );
  app.delete("/api/orders/:id", ({ params }, response) => response.sendStatus(orders.delete(params.id) ? 204 : 404));
  app.get("/api/invoices", ({ query }, response) => response.json({ orderId: Number(query.order_id) }));
  app.post("/login", (_, response) => response.json({ accessToken: `token-secret-${Math.random()}` }));
  app.get("/logo", (_, response) => response.type("png").send(Buffer.from([0x89, 0xff])));
  return app;
}

describe("record", () => {
  test("it writes tidy contracts that pass check, and verify against the same service", async () => {
    const target = await listening((await import("node:http")).createServer(shop()));
    const cwd = project({ "contracts/logo.json": "[]" });
    const recorder = await start(cwd, ["record", "--target", target, "--output", "contracts/"]);
    const headers = { "Content-Type": "application/json", Authorization: "Bearer header-secret" };
    const send = (method, path, body) =>
      fetch(new URL(path, recorder.url), { method, headers, body: JSON.stringify(body) }).then(async (response) =>
        Object.assign(response, { content: await response.text() }),
      );
    const location = (await send("POST", "/api/orders", { sku: "A" })).headers.get("Location");
    expect(location).toBe(`${recorder.url}/api/orders/101`);
    for (const [method, path, body] of [
      ["GET", location],
      ["GET", location],
      ["GET", "/api/orders/7"],
      ["POST", "/api/orders", { sku: "A" }],
      ["GET", "/api/orders/102"],
      ["GET", "/api/invoices?order_id=102"],
      ["DELETE", location],
      ["GET", location],
      ["POST", "/login", { user: "ann", password: "body-secret" }],
      ["GET", "/logo"],
    ]) {
      await send(method, path, body);
    }
    expect((await recorder.stop("SIGINT")).code).toBe(0);

    const files = fs.readdirSync(`${cwd}/contracts`);
    expect(files).toEqual(["invoices.json", "login.json", "logo-2.json", "logo.json", "orders.json"]);
    expect(read(cwd, "contracts/logo.json")).toBe("[]");
    expect(files.map((name) => read(cwd, `contracts/${name}`)).join()).not.toMatch(
      /secret|request-id|etag|powered|"date"|127\.0/i,
    );
    const orders = readJson(cwd, "contracts/orders.json");
    expect(orders.map(({ description }) => description)).toEqual([
      "can_create_order",
      "cannot_read_order_404",
      "can_read_order",
      "can_create_order_2",
      "can_read_order_2",
      "can_delete_order",
      "cannot_read_order_404_2",
    ]);
    expect(orders[0]).toMatchObject({
      vars: { "order-id": 101 },
      response: {
        status: 201,
        headers: { Location: "http://{host}:{port}/api/orders/{order-id}", "X-Region": "eu" },
        json: { id: "{order-id}", qty: 101 },
      },
    });
    expect(await mocoz(cwd, ["check", "--strict"])).toMatchObject({ code: 0 });
    for (const url of [target, (await start(cwd, ["serve"])).url])
      expect(await report(cwd, ["verify", "--base-url", url])).toMatchObject({ code: 0, passed: 10, skipped: 0 });
  });
});
