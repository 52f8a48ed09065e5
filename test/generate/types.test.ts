import path from "node:path";
import { expect, test } from "vitest";
import { definitionShape } from "../../src/shape/contract-shapes.js";
import { shapeSamples } from "../../src/shape/samples/edges.js";
import { ruledExample } from "../shape/ruled-examples.js";
import { mocoz, run } from "../support/cli.js";
import { linkPackages, project, ROOT, read, write } from "../support/project.js";

const ODD = 'a "b" */ `${c}` \\ \n\u2028.';
const TREE = {
  type: "object",
  required: ["n"],
  properties: { n: { enum: [1, "a"] }, kids: { items: { $ref: "#/$defs/0-tree" } } },
};

const CONTRACTS = [
  {
    description: "order",
    vars: { id: 1 },
    request: { uri: "/a", json: { id: "{id}", note: "for {id}", ids: [1] }, json_match: { "$.ids": "like" } },
    response: { json: { kind: "order", nick: "a", pets: [{ cat: true }, { dog: 1 }], rates: { EUR: 1 } } },
    verify: { match: { "$.nick": ["like", "optional", "nullable"], "$.pets": "like", "$.rates": "map" } },
  },
  { description: ODD, request: { uri: "/b" }, response: { json: { [ODD]: ODD } } },
  {
    description: "tree",
    request: { uri: "/c" },
    response: { json: { n: 1 } },
    verify: { match: { $: { $ref: "#/$defs/0-tree", $defs: { "0-tree": TREE } } } },
  },
  { description: "either", request: { uri: "/d" }, response: { seq: [{ json: { a: 1 } }, { json: { b: 1 } }] } },
];

const USAGE = `
  import { assertContract, type Mock } from "mocoz";
  import { unexpected } from "mocoz/dsl";
  import { assertContract as inVitest } from "mocoz/vitest";
  import type { Contracts } from "./api.js";
  type Of<Name extends keyof Contracts> = Contracts[Name]["response"];
  declare const mock: Mock;
  declare const anyText: string;

  export const request: Contracts["order"]["request"] = { id: 5, note: "x", ids: [] };
  export const order: Of<"order"> = { kind: "order", nick: null, pets: [{ dog: 2 }, { cat: false }], rates: { GBP: 2 } };
  export const odd: Of<${JSON.stringify(ODD)}> = ${JSON.stringify({ [ODD]: ODD })};
  export const tree: Of<"tree"> = { n: "a", kids: [{ n: 1, kids: [] }] };
  export const either: Of<"either">[] = [{ a: 1 }, { b: 1 }];
  // @ts-expect-error
  export const careless = (found: Of<"order">) => found.nick.length;
  // @ts-expect-error
  export const wrongRate: Of<"order"> = { ...order, rates: { GBP: "2" } };
  // @ts-expect-error
  export const wrongKid: Of<"tree"> = { n: 1, kids: [{ n: 2 }] };
  // @ts-expect-error
  export const wrongId: Contracts["order"]["request"] = { ...request, id: "5" };

  for (const name of ["order", "tree"] as const) mock.verify(name);
  mock.verify(anyText);
  mock.verify(unexpected());
  assertContract("order");
  assertContract(anyText);
  inVitest("tree", {});
  // @ts-expect-error
  mock.verify("ordr");
  // @ts-expect-error
  assertContract("ordr");
  // @ts-expect-error
  inVitest("ordr", {});`;

test("the types compile under strict, take each sample, and refuse what the rules forbid", async () => {
  const generated = Array.from({ length: 40 }, (_, seed) => ({ ...ruledExample(seed), extraKeys: false }));
  const contracts = generated.map(({ example, rules }, at) => ({
    description: `g${at}`,
    request: { uri: `/${at}` },
    response: { json: example },
    verify: { match: rules },
  }));
  const samples = generated.map(
    ({ example, rules }, at) =>
      `export const g${at}: Of<"g${at}">[] = ${JSON.stringify([...shapeSamples(definitionShape(example, rules))])};`,
  );
  const cwd = project({
    "contracts/c.json": [...CONTRACTS, ...contracts],
    "use.mts": [USAGE, ...samples].join("\n"),
    "package.json": { type: "module" },
  });
  linkPackages(cwd, "mocoz", "@types");
  expect((await mocoz(cwd, ["generate", "types", "--output", "api.ts"])).code).toBe(0);
  const tsc = [
    path.join(ROOT, "node_modules/typescript/bin/tsc"),
    "--noEmit",
    "--strict",
    "--skipLibCheck",
    "--module",
    "nodenext",
    "--types",
    "node",
    "use.mts",
  ];
  expect(await run(process.execPath, tsc, cwd)).toMatchObject({ stdout: "", code: 0 });
});

test("it prints without --output, and overwrites only its own file", async () => {
  const cwd = project({ "contracts/c.json": CONTRACTS });
  const generate = (...flags) => mocoz(cwd, ["generate", "types", ...flags]);
  write(cwd, { "mine.ts": "export {};", "api.ts": (await generate()).stdout });
  expect((await generate("-o", "api.ts")).code).toBe(0);
  expect([(await generate("-o", "mine.ts")).code, read(cwd, "mine.ts")]).toEqual([2, "export {};"]);
});
