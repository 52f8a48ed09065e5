import { bodyOf, forMocoz } from "../support/contracts.mjs";
import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { inBench, scratchFile, timed } from "../support/processes.mjs";

const CLI = inBench("../dist/cli.js");
const LIBRARY = new URL("../../dist/index.js", import.meta.url).href;
const SHAPES = ["uri", "path variable", "prefix regex", "query", "JSON body"];
const CHANGED = 100;

/** A quarter each: a new field, a lost field, a looser request, and a request that is no longer accepted. */
const EDITS = [
  (contract, index) => ({ ...contract, response: { json: { ...bodyOf(index), more: true } } }),
  (contract, index) => ({ ...contract, response: { json: { id: index } } }),
  (contract) => ({ ...contract, request: { ...contract.request, method: { match: "GET|POST" } } }),
  (contract) => ({ ...contract, request: { ...contract.request, headers: { "X-Key": { exist: "true" } } } }),
];

function edited(contracts) {
  const every = contracts.length / CHANGED;
  return contracts.map((each, index) =>
    index % every === 0 ? EDITS[(index / every) % EDITS.length](each, index) : each,
  );
}

/** The whole process, which must end with the expected summary. */
const running = (args, summary) => async () => {
  const { ms, output } = await timed([process.execPath, ...args], { mayFail: true });
  if (!output.includes(summary)) throw new Error(`Expected "${summary}", but got:\n${output.slice(-2000)}`);
  return ms;
};

/** A process that only loads what the command loads. */
const loading = (...files) =>
  running(
    [
      "--input-type=module",
      "--eval",
      `import { ContractContainer } from "${LIBRARY}";
       for (const file of ${JSON.stringify(files)}) new ContractContainer(file);
       console.log("loaded");`,
    ],
    "loaded",
  );

async function measure(count, shape, rounds) {
  const contracts = forMocoz(count, shape);
  const old = scratchFile("gate-old.json", contracts);
  const now = scratchFile("gate-new.json", edited(contracts));
  const [loadOne, check, loadBoth, diff] = await inTurns(rounds, [
    loading(old),
    running([CLI, "check", old], "0 errors, 0 warnings"),
    loading(old, now),
    running([CLI, "diff", old, now], `${CHANGED / 2} breaking changes`),
  ]);
  return { loadOne, check, loadBoth, diff };
}

export async function gate() {
  const rows = [];
  const results = {};
  for (const shape of SHAPES) {
    results[shape] = await measure(10_000, shape, 3);
    const { loadOne, check, loadBoth, diff } = results[shape];
    rows.push([shape, whole(check), judged(check / loadOne, "≤", 3), whole(diff), judged(diff / loadBoth, "≤", 3)]);
  }
  table(["10,000 contracts, by", "check, ms", "Times the load", "diff, ms", "Times the load of both"], rows);
  const { check, diff } = await measure(100_000, "uri", 1);
  console.log();
  table(
    ["By uri", "check, ms", "Times 10,000", "diff, ms", "Times 10,000"],
    [
      [
        "100,000",
        whole(check),
        judged(check / results.uri.check, "≤", 12),
        whole(diff),
        judged(diff / results.uri.diff, "≤", 12),
      ],
    ],
  );
}
