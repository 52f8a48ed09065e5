import type { JsonKey } from "../../json/value.js";
import type { Bounds, Matcher, RuleList, Rules } from "./matchers.js";

// A rule of Pact's reaches all the values below its own, until one has a rule that fits it better.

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

/** The rules of a member, which may go by several names. */
export function rulesBelow(rules: Rules, ...keys: JsonKey[]): Rules {
  const variant = matcherOfKind(rules, "arrayContains")?.variants.find(({ index }) => index === keys[0]);
  return variant?.rules ?? rules.below(keys, inherit);
}

/** Whether other values than the example may stand here. */
export const isLoose = (rules: Rules): boolean => rules.here?.matchers.some(({ kind }) => kind !== "equality") ?? false;

export function boundsOf(rules: Rules): Bounds {
  const bounded = rules.here?.matchers.flatMap((each) => ("min" in each ? [each] : [])) ?? [];
  return {
    min: bounded.find(({ min }) => min !== undefined)?.min,
    max: bounded.find(({ max }) => max !== undefined)?.max,
  };
}
