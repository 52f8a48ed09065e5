import { forMocoz, lastOf } from "../support/contracts.mjs";
import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { scratchFile, startServer, timed } from "../support/processes.mjs";
import { cli, mocoz } from "../support/servers.mjs";
import { firstAnswer } from "./starting.mjs";

async function costsOf(count) {
  const command = mocoz(count);
  const file = scratchFile("contracts.json", forMocoz(count));
  const memory = async () => {
    const server = await startServer(command, lastOf(count));
    const megabytes = server.megabytes();
    await server.stop();
    return megabytes;
  };
  return inTurns(3, [firstAnswer(command, count), memory, async () => (await timed(cli("check", file))).ms]);
}

/** Ten times the contracts may cost ten times as much. */
export async function growth() {
  const small = await costsOf(10_000);
  const large = await costsOf(100_000);
  table(
    ["Cost", "10,000 contracts", "100,000 contracts", "Factor"],
    ["First answer, ms", "Memory, MB", "`check`, ms"].map((name, index) => [
      name,
      whole(small[index]),
      whole(large[index]),
      judged(large[index] / small[index], "≤", 10),
    ]),
  );
}
