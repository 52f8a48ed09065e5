import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { serve } from "mocoz";
import { afterAll, expect, test, vi } from "vitest";
import { project, write } from "../support/project.js";
import { closedPort } from "../support/servers.js";

// Each case holds what Moco 1.6.0 answered, or under `differs` what it should have.
const FOLDER = new URL("moco-cases/", import.meta.url);

/** The two steps where mocoz answers otherwise on purpose, and what it must answer there. */
const DISPUTED = {
  // The recorded 400 is empty, like all of Moco's. Ours explains itself, to an HTTP/1.0 client too.
  "match-uri/method-and-version step 10": {
    expect: { status: 400, version: "HTTP/1.0", headers: { "content-type": "text/plain; charset=utf-8" } },
    bodyMatches: "^No contract matches DELETE /modern",
  },
  // Moco answers 400 here, so this type was not recorded. Each .txt file that was recorded has no charset.
  "settings/file-root step 7": { expect: { status: 200, headers: { "content-type": "text/plain" }, body: "deep" } },
};

/** Writes the request by hand, since the cases hold what no client library would send. Node parses the answer. */
function exchange(port, { method = "GET", target = "/", version = "HTTP/1.1", headers, body = "", base64 }) {
  const bytes = base64 === undefined ? Buffer.from(body) : Buffer.from(base64, "base64");
  const all = { Host: `127.0.0.1:${port}`, "Content-Length": bytes.length || [], ...headers };
  const lines = Object.entries(all).flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`));
  const createConnection = () => {
    const socket = net.connect(port, "127.0.0.1");
    socket.write(
      Buffer.concat([Buffer.from([`${method} ${target} ${version}`, ...lines, "", ""].join("\r\n")), bytes]),
    );
    return Object.assign(socket, { write: () => true });
  };
  return new Promise((resolve, reject) => {
    const request = http.request({ method, createConnection }, (response) => {
      response
        .toArray()
        .then((chunks) => resolve(Object.assign(response, { bytes: Buffer.concat(chunks) })), reject)
        .finally(() => request.destroy());
    });
    request.on("error", reject).end();
  });
}

function normal(name, values = []) {
  const lines = [values].flat();
  if (name === "content-type") return lines.map((line) => line.toLowerCase().replaceAll(" ", ""));
  if (name !== "set-cookie") return lines.join(", ");
  return lines.map((line) => line.replace(/; Expires=[^;]*/, "").replace("HTTPOnly", "HttpOnly")).sort();
}

function check(step, response, label) {
  const { status, version = "HTTP/1.1", headers = {}, body = "", base64 } = step.expect;
  expect(response.statusCode, `${label}: ${response.bytes}`).toBe(status);
  if (status >= 400 && Object.keys(step.expect).length === 1) return;
  expect(`HTTP/${response.httpVersion}`, label).toBe(version);
  const telling = Object.keys(response.headers).filter((name) =>
    /^(content-(type|disp)|location|set-cookie|access-)/.test(name),
  );
  for (const name of [...Object.keys(headers), ...telling].filter((each) => !step.ignoreHeaders?.includes(each))) {
    expect(normal(name, response.headersDistinct[name]), `${label} ${name}`).toEqual(normal(name, headers[name]));
  }
  if (step.bodyMatches) expect(response.bytes.toString(), label).toMatch(new RegExp(step.bodyMatches, "s"));
  else expect(response.bytes.toString(base64 ? "base64" : "utf8"), label).toBe(base64 ?? body);
}

const asFiles = (files = {}) =>
  Object.fromEntries(
    Object.entries(files).map(([name, content]) => [
      name,
      content.base64 ? Buffer.from(content.base64, "base64") : content,
    ]),
  );

async function play(id, written, onTestFinished) {
  const ports = { PORT: await closedPort(), UPSTREAM: await closedPort(), CLOSED: await closedPort() };
  const {
    config = [],
    files,
    upstream,
    steps,
    args = ["-c", "moco.json"],
  } = JSON.parse(JSON.stringify(written).replace(/@([A-Z]+)@/g, (_, name) => ports[name]));
  const cwd = project(asFiles({ "moco.json": config, "upstream/moco.json": upstream ?? [], ...files }), onTestFinished);
  const string = { type: "string" };
  const {
    c,
    g,
    e,
    "content-length": length,
  } = parseArgs({ args, options: { c: string, g: string, e: string, "content-length": string } }).values;
  const boot = async (source, options) => {
    const mock = await serve(source, { mocoRules: true, ...options });
    onTestFinished(() => mock.close());
    return mock;
  };
  const bootMain = () =>
    boot(c ?? g, { cwd, port: ports.PORT, env: e, limits: length ? { requestBody: Number(length) } : {} });
  const second = upstream && (await boot("moco.json", { cwd: `${cwd}/upstream`, port: ports.UPSTREAM }));
  let mock = await bootMain();
  for (const [index, recorded] of steps.entries()) {
    const label = `${id} step ${index + 1}`;
    const step = { ...recorded, ...DISPUTED[label] };
    write(cwd, asFiles(step.write));
    if (step.stopUpstream) await second.close();
    if (step.restart) mock = await mock.close().then(bootMain);
    await sleep(step.wait ?? 0);
    if (!step.send) continue;
    const started = performance.now();
    check(step, await exchange(step.toUpstream ? ports.UPSTREAM : ports.PORT, step.send), label);
    expect(performance.now() - started, label).toBeGreaterThanOrEqual(step.minMs ?? 0);
  }
}

// Some cases hold a bad template or a failing call on purpose, which the mock warns of.
const warnings = vi.spyOn(console, "error").mockImplementation(() => {});
afterAll(() => warnings.mockRestore());

const cases = fs.readdirSync(FOLDER).flatMap((file) =>
  JSON.parse(fs.readFileSync(new URL(file, FOLDER), "utf8")).map((written) => ({
    id: `${file.replace(".json", "")}/${written.name}`,
    written,
    waits: written.steps.some(({ wait, minMs }) => wait || minMs),
  })),
);

// The cases that wait do so side by side.
for (const { id, written, waits } of cases.toSorted((a, b) => a.waits - b.waits))
  test(id, { concurrent: waits }, ({ onTestFinished }) => play(id, written, onTestFinished));
