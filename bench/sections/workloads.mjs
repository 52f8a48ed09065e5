import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { inBench, measured, scratchFile, startServer } from "../support/processes.mjs";
import { chain, patterns, recursiveSchemas, session, wideResponse } from "../support/workloads.mjs";

const CLI = inBench("../dist/cli.js");
const LIBRARY = new URL("../../dist/index.js", import.meta.url).href;
const MAX_FACTOR = 15;
const MAX_MEGABYTES = 400;
const ROUNDS = 3;

/** A whole process. It must exit with 0, which for `diff --strict` means that every change was proved safe. */
async function run(...args) {
  const { ms, megabytes, output } = await measured([process.execPath, ...args]);
  return { ms, megabytes, bytes: output.length };
}

const fileOf = (content) => scratchFile("contracts.json", content);
const serving = (file, probe, ...flags) =>
  startServer((port) => [process.execPath, CLI, "serve", file, "-q", "--port", port, ...flags], probe);

const diffOf = (make) => (size) => run(CLI, "diff", fileOf(make(size)), fileOf(make(size, true)), "--strict");

async function verifySession(size) {
  const file = fileOf(session(size));
  const mock = await serving(file, { path: "/__mocoz/health" });
  return run(CLI, "verify", file, "--base-url", mock.url).finally(() => mock.stop());
}

async function firstVariedResponse(size) {
  const mock = await serving(fileOf(wideResponse(size)), { path: "/wide" }, "--vary");
  const cost = { ms: mock.firstMs, megabytes: mock.megabytes() };
  await mock.stop();
  return cost;
}

const eachEdge = (size) =>
  run(
    "--input-type=module",
    "--eval",
    `import { serve } from "${LIBRARY}";
     const mock = await serve(${JSON.stringify(fileOf(wideResponse(size)))});
     const edges = await mock.eachEdge(async () => (await fetch(mock.url + "/wide")).json());
     if (edges.length < ${size}) throw new Error("Too few edges.");
     await mock.close();`,
  );

const convertSchemas = (size) => run(CLI, "convert", fileOf(recursiveSchemas(size)), "--to", "json");

const WORKLOADS = [
  ["`check`, a recorded session", 400, (size) => run(CLI, "check", fileOf(session(size)))],
  ["`verify`, a recorded session", 400, verifySession],
  ["`diff`, a recorded session", 400, diffOf(session)],
  ["`diff`, a chain of `after`", 30, diffOf(chain)],
  ["`diff`, overlapping patterns", 20, diffOf(patterns)],
  ["`diff`, recursive schemas", 20, diffOf(recursiveSchemas)],
  ["`convert`, recursive schemas", 20, convertSchemas],
  ["`serve --vary`, first response with many fields", 100, firstVariedResponse],
  ["`eachEdge`, many fields", 100, eachEdge],
];

/** Each workload at a usual size and at ten times that. */
export async function workloads() {
  const rows = [];
  for (const [name, size, measure] of WORKLOADS) {
    let peak = 0;
    const timeAt = (count) => async () => {
      const { ms, megabytes } = await measure(count);
      peak = Math.max(peak, megabytes);
      return ms;
    };
    const [usual, large] = await inTurns(ROUNDS, [timeAt(size), timeAt(size * 10)]);
    rows.push([
      name,
      size,
      whole(usual),
      whole(large),
      judged(large / usual, "≤", MAX_FACTOR),
      judged(peak, "≤", MAX_MEGABYTES),
    ]);
  }
  table(["Workload", "Size", "ms", "ms at 10 times", "Factor", "Peak memory, MB"], rows);
  const [usual, large] = [await convertSchemas(20), await convertSchemas(200)];
  console.log(`\n\`convert\` writes ${judged(large.bytes / usual.bytes, "≤", MAX_FACTOR)} times as much.`);
}
