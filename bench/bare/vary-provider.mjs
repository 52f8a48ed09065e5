// A provider that answers each POST with the number of keys in its JSON, and refuses a body that is not JSON.
// While it records, it keeps the requests. GET /recorded returns them, and ends the recording.
import http from "node:http";
import { text } from "node:stream/consumers";

let recorded = [];

http
  .createServer(async (request, response) => {
    const body = await text(request);
    response.setHeader("Content-Type", "application/json");
    if (request.url === "/recorded") {
      response.end(JSON.stringify(recorded));
      recorded = undefined;
    } else if (request.method === "POST") {
      recorded?.push({ path: request.url, body });
      try {
        response.end(JSON.stringify({ id: 1, size: Object.keys(JSON.parse(body)).length }));
      } catch {
        response.writeHead(400).end("{}");
      }
    } else response.end("{}");
  })
  .listen(Number(process.argv[2]), "127.0.0.1");
