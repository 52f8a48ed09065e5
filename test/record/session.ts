import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { mocoz, report, start } from "../support/cli.js";
import { project, read } from "../support/project.js";

/** A consumer's HTTP client, with a cookie jar. `seen` has each answer, with the server's address taken out. */
export function clientOf(base) {
  const jar = new Map();
  const seen = [];
  async function send(method, link, body = undefined, more = {}) {
    const isJson = body?.constructor === Object;
    const cookie = Array.from(jar, (pair) => pair.join("=")).join("; ");
    const headers = { ...(isJson && { "Content-Type": "application/json" }), ...(cookie && { cookie }), ...more };
    const url = new URL(link, base);
    expect(url.origin).toBe(base);
    const response = await fetch(url, {
      method,
      headers,
      body: isJson ? JSON.stringify(body) : body,
      redirect: "manual",
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value === "") jar.delete(name);
      else jar.set(name, value);
    }
    const text = await response.text();
    const json = /^[[{]/.test(text) ? JSON.parse(text) : undefined;
    const shown = JSON.stringify(json ?? text).replace(/(Bearer |\/)?secret[\da-f]{24}|redacted-\d+/g, "***");
    seen.push(`${method} ${response.status} ${shown.replaceAll(base, "")}`);
    return { status: response.status, headers: response.headers, json, text };
  }
  return { send, seen, jar };
}

export async function recordSession(target, consumer, cwd = project(), flags = []) {
  const recorder = await start(cwd, ["record", "--target", target, ...flags]);
  const client = clientOf(recorder.url);
  await consumer(client.send, client);
  const { code, stdout, stderr } = await recorder.stop("SIGINT");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const names = fs.readdirSync(path.join(cwd, "contracts")).filter((name) => name.endsWith(".json"));
  const texts = names.map((name) => read(cwd, `contracts/${name}`));
  const contracts = Object.fromEntries(
    texts.flatMap((text) => JSON.parse(text)).map((each) => [each.description, each]),
  );
  return { cwd, stdout, names, text: texts.join("\n"), contracts, seen: client.seen };
}

export const verifying = (cwd, url, flags = []) => report(cwd, ["verify", "--base-url", url, ...flags]);

/** Records a consumer against the first provider, and holds the contracts to all that recording promises. */
export async function keepsItsPromises([target, ...others], consumer, flags = []) {
  const recording = await recordSession(
    target,
    consumer,
    project(),
    flags.filter((flag) => flag === "--insecure"),
  );
  const { cwd, seen } = recording;

  expect(await mocoz(cwd, ["check", "--strict"])).toMatchObject({
    code: 0,
    stdout: expect.not.stringContaining("-->"),
  });
  const mock = await start(cwd, ["serve", "-q"]);
  const replay = clientOf(mock.url);
  await consumer(replay.send, replay);
  expect(replay.seen).toEqual(seen);
  await fetch(`${mock.url}/__mocoz/reset`, { method: "POST" });
  for (const url of [...others, mock.url])
    expect(await mocoz(cwd, ["verify", "--strict", "--base-url", url, ...flags])).toMatchObject({
      code: 0,
      stdout: expect.not.stringContaining("✗"),
    });
  return recording;
}
