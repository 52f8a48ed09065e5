import type { JsonKey } from "../../json/value.js";
import type { LengthBounds, PactMatcher, PactRuleList, PactRules } from "./matchers.js";

// In Pact a matching rule cascades: it applies to every value below its path that has no more specific rule.

export const EQUALITY: PactRuleList = { matchers: [{ kind: "equality" }], isChoice: false };

function inheritedMatchers(matcher: PactMatcher): PactMatcher[] {
  switch (matcher.kind) {
    case "eachValue":
      return matcher.matchers;
    case "type":
      return [{ kind: "type" }];
    case "values":
    case "eachKey":
    case "ignoreOrder":
    case "arrayContains":
      return [];
    default:
      return [matcher];
  }
}

function inherit({ matchers, isChoice }: PactRuleList): PactRuleList | undefined {
  const kept = matchers.flatMap(inheritedMatchers);
  return kept.length > 0 ? { matchers: kept, isChoice, isInherited: true } : undefined;
}

export const findMatcher = <K extends PactMatcher["kind"]>(
  rules: PactRules,
  kind: K,
): (PactMatcher & { kind: K }) | undefined =>
  rules.here?.matchers.find((matcher): matcher is PactMatcher & { kind: K } => matcher.kind === kind);

/** The rules for a child value. `keys` are the alternative names under which a path may refer to it. */
export function rulesBelow(rules: PactRules, ...keys: JsonKey[]): PactRules {
  const variant = findMatcher(rules, "arrayContains")?.variants.find(({ index }) => index === keys[0]);
  return variant?.rules ?? rules.below(keys, inherit);
}

/** Whether the rules accept values other than the example. */
export const allowsOtherValues = (rules: PactRules): boolean =>
  rules.here?.matchers.some(({ kind }) => kind !== "equality") ?? false;

export function lengthBounds(rules: PactRules): LengthBounds {
  const bounded = rules.here?.matchers.flatMap((each) => ("min" in each ? [each] : [])) ?? [];
  return {
    min: bounded.find(({ min }) => min !== undefined)?.min,
    max: bounded.find(({ max }) => max !== undefined)?.max,
  };
}
