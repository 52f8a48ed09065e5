import { expect, test } from "vitest";
import { seeded } from "../../src/util/random.js";
import { report } from "../support/cli.js";
import { project } from "../support/project.js";
import { provider } from "../support/servers.js";
import { JSON_TYPE, teams } from "./teams.js";

// SEEDS=200 tries more, and prints the tallies.
const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Number(process.env.SEEDS ?? 6);
const OPERATIONS = 120;

const SCALARS = [0, 1, 7, -1, 2.5, "", "a", "b", "7", true, false, null];
const KEYS = ["a", "b", "c"];
const TYPE_RULES = [
  "like",
  "any",
  "optional",
  "nullable",
  ["like", "optional"],
  ["like", "nullable"],
  "integer",
  "number",
  "string",
];
const VALUE_RULES = [
  "exact",
  "notEmpty",
  "anyOrder",
  "contains",
  { minimum: 1 },
  { enum: [1, "a"] },
  { matches: "[ab]" },
  { minItems: 1 },
];

const isContainer = (value) => typeof value === "object" && value !== null;
const mapValues = (value, change) =>
  Array.isArray(value)
    ? value.map(change)
    : Object.fromEntries(Object.entries(value).map(([key, each]) => [key, change(each)]));

/** Another value of the same type, as another row of the provider's data would have. */
function otherRow(value) {
  if (isContainer(value)) return mapValues(value, otherRow);
  return value === null ? null : { number: value + 10, string: `${value}z`, boolean: !value }[typeof value];
}

function schemaOf(value, chance) {
  if (Array.isArray(value))
    return { type: "array", items: value.length > 0 && chance(70) ? schemaOf(value[0], chance) : {} };
  if (!isContainer(value))
    return value === null ? {} : { type: Number.isInteger(value) && chance(50) ? "integer" : typeof value };
  const properties = mapValues(value, (each) => schemaOf(each, chance));
  return { type: "object", properties, required: Object.keys(value).filter(() => chance(80)) };
}

class Generator {
  constructor(seed) {
    this.random = seeded(seed);
  }

  chance = (percent) => this.random(100) < percent;
  pick = (items) => items[this.random(items.length)];

  value(depth) {
    if (depth === 0 || this.chance(60)) return this.pick(SCALARS);
    return this.chance(50)
      ? this.object(depth - 1)
      : Array.from({ length: this.random(3) }, () => this.value(depth - 1));
  }

  object = (depth) => Object.fromEntries(KEYS.filter(() => this.chance(80)).map((key) => [key, this.value(depth)]));

  /** Drops, adds and changes a few members. */
  changed(value) {
    if (!isContainer(value)) return this.chance(8) ? this.pick(SCALARS) : value;
    const changed = mapValues(value, (each) => this.changed(each));
    if (Array.isArray(changed)) return this.chance(10) ? changed.slice(1) : changed;
    if (this.chance(30)) delete changed[this.pick(KEYS)];
    return this.chance(6) ? { ...changed, [this.pick(KEYS)]: this.value(1) } : changed;
  }

  rules(words) {
    const path = () => this.pick(["$", "$.a", "$.b", "$.c", "$.a", "$.b", "$.a.b", "$.b[*]"]);
    return Object.fromEntries(Array.from({ length: this.random(3) }, () => [path(), this.pick(words)]));
  }

  /** A contract that differs from another in a few ways. `words` are the rules that it may get. */
  variant({ request, response, verify }, words) {
    const sometimes = (percent, values, otherwise) => (this.chance(percent) ? this.pick(values) : otherwise);
    const match = { ...(this.chance(70) && verify.match), ...(this.chance(50) && this.rules(words)) };
    return {
      request,
      response: {
        status: sometimes(4, [200, 201], response.status),
        headers: sometimes(
          15,
          [undefined, { ETag: "1" }, { ETag: "2" }, { "Content-Type": "application/json" }],
          response.headers,
        ),
        json: this.changed(response.json),
      },
      verify: {
        necessity: sometimes(10, [true, false, undefined], verify.necessity),
        status: sometimes(8, [undefined, "2xx", [200, 201]], verify.status),
        given: sometimes(5, [undefined, "other"], verify.given),
        matchHeaders: sometimes(8, [undefined, { ETag: "like" }, { ETag: "optional" }], verify.matchHeaders),
        capture: sometimes(4, [undefined, { kept: "$.a" }], verify.capture),
        match,
      },
    };
  }

