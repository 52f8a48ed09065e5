// Sends the POST requests of a file, a given number at a time. It reads each response and checks nothing.
import fs from "node:fs";
import { request } from "undici";

const [url, file, concurrency] = process.argv.slice(2);
const requests = JSON.parse(fs.readFileSync(file, "utf8")).values();
const headers = { "Content-Type": "application/json" };

async function sendAll() {
  for (const { path, body } of requests)
    await (await request(url + path, { method: "POST", headers, body })).body.text();
}

await Promise.all(Array.from({ length: Number(concurrency) }, sendAll));
