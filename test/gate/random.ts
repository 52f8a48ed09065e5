import { loadContracts } from "../../src/load/load.js";
import { MockRequest } from "../../src/match/request.js";
import { dice, PATTERNS, TEXTS } from "../solver/random.js";
import { project } from "../support/project.js";

const SEGMENTS = ["", "a", "b", "ab", "1", "12", "123", "a1", "a/b", "1/a"];
const URIS = [
  "/u/a",
  "/u/1",
  "/u/12",
  "/u/{id}",
  { startsWith: "/u/a" },
  { endsWith: "1" },
  { path: "/u/*" },
  { path: "/u/**" },
  { path: "/u/{n:\\d+}" },
  { match: "/u/\\d+" },
  { match: "/u/\\d{1,2}" },
  { match: "/u/[ab]+" },
  { match: "/u/(?!a).*" },
  { match: "/u/(a|1)\\w?" },
];
const WORDS = ["like", "any", "anyOrder", "contains", "optional", "nullable", "notEmpty", "exact", "integer", "string"];
const PLAIN = TEXTS.filter((text) => /^\w+$/.test(text));

export const load = (contracts) => loadContracts("contracts", { cwd: project({ "contracts/a.json": contracts }) });

export const requestOf = ({ method, url, headers, body = "" }) =>
  new MockRequest(method, url, "HTTP/1.1", headers.flat(), Buffer.from(body));

/** Seeded contracts, changes to them, and requests, all from so few parts that they often meet. */
export function contractDice(seed) {
  const random = dice(seed);
  const { pick, below, some, value, schema } = random;
  const maybe = (make) => (below(3) === 0 ? make() : undefined);
  const operator = () =>
    pick([
      pick(PLAIN),
      { exist: pick(["true", "false"]) },
      { match: pick(PATTERNS) },
      { contain: "a" },
      { endsWith: "1" },
    ]);
  const body = () => ({ a: value(1), b: value(1) });
  const rulesFor = (json) =>
    Object.fromEntries(
      some(2, () => pick(["a", "b"])).map((key) => {
        const word = pick(WORDS.filter((each) => Array.isArray(json[key]) || !/anyOrder|contains/.test(each)));
        return [`$.${key}`, below(3) ? word : schema(0)];
      }),
    );
  const bodyKeys = (json = body()) =>
    pick([
      {},
      {},
      { json, json_match: rulesFor(json) },
      { json_contains: json },
      { json_paths: { "$.a": operator() } },
    ]);
  const changes = {
    method: (each) => Object.assign(each.request, { method: maybe(() => pick(["get", "post"])) }),
    uri: (each) => Object.assign(each.request, { uri: pick(URIS) }),
    query: (each) => Object.assign(each.request, { queries: maybe(() => ({ q: operator() })) }),
    header: (each) => Object.assign(each.request, { headers: maybe(() => ({ "X-H": operator() })) }),
    not: (each) => Object.assign(each.request, { not: maybe(() => maybe(() => ({ queries: { q: pick(PLAIN) } }))) }),
    body: ({ request }) =>
      Object.assign(request, { json: null, json_match: null, json_contains: null, json_paths: null }, bodyKeys()),
    status: (each) => Object.assign(each.response, { status: pick([200, 200, 201]) }),
    field: (each) => Object.assign(each.response.json, { [pick(["a", "b", "c"])]: value(1) }),
    rules: (each) => Object.assign(each.verify, { match: rulesFor(each.response.json) }),
    necessity: (each) => Object.assign(each.verify, { necessity: below(2) === 0 }),
  };
  let made = 0;
  const contract = () => {
    const each = { description: `c${made++}`, vars: { id: "ab" }, request: {}, response: { json: body() }, verify: {} };
    for (const change of Object.values(changes)) change(each);
    return each;
  };
  const changed = (contracts) => {
    const copy = structuredClone(contracts);
    const edit = () => pick(Object.values(changes))(pick(copy));
    const at = below(copy.length);
    pick([
      edit,
      edit,
      edit,
      edit,
      edit,
      () => copy.reverse(),
      () => copy.splice(at, 0, contract()),
      () => copy.splice(at, 1),
    ])();
    return copy;
  };
  const request = (contracts) => {
    const { json, json_contains } = pick(contracts).request;
    const sent = pick([
      undefined,
      body(),
      json ?? json_contains,
      { ...(json ?? json_contains), [pick(["a", "b", "c"])]: value(1) },
    ]);
    const query = some(2, () => `q=${encodeURIComponent(pick(TEXTS))}`).join("&");
    return requestOf({
      method: pick(["GET", "POST", "PUT"]),
      url: `/${pick(["u", "u", "u", "v"])}/${pick(SEGMENTS)}?${query}`,
      headers: some(2, () => ["X-H", pick(PLAIN)]),
      body: sent ? JSON.stringify(sent) : "",
    });
  };
  return { ...random, contract, changed, request, body };
}
