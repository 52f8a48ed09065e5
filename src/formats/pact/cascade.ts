import type { JsonKey } from "../../json/value.js";
import type { Bounds, Matcher, RuleList, Rules } from "./matchers.js";

// In Pact a matching rule cascades: it applies to every value below its path that has no more specific rule.

export const EQUALITY: RuleList = { matchers: [{ kind: "equality" }], isChoice: false };

function passedOn(matcher: Matcher): Matcher[] {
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

function inherit({ matchers, isChoice }: RuleList): RuleList | undefined {
  const kept = matchers.flatMap(passedOn);
  return kept.length > 0 ? { matchers: kept, isChoice, isInherited: true } : undefined;
}

export const matcherOfKind = <K extends Matcher["kind"]>(rules: Rules, kind: K): (Matcher & { kind: K }) | undefined =>
  rules.here?.matchers.find((matcher): matcher is Matcher & { kind: K } => matcher.kind === kind);

/** The rules for a child value. `keys` are the alternative names under which a path may refer to it. */
export function rulesBelow(rules: Rules, ...keys: JsonKey[]): Rules {
  const variant = matcherOfKind(rules, "arrayContains")?.variants.find(({ index }) => index === keys[0]);
  return variant?.rules ?? rules.below(keys, inherit);
}

/** Whether the rules accept values other than the example. */
export const isLoose = (rules: Rules): boolean => rules.here?.matchers.some(({ kind }) => kind !== "equality") ?? false;

export function boundsOf(rules: Rules): Bounds {
  const bounded = rules.here?.matchers.flatMap((each) => ("min" in each ? [each] : [])) ?? [];
  return {
    min: bounded.find(({ min }) => min !== undefined)?.min,
    max: bounded.find(({ max }) => max !== undefined)?.max,
  };
}
