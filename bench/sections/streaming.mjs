import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { table, whole } from "../support/measure.mjs";
import { scratchFile, startServer } from "../support/processes.mjs";
import { serving } from "../support/servers.mjs";

const MB = 1024 * 1024;

async function peakWhileFetching(server, megabytes) {
  let [received, peak] = [0, 0];
  const timer = setInterval(() => {
    peak = Math.max(peak, server.megabytes());
  }, 50);
  const [response] = await once(http.get(`${server.url}/${megabytes}`), "response");
  for await (const chunk of response) received += chunk.length;
  clearInterval(timer);
  if (received !== megabytes * MB) throw new Error(`${received} bytes arrived of ${megabytes} MB`);
  return whole(Math.max(peak, server.megabytes()));
}

export async function streaming() {
  const sizes = [200, 2000];
  const contracts = sizes.map((size) => {
    const file = scratchFile("large.bin", "");
    fs.truncateSync(file, size * MB);
    return { request: { uri: `/${size}` }, response: { file } };
  });
  const origin = await startServer(serving(contracts), { path: "/" });
  const proxy = await startServer(serving([], "--proxy", origin.url), { path: "/" });
  const rows = [];
  for (const size of sizes)
    rows.push([`${whole(size)} MB`, await peakWhileFetching(origin, size), await peakWhileFetching(proxy, size)]);
  await Promise.all([origin.stop(), proxy.stop()]);
  table(["Body", "Peak memory from a file, MB", "Peak memory as a proxy, MB"], rows);
}
