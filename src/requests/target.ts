import type { Pair } from "../http/text.js";
import { decodePairs, encodeComponent, encodePairs, encodePath, splitTarget, valuesNamed } from "../http/text.js";
import { toText } from "../json/print.js";
import type { RequestConstraints } from "../match/condition-kind.js";
import { conditionSlot } from "../match/conditions.js";
import { operandText } from "../match/value-test.js";
import type { RequestField, ValueCondition } from "../model/condition.js";
import { groupBy } from "../util/collections.js";
import type { ValueContext } from "./values.js";
import { buildValue, buildValues, fillOperand } from "./values.js";

export function buildPairs(
  constraints: RequestConstraints,
  field: RequestField,
  context: ValueContext,
  preferred: (name: string) => string[] = () => [],
): Pair[] {
  const all = constraints.forField(field);
  if (all.length === 0) return [];
  return [...groupBy(all, (test) => conditionSlot(test).name).values()].flatMap((tests) => {
    const { name } = tests[0] as ValueCondition;
    return buildValues(tests, field, context, preferred(name)).map((value): Pair => [name, value]);
  });
}

/** Percent-encodes only the characters that cannot be sent in a request line. */
const encodeUnsendable = (text: string): string => text.replace(/[^!-~]+|[#"<>\\^`{}]/g, encodeComponent);

function fillAndEncode(written: string, encodeText: (text: string) => string, context: ValueContext): string {
  const pieces = context.variables.split(written);
  return pieces
    .map((piece) =>
      typeof piece === "string" ? encodeText(piece) : encodeComponent(toText(context.lookup(piece.name))),
    )
    .join("");
}

/** Builds the path, together with any query that the contract's `uri` has. */
function buildPath(tests: readonly ValueCondition[], context: ValueContext): string | undefined {
  const path = buildValue(tests, "uri", context, tests.length === 0 && context.seed === 0 ? ["/"] : []);
  if (path === undefined) return undefined;
  const literal = tests.find((test) => test.operator === "eq" && fillOperand(test, "uri", context) === path);
  if (literal?.rawUri !== undefined) return fillAndEncode(literal.rawUri, encodeUnsendable, context);
  const encodeText = (text: string): string => encodePath(text).replaceAll("%00", "%2F");
  return literal ? fillAndEncode(operandText(literal.operand), encodeText, context) : encodeText(path);
}

/** Builds the request target, which is the path and the query. */
export function buildTarget(constraints: RequestConstraints, context: ValueContext): string | undefined {
  const wholes = constraints.forField("target");
  const written =
    wholes.length > 0 ? buildValue(wholes, "target", context) : buildPath(constraints.forField("uri"), context);
  if (written === undefined) return undefined;
  const loose = buildPairs(constraints, "query", context);
  const listed = constraints.exactQueries
    .filter(([name]) => !loose.some(([given]) => given === name))
    .map(([name, test]): Pair => [name, buildValue([test], "query", context) ?? ""]);
  const wanted = [...listed, ...loose];
  if (wanted.length === 0) return written;

  // A parameter that is written in the `uri` stays as it is written, unless the constraints demand other values for its
  // name.
  const { path, query } = splitTarget(written);
  const isWanted = ([name, value]: Pair): boolean =>
    valuesNamed(wanted, name).length === 0 || valuesNamed(wanted, name).includes(value);
  const kept = query.split("&").filter((pair) => pair !== "" && decodePairs(pair).every(isWanted));
  const sent = decodePairs(kept.join("&"));
  const more = wanted.filter(([name, value]) => !valuesNamed(sent, name).includes(value));
  return `${path}?${[...kept, ...more.map((pair) => encodePairs([pair]))].join("&")}`;
}
