import { scratchFile, timed } from "./processes.mjs";

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Runs each task once a round, so that a slow spell of the machine falls on all of them. Gives each one's median. */
export async function inTurns(rounds, tasks) {
  const values = tasks.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, task] of tasks.entries()) values[index].push(await task());
  return values.map(median);
}

/** Load from wrk. Every answer must be a success, or with `isMiss` a refusal. */
export async function load(url, { path, body, script, isMiss = false }, seconds) {
  const lua = body ? `wrk.method = "POST"\nwrk.body = [[${body}]]` : script;
  const flags = ["-t1", "-c32", `-d${seconds}s`, "--timeout", "60s"];
  const { output } = await timed(["wrk", ...flags, ...(lua ? ["-s", scratchFile("wrk.lua", lua)] : []), url + path]);
  const number = (pattern) => Number(pattern.exec(output)?.[1] ?? 0);
  const requests = number(/(\d+) requests in/);
  const refused = number(/Non-2xx or 3xx responses: (\d+)/);
  if (isMiss !== "some" && refused !== (isMiss ? requests : 0)) throw new Error(`Unexpected statuses:\n${output}`);
  return { requests, rate: number(/Requests\/sec: +([\d.]+)/) };
}

export const whole = (value) => Math.round(value).toLocaleString("en");

/** A figure beside its target. A miss also fails the run. */
export function judged(value, relation, target) {
  const isMet = relation === "≥" ? value >= target : value <= target;
  if (!isMet) process.exitCode = 1;
  return `${value >= 20 ? whole(value) : value.toFixed(2)} (${relation} ${target}${isMet ? "" : ", MISSED"})`;
}

export function table(head, rows) {
  for (const row of [head, head.map(() => "---"), ...rows]) console.log(`| ${row.join(" | ")} |`);
}
