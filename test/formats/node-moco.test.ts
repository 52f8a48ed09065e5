import { expect, test } from "vitest";
import { project } from "../support/project.js";
import { call, provider } from "../support/servers.js";

test("node-moco: port, masked host, {*}, headers, several responses and switches", async () => {
  const real = await provider({ body: "real" });
  const responses = [
    { statusCode: 200, body: { ok: true } },
    { statusCode: 503, headers: { "X-Why": "load" }, body: "down" },
  ];
  const endpoints = [
    { request: { path: "user/{*}/detail", method: "GET", headers: { Accept: "json", "X-Key": null } }, responses },
    { request: { path: "/busy", method: "get" }, responses, activeResponse: 503 },
    { request: { path: "/off", method: "GET" }, responses, isActive: false },
  ];
  const cwd = project({ "config.json": { port: 0, maskedHost: new URL(real.url).host, endpoints } });
  const { launch, untilListening, CLI } = await import("../support/cli.js");
  const { url, port } = await untilListening(launch(process.execPath, [CLI, "serve", "config.json"], cwd));
  expect(port).not.toBe(12306);
  const headers = { Accept: "application/json", "X-Key": "" };
  const requests = [
    ["/user/a-1/detail", { headers }],
    ["/user/a!/detail", { headers }],
    ["/user/1/detail", { headers: { Accept: "json" } }],
    ["/busy"],
    ["/off"],
  ];
  expect((await Promise.all(requests.map((args) => call(url, ...args)))).map(({ text }) => text)).toEqual([
    '{"ok":true}',
    "real",
    "real",
    "down",
    "real",
  ]);
});
