import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { measured, scratchFile, startServer, timed } from "../support/processes.mjs";
import { cli, node } from "../support/servers.mjs";

const contract = (index) => ({
  description: `can_create_${index}`,
  request: {
    method: "post",
    uri: `/api/r${index}`,
    json: { name: "Ann", count: 2, tags: ["a"], note: "Ring twice", address: { city: "Oslo", zip: "0150" } },
    json_match: { $: "like", "$.note": ["like", "optional"], "$.count": { minimum: 1, maximum: 99 } },
  },
  response: { json: { id: 7, size: 5 } },
  verify: { match: { $: "like" } },
});

const fileWith = (count) =>
  scratchFile(
    "contracts.json",
    Array.from({ length: count }, (_, index) => contract(index)),
  );

export async function varying() {
  const provider = await startServer((port) => node("bare/vary-provider.mjs", port), { path: "/" });
  const verify = (file, runs, ...flags) =>
    cli("verify", file, "--base-url", provider.url, "--vary", "--seed", "1", "--runs", runs, ...flags);
  const hundred = fileWith(100);
  await timed(verify(hundred, 100));
  const requests = await (await fetch(`${provider.url}/recorded`)).json();
  const replayed = scratchFile("requests.json", requests);

  const rates = [];
  for (const concurrency of [1, 8]) {
    const commands = [
      node("bare/replay.mjs", provider.url, replayed, concurrency),
      verify(hundred, 100, "--concurrency", concurrency),
    ];
    const [floor, ms] = await inTurns(
      5,
      commands.map((command) => async () => (await timed(command)).ms),
    );
    rates.push([concurrency, whole(requests.length), whole(ms), whole(floor), judged(floor / ms, "≥", 0.5)]);
  }
  table(["`--concurrency`", "Requests", "`verify --vary`, ms", "Bare undici, ms", "Share of the bare rate"], rates);

  const one = fileWith(1);
  const few = await measured(verify(one, 10_000));
  const many = await measured(verify(one, 100_000));
  await provider.stop();
  console.log();
  table(
    ["Peak memory with `--runs 10000`, MB", "With `--runs 100000`, MB", "Factor"],
    [[whole(few.megabytes), whole(many.megabytes), judged(many.megabytes / few.megabytes, "≤", 1.25)]],
  );
}
