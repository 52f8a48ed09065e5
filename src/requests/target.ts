import type { Pair } from "../http/text.js";
import { decodePairs, encodeComponent, encodePairs, encodePath, splitTarget, valuesNamed } from "../http/text.js";
import { textOf } from "../json/print.js";
import { slotOf } from "../match/conditions.js";
import type { Sketch } from "../match/kind.js";
import { textSample } from "../match/value-test.js";
import type { Field, ValueCondition } from "../model/model.js";
import { groupBy } from "../util/collections.js";
import type { Attempt } from "./values.js";
import { operandOf, solve, solveRepeated } from "./values.js";

export function pairsFor(
  sketch: Sketch,
  field: Field,
  attempt: Attempt,
  preferred: (name: string) => string[] = () => [],
): Pair[] {
  const all = sketch.valuesOf(field);
  if (all.length === 0) return [];
  return [...groupBy(all, (test) => slotOf(test).name).values()].flatMap((tests) => {
    const { name } = tests[0] as ValueCondition;
    return solveRepeated(tests, field, attempt, preferred(name)).map((value): Pair => [name, value]);
  });
}

/** Percent-encodes only the characters that cannot be sent in a request line. */
const sendable = (text: string): string => text.replace(/[^!-~]+|[#"<>\\^`{}]/g, encodeComponent);

function filledIn(written: string, encodeText: (text: string) => string, attempt: Attempt): string {
  const pieces = attempt.variables.split(written);
  return pieces
    .map((piece) =>
      typeof piece === "string" ? encodeText(piece) : encodeComponent(textOf(attempt.lookup(piece.name))),
    )
    .join("");
}

/** Builds the path, together with any query that the contract's `uri` has. */
function buildPath(tests: readonly ValueCondition[], attempt: Attempt): string | undefined {
  const path = solve(tests, "uri", attempt, tests.length === 0 && attempt.seed === 0 ? ["/"] : []);
  if (path === undefined) return undefined;
  const literal = tests.find((test) => test.operator === "eq" && operandOf(test, "uri", attempt) === path);
  if (literal?.spelling !== undefined) return filledIn(literal.spelling, sendable, attempt);
  const encodeText = (text: string): string => encodePath(text).replaceAll("%00", "%2F");
  return literal ? filledIn(textSample(literal.operand), encodeText, attempt) : encodeText(path);
}

/** Builds the request target, which is the path and the query. */
export function buildTarget(sketch: Sketch, attempt: Attempt): string | undefined {
  const wholes = sketch.valuesOf("target");
  const written = wholes.length > 0 ? solve(wholes, "target", attempt) : buildPath(sketch.valuesOf("uri"), attempt);
  if (written === undefined) return undefined;
  const loose = pairsFor(sketch, "query", attempt);
  const listed = sketch.listed
    .filter(([name]) => !loose.some(([given]) => given === name))
    .map(([name, test]): Pair => [name, solve([test], "query", attempt) ?? ""]);
  const wanted = [...listed, ...loose];
  if (wanted.length === 0) return written;

  // A parameter that is written in the `uri` stays as it is written, unless the constraints demand other values for its
  // name.
  const { path, query } = splitTarget(written);
  const isWanted = ([name, value]: Pair): boolean =>
    valuesNamed(wanted, name).length === 0 || valuesNamed(wanted, name).includes(value);
  const spelt = query.split("&").filter((pair) => pair !== "" && decodePairs(pair).every(isWanted));
  const sent = decodePairs(spelt.join("&"));
  const more = wanted.filter(([name, value]) => !valuesNamed(sent, name).includes(value));
  return `${path}?${[...spelt, ...more.map((pair) => encodePairs([pair]))].join("&")}`;
}
