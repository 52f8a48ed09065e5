import https from "node:https";
import { describe, expect, test } from "vitest";
import { certificate } from "../support/certificate.js";
import { mocoz } from "../support/cli.js";
import { project, ROOT, readJson } from "../support/project.js";
import { listening, mockOf, provider, verifyAll } from "../support/servers.js";

describe("Accept and User-Agent", () => {
  const agent = `mocoz/${readJson(ROOT, "package.json").version}`;

  test.each([
    ["are sent", {}, {}, ["*/*", agent]],
    ["yield to the contract", { headers: { accept: "text/csv" } }, {}, ["text/csv", agent]],
    ["yield to the run's headers", {}, { "user-agent": "mine" }, ["*/*", "mine"]],
    ["may be forbidden", { headers: { "User-Agent": { exist: "false" } } }, {}, ["*/*", undefined]],
    ["may be ruled out", { not: { headers: { Accept: { contain: "*" } } } }, {}, [undefined, agent]],
  ])("%s", async (_, request, headers, sent) => {
    const { url, seen } = await provider({});
    await verifyAll([{ request: { uri: "/", ...request }, response: { status: 200 } }], url, { headers });
    expect([seen[0].headers.accept, seen[0].headers["user-agent"]]).toEqual(sent);
  });

  test("an event stream is asked for as one", async () => {
    const { url, seen } = await provider({ headers: { "Content-Type": "text/event-stream" }, body: "data: a\n\n" });
    await verifyAll([{ response: { sse: [{ data: "a" }] } }], url);
    expect(seen[0].headers).toMatchObject({ accept: "text/event-stream", "user-agent": agent });
  });

  test("do not hand a request to an earlier contract", async () => {
    const contracts = [
      { request: { uri: "/", headers: { Accept: { exist: "true" } } }, response: { text: "asked" } },
      { request: { uri: "/" }, response: { text: "plain" } },
    ];
    await expect(verifyAll(contracts, (await mockOf(contracts)).url)).resolves.toEqual({});
  });
});

describe("a client certificate", () => {
  const { key, cert, pkcs12 } = certificate();
  const files = { "cert.pem": cert, "key.pem": key, "both.pem": cert + key, "store.p12": pkcs12 };
  // The second goes through node:http.
  const contracts = ["HTTP/1.1", "HTTP/1.0"].map((version) => ({ request: { version }, response: { text: "ok" } }));

  async function verify(...flags) {
    const server = https.createServer({ key, cert, ca: cert, requestCert: true }, (_, response) => response.end("ok"));
    const url = (await listening(server)).replace("http", "https");
    const cwd = project({ ...files, "contracts/c.json": contracts });
    return mocoz(cwd, ["verify", "--base-url", url, "--ca", "cert.pem", ...flags]);
  }

  test.each([
    "--client-cert cert.pem --client-key key.pem",
    "--client-cert both.pem",
    "--client-cert store.p12 --client-cert-password store-pw",
  ])("is presented: %s", async (flags) => {
    expect(await verify(...flags.split(" "))).toMatchObject({ code: 0, stdout: expect.stringContaining("2 passed") });
  });

  test("is named when the provider wants one", async () => {
    expect(await verify()).toMatchObject({ code: 1, stdout: expect.stringContaining("--client-cert") });
  });

  test.each([
    ["--client-cert cert.pem", "holds no key"],
    ["--client-key key.pem", "needs its --client-cert"],
    ["--client-cert none.pem", '"none.pem" does not exist'],
    ["--client-cert store.p12 --client-cert-password other", "the password is wrong"],
  ])("that cannot be used stops the run: %s", async (flags, cause) => {
    expect(await verify(...flags.split(" "))).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });
});
