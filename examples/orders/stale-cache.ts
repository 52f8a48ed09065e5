import express, { type Express } from "express";
import { createApp } from "./app.js";

/** The provider with one fault: it caches each order that it has shown, and a delete does not clear the cache. */
export function createAppWithStaleCache(): Express {
  const cache = new Map<string, unknown>();
  return express()
    .get("/account/orders/:id", ({ params, headers }, response, next) => {
      const key = `${headers.cookie} ${params.id}`;
      if (cache.has(key)) return response.json(cache.get(key));
      const send = response.json.bind(response);
      response.json = (body) => {
        if (response.statusCode === 200) cache.set(key, body);
        return send(body);
      };
      next();
    })
    .use(createApp());
}
