import { lastOf } from "../support/contracts.mjs";
import { judged, load, median, table, whole } from "../support/measure.mjs";
import { startServer } from "../support/processes.mjs";
import { bare, mocoz } from "../support/servers.mjs";

const CASES = [
  [10, "uri", 0.85],
  [10_000, "uri", 0.85],
  [10_000, "path variable", 0.6],
  [10_000, "prefix regex", 0.6],
  [1000, "query", 0.5],
  [1000, "JSON body", 0.5],
];

/** Each request has a path of its own, so that no cache could help. */
const MISSES = 'n = 0\nrequest = function() n = n + 1 return wrk.format(nil, "/api/s" .. n) end';

/** The machine's speed drifts, so the share is taken within each round, and the two swap places. */
async function rates(servers, probe) {
  for (const { url } of servers) await load(url, probe, 2);
  const rounds = [];
  for (let round = 0; round < 31; round++) {
    const pair = [];
    for (const index of round % 2 ? [1, 0] : [0, 1]) pair[index] = (await load(servers[index].url, probe, 1)).rate;
    rounds.push([...pair, pair[1] / pair[0]]);
  }
  return [0, 1, 2].map((column) => median(rounds.map((each) => each[column])));
}

export async function serving() {
  const rows = [];
  for (const [count, shape, target] of CASES) {
    const probe = lastOf(count, shape);
    const servers = [await startServer(bare(count), probe), await startServer(mocoz(count, shape), probe)];
    const [floor, rate, share] = await rates(servers, probe);
    const memory = judged(servers[1].megabytes(), "≤", 200);
    const { rate: misses } = await load(servers[1].url, { path: "/", script: MISSES, isMiss: true }, 3);
    const miss = judged(1000 / misses, "≤", 2);
    rows.push([`${whole(count)} by ${shape}`, whole(rate), whole(floor), judged(share, "≥", target), miss, memory]);
    for (const server of servers) await server.stop();
  }
  table(["Contracts", "req/s", "Bare req/s", "Share of bare", "Unmatched, ms", "Memory, MB"], rows);
}
