// The provider. `node orders.mjs 2` runs version 2, which also says when an order arrives.
import http from "node:http";

const bodies = new Map([["/orders/1", { id: 1, sku: "A-1", total: 19.5, coupon: "X1" }]]);
if (process.argv[2] === "2") bodies.set("/orders/1/eta", { days: 3 });

http
  .createServer((request, response) => {
    const body = bodies.get(request.url);
    response.writeHead(body ? 200 : 404, { "Content-Type": "application/json" }).end(JSON.stringify(body ?? {}));
  })
  .listen(process.env.PORT, "127.0.0.1");
