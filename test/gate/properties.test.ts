import { expect, test, vi } from "vitest";
import { checkContracts } from "../../src/gate/check.js";
import { diffContracts } from "../../src/gate/diff.js";
import { definitionShape } from "../../src/shape/contract-shapes.js";
import { matchesShape } from "../../src/shape/matcher.js";
import { shapeSamples } from "../../src/shape/samples/edges.js";
import { Simulator } from "../../src/simulate/simulator.js";
import { contractDice, load, requestOf } from "./random.js";

// The bundler gives the source this name.
vi.hoisted(() => vi.stubGlobal("MOCOZ_VERSION", "0"));

// SEEDS=5000 tries more, and prints the tallies.
const SEEDS = Number(process.env.SEEDS ?? 80);
const REQUESTS = 300;

/** The real router, which gives the contract as it is written. */
function routerOf(written, set) {
  const rehearsal = new Simulator(set.contracts);
  return (request) => written[rehearsal.answering(request)[0]?.order];
}

/** The bodies that a contract allows, as docs/ci.md puts it. */
function bodiesOf({ response: { json }, verify }, extraKeys) {
  const listsValues = (path, rule) =>
    ["contains", "anyOrder"].includes(rule) && [json[path.slice(2)]].flat().every((item) => item !== Object(item));
  const rules = Object.entries(verify.match).map(([path, rule]) => [
    path,
    listsValues(path, rule) ? [rule, "exact"] : rule,
  ]);
  return definitionShape(json, Object.fromEntries(rules), { defaultMode: "like", extraKeys });
}

const allowsNew = (contract, status, body) =>
  status === contract.response.status && matchesShape(bodiesOf(contract, contract.verify.necessity), body);
const allowedOld = (contract, status, body) =>
  status === contract.response.status && matchesShape(bodiesOf(contract, true), body);

function report(name, tally) {
  if (process.env.SEEDS) console.log(name, tally);
  return tally.undecided / Object.values(tally).reduce((sum, count) => sum + count);
}

test("diff: nothing contradicts safe, each witness holds, and under 2% is not compared", () => {
  const tally = { safe: 0, breaking: 0, undecided: 0 };
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = contractDice(seed);
    const old = Array.from({ length: 1 + random.below(3) }, random.contract);
    const now = random.changed(old);
    const [oldSet, newSet] = [old, now].map(load);
    const before = routerOf(old, oldSet);
    const after = routerOf(now, newSet);
    const findings = diffContracts(oldSet, newSet).findings.filter(({ severity }) => severity !== "note");
    const isSafe = (contract) => !findings.some((each) => each.contract.description === contract.description);

    for (const { contract, witness } of findings.filter(({ severity }) => severity === "error")) {
      const request = requestOf(witness.request);
      expect(before(request)?.description, `seed ${seed}`).toBe(contract.description);
      if (!witness.answer) expect(after(request), `seed ${seed}`).toBeUndefined();
      else if (witness.answer.body === undefined)
        expect(after(request).response.status).not.toBe(before(request).response.status);
      else {
        const answer = [witness.answer.status, JSON.parse(witness.answer.body)];
        expect([allowsNew(after(request), ...answer), allowedOld(before(request), ...answer)], `seed ${seed}`).toEqual([
          true,
          false,
        ]);
      }
    }

    const pairs = new Map();
    for (const request of Array.from({ length: REQUESTS }, () => random.request(old))) {
      const pair = [before(request), after(request)];
      if (pair[0] && isSafe(pair[0])) pairs.set(String(pair.map((each) => each?.description)), pair);
    }
    for (const [was, is] of pairs.values()) {
      expect(is, `seed ${seed}: ${was.description}`).toBeDefined();
      const { status } = is.response;
      const bodies = [...shapeSamples(bodiesOf(is, is.verify.necessity))];
      const beyond = [...bodies, ...Array.from({ length: 50 }, random.body)].filter(
        (body) => allowsNew(is, status, body) && !allowedOld(was, status, body),
      );
      expect(beyond, `seed ${seed}: ${was.description}`).toEqual([]);
    }

    const severities = findings.map(({ severity }) => severity);
    if (severities.includes("error")) tally.breaking++;
    else tally[severities.length > 0 ? "undecided" : "safe"]++;
  }
  expect(Math.min(tally.safe, tally.breaking)).toBeGreaterThan(SEEDS / 5);
  expect(report("diff", tally)).toBeLessThan(0.02);
});

test("check: no request reaches a shadowed contract, and verify reaches each of the others", () => {
  const tally = { reached: 0, shadowed: 0, undecided: 0 };
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = contractDice(seed);
    const first = Array.from({ length: 2 }, random.contract);
    const others = random.changed(random.changed(first).concat(random.contract()));
    const written = [...first, ...others].map((each, index) => ({ ...each, description: `c${index}`, verify: {} }));
    const set = load(written);
    const answering = routerOf(written, set);
    const rehearsal = new Simulator(set.contracts);
    const findings = checkContracts(set, {});
    const reached = new Set(Array.from({ length: REQUESTS }, () => answering(random.request(written))?.description));
    for (const contract of set.contracts) {
      const messages = findings.filter((each) => each.contract === contract).map(({ message }) => message);
      const said = messages.join();
      if (/is shadowed|duplicate/.test(said)) {
        tally.shadowed++;
        expect(reached.has(contract.description), `seed ${seed}: ${said}`).toBe(false);
      } else if (/may be shadowed/.test(said)) {
        tally.undecided++;
      } else if (said === "") {
        tally.reached++;
        const answer = answering(rehearsal.exampleRequest(contract));
        expect(answer.response, `seed ${seed}`).toEqual(written[set.contracts.indexOf(contract)].response);
      }
    }
  }
  expect(Math.min(tally.reached, tally.shadowed)).toBeGreaterThan(SEEDS / 2);
  expect(report("check", tally)).toBeLessThan(0.02);
});
