import { lastOf } from "../support/contracts.mjs";
import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { startServer } from "../support/processes.mjs";
import { bare, mocoz } from "../support/servers.mjs";

/** From the start of the process to its first right answer. */
export const firstAnswer = (command, count) => async () => {
  const server = await startServer(command, lastOf(count));
  await server.stop();
  return server.firstMs;
};

export async function starting() {
  const [floor, few, many] = await inTurns(21, [
    firstAnswer(bare(10), 10),
    firstAnswer(mocoz(10), 10),
    firstAnswer(mocoz(10_000), 10_000),
  ]);
  table(
    ["Server", "First answer, ms", "Times bare"],
    [
      ["bare node:http", whole(floor), ""],
      ["10 contracts", whole(few), judged(few / floor, "≤", 2)],
      ["10,000 contracts", whole(many), judged(many / floor, "≤", 6)],
    ],
  );
}
