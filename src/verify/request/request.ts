import { groupBy } from "../../contract/collections.js";
import type { Condition, Contract, Field, ValueCondition } from "../../contract/model.js";
import { allParts } from "../../contract/walk.js";
import { encodeComponent, encodePairs, encodePath, headerValues, type Pair, pairsToWire } from "../../http/text.js";
import { kindOf, slotOf } from "../../match/conditions.js";
import type { Slot } from "../../match/kind.js";
import { Sketch } from "../../match/kind.js";
import { MockRequest, NO_BYTES } from "../../match/request.js";
import { partKindOf } from "../../respond/parts.js";
import { seeded } from "../../syntax/regex/sample.js";
import { BOUNDARY, buildBody } from "./body.js";
import { type Attempt, operandOf, solve, solveRepeated } from "./values.js";

export interface Draft extends Attempt {
  /** Sent unless the contract says something else about them. The first is Host. */
  defaults: readonly Pair[];
  /** Also try the methods that a contract without one would accept. */
  anyMethod?: boolean;
}

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/** Takes one option of each `any_of`. A `not` builds nothing: the proof turns down what it forbids. */
function flatten(conditions: readonly Condition[], seed: number): readonly Condition[] {
  if (!conditions.some(({ kind }) => kind === "any")) return conditions;
  const random = seeded(seed);
  const pick = (each: readonly Condition[]): Condition[] =>
    each.flatMap((condition) =>
      condition.kind === "any"
        ? pick(condition.options[seed < 4 ? seed % condition.options.length : random(condition.options.length)] ?? [])
        : condition,
    );
  return pick(conditions);
}

function replaces(given: Slot, own: Slot): boolean {
  if (given.part === "body" && own.part === "form") return true;
  return given.part === own.part && (given.name === undefined || given.name === own.name);
}

/** The contract's conditions, with each part that `verify.request` gives in place of its own. */
export function withOverrides({ request, verify }: Contract, seed: number): readonly Condition[] {
  if (verify.request.length === 0) return flatten(request, seed);
  const overrides = flatten(verify.request, seed);
  const taken = overrides.map(slotOf);
  const isKept = (condition: Condition): boolean => !taken.some((slot) => replaces(slot, slotOf(condition)));
  return [...flatten(request, seed).filter(isKept), ...overrides];
}

function sketchOf(conditions: readonly Condition[]): Sketch {
  const sketch = new Sketch();
  for (const condition of conditions) kindOf(condition).sketch?.(condition, sketch);
  return sketch;
}

function pairsFor(
  sketch: Sketch,
  field: Field,
  draft: Draft,
  preferred: (name: string) => string[] = () => [],
): Pair[] {
  const all = sketch.valuesOf(field);
  if (all.length === 0) return [];
  return [...groupBy(all, (test) => slotOf(test).name).values()].flatMap((tests) => {
    const { name } = tests[0] as ValueCondition;
    return solveRepeated(tests, field, draft, preferred(name)).map((value): Pair => [name, value]);
  });
}

function buildTarget(sketch: Sketch, draft: Draft): string | undefined {
  const tests = sketch.valuesOf("uri");
  const path = solve(tests, "uri", draft, tests.length === 0 && draft.seed === 0 ? ["/"] : []);
  if (path === undefined) return undefined;
  const literal = tests.find((test) => test.operator === "eq" && operandOf(test, "uri", draft) === path)?.operand;
  const pieces = typeof literal === "string" ? draft.variables.split(literal) : [path];
  const encoded = pieces.map((piece) =>
    typeof piece === "string"
      ? encodePath(piece).replaceAll("%00", "%2F")
      : encodeComponent(draft.variables.fill(`{${piece.name}}`, draft.lookup)),
  );
  const loose = pairsFor(sketch, "query", draft);
  const listed = sketch.listed
    .filter(([name]) => !loose.some(([given]) => given === name))
    .map(([name, test]): Pair => [name, solve([test], "query", draft) ?? ""]);
  const query = encodePairs([...listed, ...loose]);
  return `${encoded.join("")}${query && "?"}${query}`;
}

/** Headers without which a provider would not give the contract's answer. */
function headersForAnswer({ response }: Contract, method: string): Pair[] {
  const asked = allParts(response).flatMap((part) => partKindOf(part).asks?.(part, method) ?? []);
  return asked.filter(([name], index) => asked.findIndex(([first]) => first === name) === index);
}

/** One attempt at a request for a contract. It is not yet proved. */
export function draftRequest(contract: Contract, draft: Draft): MockRequest | undefined {
  const conditions = withOverrides(contract, draft.seed);
  const sketch = sketchOf(conditions);
  const typeTests = sketch.valuesOf("header").filter(({ name }) => /^content-type$/i.test(name));
  const asked =
    typeTests.length > 0
      ? solveRepeated(typeTests, "header", draft)[0]?.replace(
          /^multipart\/[\w-]*(?:example)?$/,
          `multipart/form-data; boundary=${BOUNDARY}`,
        )
      : undefined;
  const hasBody = conditions.some((condition) => ["body", "form"].includes(slotOf(condition).part));
  const body = hasBody ? buildBody(sketch, { ...draft, contentType: asked }) : undefined;
  const turn = draft.anyMethod || conditions.some(({ kind }) => kind === "not") ? draft.seed % METHODS.length : 0;
  const method = solve(sketch.valuesOf("method"), "method", draft, [
    turn > 0 ? (METHODS[turn] as string) : body ? "POST" : "GET",
    ...METHODS,
  ]);
  const version = solve(sketch.valuesOf("version"), "version", draft, ["HTTP/1.1", "HTTP/1.0"]);
  const target = buildTarget(sketch, draft);
  if (method === undefined || version === undefined || target === undefined) return undefined;

  const cookies = pairsFor(sketch, "cookie", draft).map(([name, value]) => `${name}=${value}`);
  const about: Pair[] = body
    ? [
        ["Content-Type", asked?.startsWith("multipart/") ? asked : body.type],
        ["Content-Length", String(body.bytes.length)],
      ]
    : [];
  const sharedCookies = headerValues(draft.defaults, "cookie")
    .flatMap((line) => line.split(/;\s*/))
    .filter((pair) => !sketch.valuesOf("cookie").some(({ name }) => pair.startsWith(`${name}=`)));
  if (cookies.length + sharedCookies.length > 0) about.push(["Cookie", [...cookies, ...sharedCookies].join("; ")]);
  const given = draft.defaults.filter(([name]) => !/^cookie$/i.test(name));
  const offered = [
    ...given,
    ...[...about, ...headersForAnswer(contract, method)].filter(([name]) => headerValues(given, name).length === 0),
  ];
  const own = pairsFor(sketch, "header", draft, (name) => headerValues(offered, name));
  const decided = new Set(sketch.valuesOf("header").map(({ name }) => name.toLowerCase()));
  const headers = [...offered.filter(([name]) => !decided.has(name.toLowerCase())), ...own];
  // A length that is not the body's would break the request, so the proof must see the true one.
  const framed = headers.map(
    ([name, value]): Pair => [name, /^content-length$/i.test(name) ? String(body?.bytes.length ?? 0) : value],
  );
  return new MockRequest(method, target, version, pairsToWire(framed), body?.bytes ?? NO_BYTES);
}
