// The least that a Node server can do: one fixed reply.
import http from "node:http";

const [port, body] = process.argv.slice(2);
const headers = { "Content-Type": "application/json; charset=utf-8", "Content-Length": Buffer.byteLength(body) };
http.createServer((_, response) => response.writeHead(200, headers).end(body)).listen(Number(port), "127.0.0.1");