  /** One operation: what the provider answers, what it is verified with, and a consumer's new contract. */
  operation(index) {
    const [body, status, kind] = [
      this.object(2),
      this.pick([200, 200, 201]),
      this.pick(["one", "one", "two", "pattern", "openapi"]),
    ];
    const base = `/r${index}`;
    const truth = {
      request: { method: "get", uri: `${base}/1` },
      response: { status, json: body },
      verify: { necessity: true },
    };
    const all = [...TYPE_RULES, ...VALUE_RULES];
    // The provider keeps the promise of a pattern for every id, so such a contract has rules for types only.
    const known = Array.from({ length: kind === "two" ? 2 : 1 }, () =>
      this.variant(truth, kind === "pattern" ? TYPE_RULES : all),
    );
    const wanted = this.variant(
      kind === "openapi" ? { ...truth, verify: { necessity: true, match: { $: "like" } } } : known[0],
      all,
    );
    const uri = `${base}/${this.chance(kind === "one" ? 10 : 50) ? 2 : 1}`;
    wanted.request = { method: "get", uri, queries: this.chance(5) ? { brief: "yes" } : undefined };
    if (kind === "pattern") known[0].request = { method: "get", uri: { match: `${base}/[12]` } };
    const parameters = [{ name: "id", in: "path", required: true, schema: { type: "integer" }, example: 1 }];
    const responses = {
      [status]: { description: "", content: { "application/json": { schema: schemaOf(body, this.chance) } } },
    };
    const documented = kind === "openapi" ? { [`${base}/{id}`]: { get: { parameters, responses } } } : {};
    return {
      body,
      status,
      known: kind === "openapi" ? [] : known,
      documented,
      wanted: { description: `wanted ${index}`, ...wanted },
    };
  }
}

/** Its answers depend on the id, on the provider state, and on a parameter that no verified contract has. */
function providerOf(operations) {
  let isInOtherState = false;
  return provider(({ url, body: sent }) => {
    if (url === "/state") {
      isInOtherState = JSON.parse(sent).action === "setup";
      return { body: {} };
    }
    const [, index, id, query] = /^\/r(\d+)\/(\d+)(.*)/.exec(url);
    const { body, status } = operations[index];
    const row = id === "1" ? body : otherRow(body);
    const headers = { ...JSON_TYPE, ...(index % 3 > 0 && { ETag: id }) };
    return { status, headers, body: query ? {} : isInOtherState ? otherRow(row) : row };
  });
}

async function tally(seed) {
  const generator = new Generator(seed);
  const operations = Array.from({ length: OPERATIONS }, (_, index) => generator.operation(index));
  const server = await providerOf(operations);
  const t = teams();
  const more = ["--state-url", `${server.url}/state`, ...(seed % 3 === 0 ? ["--necessity"] : [])];
  const paths = Object.assign({}, ...operations.map(({ documented }) => documented));
  await t.verify("1", server, { own: operations.flatMap(({ known }) => known), more });
  await t.verify("1", server, { own: { openapi: "3.1.0", info: { title: "", version: "1" }, paths } });
  await t.deploy("orders", "1");
  const generated = operations.map(({ wanted }) => wanted);
  const checked = await report(project({ "contracts/c.json": generated }), ["check"]);
  const broken = new Set(
    checked.results.filter(({ status }) => status === "failed").map(({ description }) => description),
  );
  const wanted = generated.filter(({ description }) => !broken.has(description));
  await t.publish("web", "1", wanted);
  const covered = (await t.can("web", "1")).results
    .filter(({ outcome }) => outcome === "covered")
    .map(({ description }) => description);
  const real = await report(project({ "contracts/c.json": wanted }), [
    "verify",
    "--base-url",
    server.url,
    ...more.slice(0, 2),
  ]);
  const passed = new Set(
    real.results.filter(({ status }) => status === "passed").map(({ description }) => description),
  );
  const wrong = operations.filter(
    ({ wanted: { description } }) => covered.includes(description) && !passed.has(description),
  );
  expect(wrong, `seed ${seed}`).toEqual([]);
  return { wanted: wanted.length, covered: covered.length, failing: wanted.length - passed.size };
}

test("whatever can-i-deploy calls covered really passes", { timeout: SEEDS * 20_000 }, async () => {
  const total = { wanted: 0, covered: 0, failing: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++)
    for (const [key, count] of Object.entries(await tally(seed))) total[key] += count;
  if (process.env.SEEDS) console.log(total);
  // The property means something only if there are many proofs, and many contracts that must not get one.
  expect(total.covered).toBeGreaterThan(total.wanted / 12);
  expect(total.failing).toBeGreaterThan(total.wanted / 5);
});
