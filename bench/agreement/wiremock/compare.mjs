// Serves the same mappings with WireMock and with mocoz, sends both the same requests, and compares the answers.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { text } from "node:stream/consumers";
import { scratchFile, startServer } from "../../support/processes.mjs";
import { cli, wireMockIn } from "../../support/servers.mjs";
import { answers, FILES } from "./answers.mjs";
import { MATCHERS } from "./matchers.mjs";

// The two tools have answers of their own for a request that no stub takes.
const NO_STUB = { priority: 10, request: { method: "ANY" }, response: { status: 418 } };

async function ask(url, { method = "POST", path: target = "", headers, body }) {
  try {
    const request = http.request(url + target, { method, headers, agent: false });
    // An error after the head also ends the reading of the body, which reports it.
    const [response] = await once(request.on("error", () => {}).end(body), "response");
    return { status: response.statusCode, seen: response.headers["x-seen"], body: await text(response) };
  } catch {
    return "the connection failed";
  }
}

function mappingsOf({ mappings, request, response = { body: "matched" } }, base) {
  const hasUrl = Object.keys(request ?? {}).some((key) => key.startsWith("url"));
  const all = mappings ?? [{ request: hasUrl ? request : { urlPath: "@", ...request }, response }];
  return JSON.parse(JSON.stringify(all).replace(/("(?:url\w*|proxyUrlPrefixToRemove)":")@/g, `$1${base}`));
}

async function startEcho() {
  const echo = http.createServer(({ url, headers }, response) =>
    response.end(`${url} ${headers["x-a"]} ${headers["x-b"]}`),
  );
  await once(echo.listen(0, "127.0.0.1"), "listening");
  return echo;
}

async function differencesIn({ base, sent, leastMs = 0 }, servers) {
  const found = [];
  for (const request of sent) {
    const got = {};
    for (const [name, { url }] of Object.entries(servers)) {
      const began = performance.now();
      got[name] = { answer: await ask(url + base, request), isInTime: performance.now() - began >= leastMs };
    }
    if (JSON.stringify(got.wiremock) !== JSON.stringify(got.mocoz)) found.push({ base, request, ...got });
  }
  return found;
}

export async function weServeAsWireMock() {
  const echo = await startEcho();
  const kinds = Object.entries({ ...MATCHERS, ...answers(`http://127.0.0.1:${echo.address().port}`) });
  const cases = kinds.flatMap(([kind, list]) =>
    list.map((each, index) => ({ ...each, base: `/${kind.replace(" ", "-")}-${index}` })),
  );
  const mappings = [NO_STUB, ...cases.flatMap((each) => mappingsOf(each, each.base))];
  const root = path.join(scratchFile("mappings/all.json", { mappings }), "../..");
  fs.mkdirSync(path.join(root, "__files"));
  for (const [name, content] of Object.entries(FILES)) fs.writeFileSync(path.join(root, "__files", name), content);
  const servers = {
    wiremock: await startServer(wireMockIn(root), { path: "/" }),
    mocoz: await startServer((port) => cli("serve", root, "-q", "-p", port), { path: "/" }),
  };
  const differences = [];
  for (const each of cases) differences.push(...(await differencesIn(each, servers)));
  await Promise.all([servers.wiremock.stop(), servers.mocoz.stop(), once(echo.close(), "close")]);
  for (const difference of differences) console.error(JSON.stringify(difference));
  assert.equal(differences.length, 0, "Some answers differ from WireMock's.");
  const count = cases.flatMap(({ sent }) => sent).length;
  console.log(
    `We answer ${count} requests to ${mappings.length} stubs as WireMock does: ${kinds.map(([kind]) => kind).join(", ")}.`,
  );
}
