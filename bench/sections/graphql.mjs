import { forMocoz, lastOf } from "../support/contracts.mjs";
import { judged, load, median, table, whole } from "../support/measure.mjs";
import { startServer } from "../support/processes.mjs";
import { serving } from "../support/servers.mjs";

const COUNT = 5000;
const ROUNDS = 15;

const numbers = Array.from({ length: COUNT }, (_, n) => n);

/** For each number: the field that its contract selects, and the value of its variable. */
const CASES = {
  "5,000 queries": (n) => [`order${n}`, "7"],
  "One query, 5,000 values of its variable": (n) => ["order", `${n}`],
};

const contractOf = ([field, id]) => ({
  request: {
    uri: "/graphql",
    graphql: { query: `query ($id: ID!) { ${field}(id: $id) { id total lines { sku count } } }`, variables: { id } },
  },
  response: { json: JSON.parse(lastOf(COUNT).answer) },
});

/** A client's own wording: a name, a fragment, another order and `__typename`. */
const bodyOf = ([field, id]) =>
  JSON.stringify({
    query: `query Order($id: ID!) { ${field}(id: $id) { ...Parts __typename } } fragment Parts on Order { lines { count sku __typename } total id }`,
    operationName: "Order",
    variables: { id },
  });

/** A wrk script that sends the requests in turn. They are built before the clock starts. */
const inRotation = (requests) =>
  [
    `texts = {${requests.map(({ path, body }) => `{[[${path}]], ${body ? `[[${body}]]` : "nil"}}`).join(",")}}`,
    'init = function() built = {} for i, t in ipairs(texts) do built[i] = wrk.format(t[2] and "POST" or "GET", t[1], nil, t[2]) end end',
    "n = 0 request = function() n = n % #built + 1 return built[n] end",
  ].join("\n");

async function startWith(contracts, requests) {
  const server = await startServer(serving(contracts), { ...lastOf(COUNT), ...requests.at(-1) });
  const rate = async (seconds) => (await load(server.url, { path: "/", script: inRotation(requests) }, seconds)).rate;
  await rate(3);
  return { ...server, rate };
}

/**
 * Compares 5,000 GraphQL contracts on one URI with 5,000 plain ones, each a GET on its own URI with the same response.
 * The load goes to all the contracts in turn. The share is the median of the shares within each round.
 */
export async function graphql() {
  const plainContracts = forMocoz(COUNT, "uri");
  const plain = await startWith(
    plainContracts,
    plainContracts.map(({ request }) => ({ path: request.uri })),
  );
  const rows = [];
  for (const [name, partsOf] of Object.entries(CASES)) {
    const parts = numbers.map(partsOf);
    const own = await startWith(
      parts.map(contractOf),
      parts.map((each) => ({ path: "/graphql", body: bodyOf(each) })),
    );
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const pair = [];
      for (const index of round % 2 ? [1, 0] : [0, 1]) pair[index] = await [plain, own][index].rate(1);
      rounds.push([...pair, pair[1] / pair[0]]);
    }
    const [floor, rate, share] = [0, 1, 2].map((column) => median(rounds.map((each) => each[column])));
    rows.push([name, whole(rate), whole(floor), judged(share, "≥", 0.5), whole(own.megabytes())]);
    await own.stop();
  }
  await plain.stop();
  table(["GraphQL contracts", "req/s", "Plain req/s", "Share of plain", "Memory, MB"], rows);
}
