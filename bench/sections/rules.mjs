import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { scratchFile, startServer, timed } from "../support/processes.mjs";
import { cli, node } from "../support/servers.mjs";

const CONTRACTS = 1000;
const AT = "2026-01-05T10:00:00Z";

const contract = (uri, json, match) => ({ request: { method: "get", uri }, response: { json }, verify: { match } });
const events = (count, step) =>
  Array.from({ length: count }, (_, index) => ({ id: 1, kind: `kind-${index * step}`, at: AT }));
const EVENT_RULES = { "$[*].id": "integer", "$[*].at": "date-time" };

/** No two contracts share a schema, so none is compiled for another. */
const ruled = (index) =>
  contract(
    `/api/r${index}`,
    { id: index + 1, name: `r${index}`, at: AT, tags: ["a"] },
    { "$.id": { type: "integer", minimum: index }, "$.at": "date-time", "$.tags": ["like", { maxItems: index + 3 }] },
  );

/** Whole processes, in turns, against one provider. Each figure is a median. */
export async function rules() {
  const provider = await startServer((port) => node("bare/rules-provider.mjs", port), { path: "/api/r0" });
  const verify = (contracts) => cli("verify", scratchFile("contracts.json", contracts), "--base-url", provider.url);
  const medians = (rounds, commands) =>
    inTurns(
      rounds,
      commands.map((command) => async () => (await timed(command)).ms),
    );
  const [byHand, large] = await medians(9, [
    node("bare/rules-ajv.mjs", `${provider.url}/large`),
    verify([contract("/large", [{ id: 1, name: "a", price: 1.5, at: AT }], { $: "like", "$[*].at": "date-time" })]),
  ]);
  const [loop, several] = await medians(9, [
    node("bare/client.mjs", provider.url, CONTRACTS),
    verify(Array.from({ length: CONTRACTS }, (_, index) => ruled(index))),
  ]);
  const [unordered, contained] = await medians(3, [
    verify([contract("/unordered", events(3000, 1), { $: "anyOrder", ...EVENT_RULES })]),
    verify([contract("/long", events(100, 500), { $: "contains", ...EVENT_RULES })]),
  ]);
  await provider.stop();
  table(
    ["Rules", "By hand, ms", "`mocoz verify`, ms", "Target"],
    [
      [
        "200,000 items under `like`, against fetch, JSON.parse and ajv",
        whole(byHand),
        whole(large),
        judged(large / byHand, "≤", 2),
      ],
      [
        "1,000 contracts with rules, against a bare undici loop",
        whole(loop),
        whole(several),
        judged(several / loop, "≤", 2),
      ],
      ["`anyOrder` on 3,000 objects, in seconds", "", whole(unordered), judged(unordered / 1000, "≤", 3)],
      ["`contains` 100 objects in 50,000, in seconds", "", whole(contained), judged(contained / 1000, "≤", 3)],
    ],
  );
}
