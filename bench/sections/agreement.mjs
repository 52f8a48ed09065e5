// No speed here: do the real WireMock and Pact agree with what mocoz writes and reads?
import assert from "node:assert/strict";
import path from "node:path";
import { pactReadsOurRules, weReadRulesAsPact } from "../agreement/pact/compare.mjs";
import { messagesAgreeWithPact } from "../agreement/pact/messages.mjs";
import { UNFORESEEN } from "../agreement/wiremock/answers.mjs";
import { weServeAsWireMock } from "../agreement/wiremock/compare.mjs";
import { inBench, scratchFile, startServer, timed } from "../support/processes.mjs";
import { cli, installPeers, node, serving, wireMockIn } from "../support/servers.mjs";

const CONTRACTS = inBench("agreement/contracts");
// Pact's verifier follows redirects, and its proxy in Pact JS sends a form as JSON, so it gets neither.
const FOR_PACT = path.join(CONTRACTS, "both.json");
const ANY_ANSWER = { path: "/text" };

async function verify(source, url) {
  const flags = ["--base-url", url, "--config", inBench("agreement/mocoz.config.mjs"), "--reporter", "json"];
  const { output } = await timed(cli("verify", source, ...flags), { mayFail: true });
  return JSON.parse(output);
}

async function passesAll(source, url) {
  const { passed, results } = await verify(source, url);
  assert.deepEqual(
    results.filter(({ status }) => status !== "passed"),
    [],
  );
  assert.ok(passed > 0);
  return passed;
}

async function converted(source, format, name) {
  const file = scratchFile(name, "");
  await timed(cli("convert", source, "--to", format, "--output", file, "--force"));
  return file;
}

async function wireMockServesOurs() {
  const file = await converted(CONTRACTS, "wiremock", "mappings/all.json");
  const server = await startServer(wireMockIn(path.join(file, "../..")), ANY_ANSWER);
  console.log(`WireMock serves our stubs, and passes ${await passesAll(CONTRACTS, server.url)} contracts.`);
  await server.stop();
}

async function weVerifyWireMocksTemplates() {
  const file = scratchFile("mappings/all.json", { mappings: UNFORESEEN });
  const server = await startServer(wireMockIn(path.join(file, "../..")), { path: UNFORESEEN[0].request.url });
  console.log(
    `We pass what WireMock makes of ${await passesAll(file, server.url)} templates of the time and of chance.`,
  );
  await server.stop();
}

async function pactVerifiesOurs() {
  const file = await converted(FOR_PACT, "pact", "pact.json");
  const right = await startServer((port) => cli("serve", CONTRACTS, "-q", "-p", port), ANY_ANSWER);
  const wrong = await startServer(serving([{ response: { json: {} } }]), ANY_ANSWER);
  await timed(node("support/pact-verifier.mjs", file, right.url));
  assert.notEqual((await timed(node("support/pact-verifier.mjs", file, wrong.url), { mayFail: true })).code, 0);
  console.log("Pact's verifier takes our pact: it passes the right provider, and fails a wrong one.");
  await Promise.all([right.stop(), wrong.stop()]);
}

async function weVerifyPacts(version) {
  const folder = path.dirname(scratchFile("README", ""));
  await timed(node("agreement/pact/consumer.mjs", folder, version));
  const order = { id: 7, sku: "Z-9", price: 1.25, paid: false, lines: [{ count: 3 }, { count: 4 }], extra: true };
  const providerOf = (json) =>
    serving([
      { request: { method: "get" }, response: { json } },
      { request: { method: "post" }, response: { status: 201, headers: { Location: "/orders/99" } } },
    ]);
  const right = await startServer(providerOf(order), ANY_ANSWER);
  const wrong = await startServer(providerOf({ ...order, id: 1.5, sku: "z", lines: [] }), ANY_ANSWER);
  const passed = await passesAll(folder, right.url);
  const paths = (await verify(folder, wrong.url)).results.flatMap(({ mismatches }) =>
    mismatches.map((each) => each.path),
  );
  assert.deepEqual(paths.sort(), ["$.id", "$.lines", "$.sku"]);
  console.log(`We pass ${passed} interactions of a ${version} pact that Pact wrote, and fail a wrong provider.`);
  await Promise.all([right.stop(), wrong.stop()]);
}

export async function agreement() {
  installPeers();
  await wireMockServesOurs();
  await weServeAsWireMock();
  await weVerifyWireMocksTemplates();
  await pactVerifiesOurs();
  await pactReadsOurRules();
  await weReadRulesAsPact();
  for (const version of ["V3", "V4"]) await weVerifyPacts(version);
  await messagesAgreeWithPact();
}
