import express, { type Express } from "express";
import { headers, type NatsConnection } from "nats";

/** The provider takes a payment, and announces it on NATS. */
export function createApp(nats: NatsConnection): Express {
  let lastId = 1000;
  return express().post("/payments", express.json(), (request, response) => {
    const { total, coupon } = request.body;
    const id = ++lastId;
    const paid = headers();
    paid.set("type", "paid");
    nats.publish(`orders.${id}`, JSON.stringify({ id, total, coupon }), { headers: paid });
    response.status(201).json({ id });
  });
}
