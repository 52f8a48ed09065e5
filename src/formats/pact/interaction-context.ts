import { parseJson } from "../../json/parse.js";
import { printJson, toText } from "../../json/print.js";
import { isNumber, isObject, type Json, type JsonKey, type JsonObject, mapLeaves, valueAt } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import { javaRegex } from "../../languages/regex/regex.js";
import { convertToTypeOf, STATE_PREFIX, VARIABLE_NAME } from "../../model/variables.js";
import { tryParse } from "../../util/errors.js";

/** What the readers of one interaction share. A `place` is a path relative to the interaction. */
export interface InteractionContext {
  refuse(message: string, place: readonly JsonKey[]): void;
  warn(message: string, place: readonly JsonKey[]): void;
  /** Marks the interaction as one that the mock serves but the verifier skips. */
  skip(reason: string, place: readonly JsonKey[]): void;
  /** Collects an example for each variable whose value comes from a provider state. */
  readonly vars: Map<string, Json>;
  /** The `params` of the interaction's provider states. */
  readonly params: ReadonlyMap<string, Json>;
}

const NAME = new RegExp(`^${VARIABLE_NAME}$`);

/** The example in the type that the generator asks for. */
function convertExample(example: Json, dataType: Json | undefined): Json {
  if (dataType === "STRING") return toText(example);
  return /^(INTEGER|DECIMAL|FLOAT)$/.test(String(dataType)) && !isNumber(example)
    ? (convertToTypeOf(0, example) ?? example)
    : example;
}

/**
 * Rewrites a ProviderState expression such as `/orders/${id}` to use contract variables, and records their examples.
 * Returns undefined if a name cannot be a variable or has no example.
 */
function textExpression(
  { expression, dataType }: JsonObject,
  example: Json,
  context: InteractionContext,
): string | undefined {
  const text = toText(expression ?? "");
  // Even pieces are literal text and odd ones are names. An expression without `${…}` is one name.
  const pieces = text.includes("${") ? text.split(/\$\{([^}]*)\}/) : ["", text, ""];
  const names = pieces.filter((_, index) => index % 2 === 1).map((name) => name.trim());
  if (!names.every((name) => NAME.test(STATE_PREFIX + name))) return undefined;
  const isWhole = pieces.length === 3 && pieces[0] === "" && pieces[2] === "";
  const pattern = pieces.map((piece, index) => (index % 2 === 1 ? "(.+?)" : quoteRegex(piece))).join("");
  const [, ...inExample] = isWhole
    ? [null, convertExample(example, dataType)]
    : (javaRegex(pattern).groups(toText(example)) ?? []);
  for (const [index, name] of names.entries()) {
    const value = inExample[index] ?? context.params.get(name);
    if (value === undefined) return undefined;
    // An example for a whole value has a JSON type, so it wins over one that was cut out of a string.
    if (isWhole || !context.vars.has(STATE_PREFIX + name)) context.vars.set(STATE_PREFIX + name, value);
  }
  return pieces.map((piece, index) => (index % 2 === 1 ? `{${STATE_PREFIX}${piece.trim()}}` : piece)).join("");
}

/** Parses an expression that is JSON apart from its `${…}`. One outside quotes becomes a string that ends in `bare`. */
const parseJsonExpression = (text: string, bare: string): Json | undefined =>
  tryParse(() =>
    parseJson(
      text.replace(/"(?:[^"\\]|\\.)*"|\$\{[^}]*\}/g, (token) =>
        token.startsWith('"') ? token : printJson(token + bare),
      ),
    ),
  );

/** The value of a ProviderState generator. The expression for an object or array may be a whole JSON document. */
export function stateExpression(written: JsonObject, example: Json, context: InteractionContext): Json | undefined {
  const bare = "\0";
  const text = toText(written.expression ?? "");
  const isDocument = /^\s*[[{]/.test(text) && (isObject(example) || Array.isArray(example));
  const document = isDocument ? parseJsonExpression(text, bare) : undefined;
  if (document === undefined) return textExpression(written, example, context);
  let isComplete = true;
  const filled = mapLeaves(document, (leaf, path) => {
    if (typeof leaf !== "string" || !leaf.includes("${")) return leaf;
    const own = { expression: leaf.replace(bare, ""), dataType: leaf.endsWith(bare) ? "RAW" : "STRING" };
    const value = textExpression(own, valueAt(example, path) ?? null, context);
    isComplete &&= value !== undefined;
    return value ?? leaf;
  });
  return isComplete ? filled : undefined;
}
