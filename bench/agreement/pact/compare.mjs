// Verifies one provider with Pact and with mocoz, and compares their verdicts.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFile, startServer, timed } from "../../support/processes.mjs";
import { cli, node, serving } from "../../support/servers.mjs";
import { CONTRACTS } from "./contracts.mjs";
import { RULES } from "./rules.mjs";

/** Returns the descriptions that both fail. Pact verifies `pact`, and mocoz verifies `source`. */
async function compareVerdicts(pact, source, providerContracts) {
  const provider = await startServer(serving(providerContracts), { path: "/" });
  const byPact = await timed(node("support/pact-verifier.mjs", pact, provider.url), { mayFail: true });
  const byUs = await timed(cli("verify", source, "--base-url", provider.url, "--reporter", "json"), { mayFail: true });
  await provider.stop();
  assert.match(byPact.output, /Verifying a pact/);
  const theirs = Array.from(
    byPact.output.matchAll(/^\d+\) Verifying a pact between .*? - (.*)$/gm),
    ([, name]) => name,
  );
  const ours = JSON.parse(byUs.output).results.flatMap(({ status, description }) =>
    status === "passed" ? [] : description,
  );
  const onlyIn = (some, others) => some.filter((name) => !others.includes(name));
  const differences = { onlyPactFails: onlyIn(theirs, ours), onlyWeFail: onlyIn(ours, theirs) };
  if (differences.onlyPactFails.length > 0) console.error(byPact.output.replace(/^.*?^Failures:/ms, ""));
  assert.deepEqual(differences, { onlyPactFails: [], onlyWeFail: [] });
  return ours;
}

export async function weReadRulesAsPact() {
  const cases = Object.entries(RULES).flatMap(([name, { response, sent }]) =>
    sent.map((body) => ({ description: `${name}: ${JSON.stringify(body)}`, response, body })),
  );
  const pact = scratchFile("pact.json", {
    consumer: { name: "shop" },
    provider: { name: "orders" },
    interactions: cases.map(({ description, response }, index) => ({
      description,
      request: { method: "GET", path: `/${index}` },
      response,
    })),
    metadata: { pactSpecification: { version: "3.0.0" } },
  });
  const provider = cases.map(({ response: { headers }, body }, index) => ({
    request: { uri: `/${index}` },
    response: { headers, [typeof body === "string" ? "text" : "json"]: body },
  }));
  const failed = await compareVerdicts(pact, pact, provider);
  console.log(`We judge ${cases.length} responses to a pact as Pact does. Both fail ${failed.length} of them.`);
}

export async function pactReadsOurRules() {
  const cases = Object.entries(CONTRACTS).flatMap(([name, { sent = [], ...contract }]) => [
    { contract: { ...contract, description: `${name}: its mock` }, response: contract.response },
    ...sent.map((response, index) => ({ contract: { ...contract, description: `${name}: ${index}` }, response })),
  ]);
  for (const [index, { contract }] of cases.entries()) contract.request = { uri: `/${index}`, ...contract.request };
  const source = scratchFile(
    "contracts.json",
    cases.map(({ contract }) => contract),
  );
  const pact = scratchFile("pact.json", "");
  await timed(cli("convert", source, "--to", "pact", "--output", pact, "--force"));
  // A cookie's Expires date must have moved on since the pact was written.
  await sleep(1000);
  const provider = cases.map(({ contract: { request }, response }) => ({ request, response }));
  const failed = await compareVerdicts(pact, source, provider);
  assert.deepEqual(
    failed.filter((name) => name.endsWith("its mock")),
    [],
  );
  console.log(`Pact judges ${cases.length} responses to a pact of ours as we do. Both fail ${failed.length} of them.`);
}
