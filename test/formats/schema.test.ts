import fs from "node:fs";
import { Ajv } from "ajv";
import { ContractContainer } from "mocoz";
import { expect, test } from "vitest";
import { project, ROOT, readJson } from "../support/project.js";

const schema = readJson(ROOT, "dist/schema.json");
const PROBES = ["x", 1.5, true, null, [], ["x"], [{ odd: 1 }], {}, { odd: 1 }];

/** For each place that the schema describes, a function that puts a value there in a contract. */
function* placesIn(node, wrap, seen = []) {
  const name = node.$ref?.split("/").at(-1);
  if (name) return seen.includes(name) ? undefined : yield* placesIn(schema.$defs[name], wrap, [...seen, name]);
  yield wrap;
  if (seen.length > 1) return;
  for (const [key, inner] of Object.entries(node.properties ?? {}))
    yield* placesIn(inner, (value) => wrap({ [key]: value }), seen);
  if (node.additionalProperties) yield* placesIn(node.additionalProperties, (value) => wrap({ a: value }), seen);
  if (node.items) yield* placesIn(node.items, (value) => wrap([value]), seen);
  for (const branch of [node.then, node.else]) if (branch) yield* placesIn(branch, wrap, seen);
}

test("the loader reads the shipped schema as ajv does", () => {
  const isValid = new Ajv({ strictTypes: false }).compile(schema);
  const { request, response, verify, mount, on } = schema.$defs.contract.properties;
  const places = [...placesIn({ properties: { request, response, verify, mount, on } }, (value) => value)].slice(1);
  const contracts = places.flatMap((wrap) => PROBES.map((probe) => ({ description: "d", ...wrap(probe) })));
  const cwd = project();
  const refusalOf = (contract) => {
    fs.writeFileSync(`${cwd}/c.json`, JSON.stringify([contract]));
    try {
      return void new ContractContainer("c.json", { cwd });
    } catch (error) {
      return error.message;
    }
  };
  // A key's reader may refuse more than its schema does, but not for a type or an unknown key.
  const agrees = (contract) =>
    isValid([contract]) ? !/Unknown key|must be .*, not /.test(refusalOf(contract)) : refusalOf(contract) !== undefined;
  expect(contracts.length).toBeGreaterThan(1000);
  expect(contracts.filter((contract) => !agrees(contract)).slice(0, 8)).toEqual([]);
});
