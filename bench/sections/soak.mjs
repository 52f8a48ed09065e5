import { forMocoz, lastOf } from "../support/contracts.mjs";
import { judged, load, table, whole } from "../support/measure.mjs";
import { startServer } from "../support/processes.mjs";
import { serving } from "../support/servers.mjs";

/** Whatever keeps something of a request: the journal, a template, a rate limit, a recording and a miss. */
const STATEFUL = [
  { request: { uri: "/0" }, response: { json: { ok: true } } },
  { request: { uri: "/1" }, response: { json_template: { n: "${req.json.n}" } } },
  { request: { uri: "/2" }, response: { limit: { interval: 60_000, allowed: { text: "ok" } } } },
  { request: { uri: "/3" }, response: { record: { identifier: { template: "${req.json.n}" } } } },
];

/** No two requests are alike. /4 matches nothing. */
const mixFrom = (first) => `n = ${first}
request = function() n = n + 1 return wrk.format("POST", "/" .. n % 5 .. "?n=" .. n, nil, '{"n":' .. n .. '}') end`;

export async function soak() {
  const server = await startServer(serving([...forMocoz(100), ...STATEFUL]), lastOf(100));
  const samples = [];
  for (let total = 0; total < 1_000_000; ) {
    total += (await load(server.url, { path: "/", script: mixFrom(total + 100), isMiss: "some" }, 2)).requests;
    samples.push({ total, megabytes: server.megabytes() });
  }
  await server.stop();
  const quarters = [1, 2, 3, 4].map((quarter) =>
    samples.slice(Math.floor(((quarter - 1) * samples.length) / 4), Math.floor((quarter * samples.length) / 4)),
  );
  const peaks = quarters.map((quarter) => Math.max(...quarter.map(({ megabytes }) => megabytes)));
  table(
    ["Requests so far", ...quarters.map((quarter) => whole(quarter.at(-1).total)), "Last over second"],
    [["Peak memory, MB", ...peaks.map(whole), judged(peaks[3] / peaks[1], "≤", 1.1)]],
  );
}
