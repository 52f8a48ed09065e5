// A real provider of the contracts GET /api/rI.
import http from "node:http";
import { bodyOf } from "../support/contracts.mjs";

http
  .createServer(({ url }, response) => {
    response.setHeader("Content-Type", "application/json; charset=utf-8");
    response.end(JSON.stringify(bodyOf(Number(url.slice("/api/r".length)))));
  })
  .listen(Number(process.argv[2]), "127.0.0.1");
