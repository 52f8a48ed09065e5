import { forPact, lastOf } from "../support/contracts.mjs";
import { inTurns, load, table, whole } from "../support/measure.mjs";
import { scratchFile, startServer, timed } from "../support/processes.mjs";
import { bare, installPeers, mockoon, mocoz, node, wireMock } from "../support/servers.mjs";
import { firstAnswer } from "./starting.mjs";
import { startProvider, VERIFIED } from "./verifying.mjs";

const SERVERS = { "bare node:http": bare, mocoz, "WireMock 3.13": wireMock, "Mockoon 9": mockoon };

async function costsOf(command, count) {
  const [firstMs] = await inTurns(3, [firstAnswer(command, count)]);
  const server = await startServer(command, lastOf(count));
  const probe = lastOf(count);
  // A JVM needs this long to reach its rate.
  await load(server.url, probe, 20);
  const { rate } = await load(server.url, probe, 8);
  const megabytes = server.megabytes();
  await server.stop();
  return [firstMs, rate, megabytes].map(whole);
}

export async function peers() {
  installPeers();
  const rows = [];
  for (const count of [10, 10_000])
    for (const [name, command] of Object.entries(SERVERS))
      rows.push([name, whole(count), ...(await costsOf(command(count), count))]);
  table(["Server", "Contracts", "First answer, ms", "req/s", "Memory, MB"], rows);

  const provider = await startProvider();
  const pact = scratchFile("pact.json", forPact(VERIFIED));
  const { ms } = await timed(node("support/pact-verifier.mjs", pact, provider.url));
  await provider.stop();
  console.log(`\nPact's verifier takes ${whole(ms)} ms for ${whole(VERIFIED)} interactions.`);
}
