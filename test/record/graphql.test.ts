import { GraphQLClient } from "graphql-request";
import { expect, test } from "vitest";
import { report, start } from "../support/cli.js";
import { QUERY, startYoga } from "../support/graphql.js";
import { project, read } from "../support/project.js";
import { mockOf, provider } from "../support/servers.js";

async function record(target, session) {
  const cwd = project();
  const recorder = await start(cwd, ["record", "--target", target]);
  await session(`${recorder.url}/graphql`);
  await recorder.stop("SIGINT");
  const text = read(cwd, "contracts/graphql.json");
  return { cwd, text, contracts: JSON.parse(text) };
}

test("contracts are named after their operations, follow an id, and pass on both sides", { tags: "slow" }, async () => {
  const session = async (url) => {
    const client = new GraphQLClient(url);
    await client.request("mutation ($password: String!) { login(password: $password) }", { password: "hidden" });
    const { createOrder } = await client.request<{ createOrder: { id: string } }>(
      'mutation PlaceOrder { createOrder(sku: "A") { id } }',
    );
    await new GraphQLClient(url, { method: "GET" }).request(QUERY, { id: createOrder.id });
    await client.request(QUERY, { id: createOrder.id });
  };
  const { cwd, text, contracts } = await record(await startYoga(), session);
  expect(contracts.map(({ description }) => description).slice(0, 3)).toEqual([
    "can_login",
    "can_place_order",
    "can_read_order",
  ]);
  expect(contracts[2].request).toEqual({
    uri: "/graphql",
    graphql: { query: expect.any(String), variables: { id: "{order-id}" } },
  });
  expect(text).not.toContain("hidden");
  expect(await report(cwd, ["check"])).toMatchObject({ code: 0 });
  expect(await report(cwd, ["verify", "--base-url", await startYoga(), "--var", "password=a"])).toMatchObject({
    code: 0,
  });
  await session(`${(await mockOf(text)).url}/graphql`);
});

test("a persisted query is recorded by its text", { tags: "slow" }, async () => {
  let isKnown = false;
  const { url } = await provider(({ body }) => {
    isKnown ||= "query" in JSON.parse(body);
    return { body: isKnown ? { data: { a: 1 } } : { errors: [{ message: "PersistedQueryNotFound" }] } };
  });
  const extensions = { persistedQuery: { version: 1, sha256Hash: "ab" } };
  const query = "query Count($n: Int) { a(n: $n) }";
  const { contracts } = await record(url, async (address) => {
    for (const body of [{ variables: { n: 1 } }, { query, variables: { n: 1 } }, { variables: { n: 2 } }])
      await fetch(address, { method: "POST", body: JSON.stringify({ ...body, extensions }) });
  });
  expect(contracts.map(({ request }) => request.graphql)).toEqual([1, 2].map((n) => ({ query, variables: { n } })));
});
