import { javaRegex } from "../../languages/regex/regex.js";
import type { Condition, ConditionOf } from "../../model/condition.js";
import type { DecodedField, TextBounds } from "../../model/decoded-field.js";
import { all, EVERYTHING, not, opaque, textIn, type ValueSet } from "../../solver/sets.js";
import type { Approximation } from "../../solver/strings/automaton.js";
import { createLanguage, type StringLanguage } from "../../solver/strings/language.js";
import type { ConditionKind } from "../condition-kind.js";
import { withPart, withSome } from "../sets/request-sets.js";

type Field = DecodedField<Condition>;

function languageOf({ field, name, key }: Field, { test, outer, inner }: TextBounds): StringLanguage {
  const patternOf = (approximation: Approximation): { source: string; flags: string } => {
    const pattern = approximation === "outer" ? outer : inner;
    return { source: pattern === undefined ? "[]" : javaRegex(pattern).wholeSource, flags: "v" };
  };
  return createLanguage(field === "uri" ? "the parameters of a path" : `the parameter ${name}`, test, patternOf, key());
}

function fieldSet(decoded: Field): ValueSet {
  const { field, isRequired } = decoded;
  const name = field === "header" ? decoded.name.toLowerCase() : decoded.name;
  const texts = decoded.texts?.();
  const valid = texts && textIn(languageOf(decoded, texts));
  const undecidable = (): ValueSet => opaque(name ? `the parameter ${name}` : `a ${field} schema`, decoded.key());
  if (field === "uri") return valid ? withPart("uri", valid) : undecidable();
  return all([
    isRequired ? withSome(field, name, EVERYTHING) : EVERYTHING,
    valid ? not(withSome(field, name, not(valid))) : undecidable(),
  ]);
}

/** A part of the request that its file format decodes and validates, such as a parameter of an OpenAPI operation. */
export const decoded: ConditionKind<ConditionOf<"decoded">> = {
  compile({ first, decoded: field }, variables, inner) {
    const before = inner.compile(first, variables);
    return {
      test: (request, bound) => before.test(request, bound) && field.mismatches(request).length === 0,
      explain: (request) => (before.test(request) ? field.mismatches(request) : before.explain(request)),
    };
  },
  slot: ({ decoded: { field, name } }) => ({ part: field, name: field === "header" ? name.toLowerCase() : name }),
  paths: ({ first }, variables, inner) => inner.paths(first, variables),
  set: (condition, variables, inner) => all([inner.set(condition.first, variables), fieldSet(condition.decoded)]),
};
