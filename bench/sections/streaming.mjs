import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { table, whole } from "../support/measure.mjs";
import { scratchFile, startServer } from "../support/processes.mjs";
import { serving } from "../support/servers.mjs";

const MB = 1024 * 1024;

async function peakDuring(server, work) {
  let peak = 0;
  const timer = setInterval(() => {
    peak = Math.max(peak, server.megabytes());
  }, 50);
  await work();
  clearInterval(timer);
  return whole(Math.max(peak, server.megabytes()));
}

const peakWhileFetching = (server, megabytes) =>
  peakDuring(server, async () => {
    let received = 0;
    const [response] = await once(http.get(`${server.url}/${megabytes}`), "response");
    for await (const chunk of response) received += chunk.length;
    if (received !== megabytes * MB) throw new Error(`${received} bytes arrived of ${megabytes} MB`);
  });

/** Each client sends a file of 45 MB, all at the same moment. */
async function peakWhileUploading(clients) {
  const contracts = [{ request: { files: { photo: {} } }, response: { status: 201 } }];
  const server = await startServer(serving(contracts), { path: "/" });
  const head = '--b\r\nContent-Disposition: form-data; name="photo"; filename="a.png"\r\n\r\n';
  const body = Buffer.concat([Buffer.from(head), Buffer.alloc(45 * MB), Buffer.from("\r\n--b--\r\n")]);
  const options = { method: "POST", headers: { "content-type": "multipart/form-data; boundary=b" }, agent: false };
  const upload = async () => {
    const [response] = await once(http.request(server.url, options).end(body), "response");
    if (response.resume().statusCode !== 201) throw new Error(`An upload got ${response.statusCode}`);
  };
  const peak = await peakDuring(server, () => Promise.all(Array.from({ length: clients }, upload)));
  await server.stop();
  return peak;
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

  const uploads = [];
  for (const clients of [10, 100]) uploads.push([clients, await peakWhileUploading(clients)]);
  console.log();
  table(["Uploads of 45 MB at once", "Peak memory, MB"], uploads);
}
