import { forMocoz, lastOf } from "../support/contracts.mjs";
import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { scratchFile, startServer, timed } from "../support/processes.mjs";
import { cli, node } from "../support/servers.mjs";

export const VERIFIED = 1000;

export const startProvider = () => startServer((port) => node("bare/provider.mjs", port), lastOf(VERIFIED));

export async function verifying() {
  const provider = await startProvider();
  const file = scratchFile("contracts.json", forMocoz(VERIFIED));
  const commands = [node("bare/client.mjs", provider.url, VERIFIED), cli("verify", file, "--base-url", provider.url)];
  const [floor, ms] = await inTurns(
    15,
    commands.map((command) => async () => (await timed(command)).ms),
  );
  await provider.stop();
  table(
    ["1,000 requests in order", "Whole process, ms", "Times bare"],
    [
      ["bare undici loop", whole(floor), ""],
      ["`mocoz verify`", whole(ms), judged(ms / floor, "≤", 1.6)],
    ],
  );
}
