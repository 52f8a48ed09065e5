import { canonicalJson, printJson, printPath, toText } from "../../json/print.js";
import {
  entriesOf,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  jsonType,
  mapLeaves,
  mapValues,
  objectFrom,
} from "../../json/value.js";
import type { RulesDefinition } from "../../model/rule.js";
import { definitionShape } from "../../shape/contract-shapes.js";
import { matchesShape } from "../../shape/matcher.js";
import type { Shape } from "../../shape/shape.js";
import { toJsonSchema } from "../../shape/to-json-schema.js";
import { groupRuleTerms, type PathTerms, prefixPaths } from "../rule-terms.js";
import { allowsOtherValues, EQUALITY, findMatcher, lengthBounds, rulesBelow } from "./cascade.js";
import type { PactMatcher, PactRules } from "./matchers.js";
import { PathTree } from "./path-tree.js";
import { matcherPattern, textPattern } from "./text-rules.js";

// In this file a term's path is relative to the current value: "" for the value itself, or ".id" or "[*]" below it.
const here = (...terms: Json[]): PathTerms => terms.map((term) => ["", term]);
const stepTo = (key: JsonKey): string => printPath([key]).slice(1);
const typesOf = (value: Json): string => canonicalJson(mapLeaves(value, jsonType));

/** A key that no path can name. It is used to look up the rules for keys that the example lacks. */
const OTHER_KEY = "\0";

function leafTerms(matcher: PactMatcher, example: Json, isInherited: boolean): Json[] {
  switch (matcher.kind) {
    case "equality":
      return ["exact"];
    case "integer":
      return [{ type: "integer", decimal: false }];
    case "null":
    case "decimal":
    case "number":
      return [matcher.kind];
    case "boolean":
      return [{ enum: [true, false, "true", "false"] }];
    case "notEmpty":
      return typeof example === "string" && (example !== "" || !isInherited) ? ["like", "notEmpty"] : ["like"];
    case "pattern":
      return [{ ...(matcher.title && { title: matcher.title }), matches: matcher.pattern }];
    case "regex":
    case "contentType":
      return [{ matches: matcherPattern(matcher, toText(example)) }];
    default:
      return ["like"];
  }
}

/** Pact's `equality` compares a whole object or array, so no object in it may have more keys, even in a response. */
function noOtherKeys(example: Json): JsonObject | true {
  if (isObject(example)) return { properties: mapValues(example, noOtherKeys), additionalProperties: false };
  const prefixItems = Array.isArray(example) ? example.map(noOtherKeys) : [];
  return prefixItems.some(isObject) ? { prefixItems } : true;
}

function sizeTerms(rules: PactRules): JsonObject[] {
  const { min, max } = lengthBounds(rules);
  const size = { ...(min ? { minItems: min } : {}), ...(max === undefined ? {} : { maxItems: max }) };
  return Object.keys(size).length > 0 ? [size] : [];
}

/** Translates Pact's matching rules into our rule words, or into JSON Schema where no word means the same. */
class JsonRuleTranslator {
  /** `extraKeys` is true for a response, which may have more keys than its example, and false for a request. */
  constructor(readonly extraKeys: boolean) {}

  /** `isLike` says whether a `like` rule that was written for a parent already covers this value. */
  value(example: Json, rules: PactRules, isLike: boolean): PathTerms {
    if (rules.isEmpty) return isLike ? here("exact") : [];
    const { matchers, isChoice, isInherited = false } = rules.here ?? EQUALITY;
    if (isChoice && matchers.length > 1) return this.#choice(example, rules, matchers, isLike);
    if (!Array.isArray(example) && !isObject(example)) {
      const terms = [...new Set(matchers.flatMap((matcher) => leafTerms(matcher, example, isInherited)))];
      return terms.length === 1 && terms[0] === (isLike ? "like" : "exact") ? [] : here(...terms);
    }
    if (findMatcher(rules, "equality")) {
      const closed = this.extraKeys && noOtherKeys(example);
      return isObject(closed) ? here("exact", closed) : here(...(isLike ? ["exact"] : []));
    }
    const needsContent = findMatcher(rules, "notEmpty") && (!isInherited || Object.keys(example).length > 0);
    const terms = Array.isArray(example) ? this.#list(example, rules, isLike) : this.#object(example, rules, isLike);
    return needsContent ? [...terms, ...here("notEmpty")] : terms;
  }

  #shape(example: Json, rules: PactRules): Shape {
    return definitionShape(example, jsonRules(example, rules, this.extraKeys), { extraKeys: this.extraKeys });
  }

  #schema(example: Json, rules: PactRules): Json {
    return toJsonSchema(this.#shape(example, rules)).schema;
  }

  #choice(example: Json, rules: PactRules, matchers: PactMatcher[], isLike: boolean): PathTerms {
    const only = (...kept: PactMatcher[]): PactRules => rules.withHere({ matchers: kept, isChoice: true });
    const others = matchers.filter(({ kind }) => kind !== "null");
    if (others.length > 0 && others.length < matchers.length)
      return [...this.value(example, only(...others), isLike), ...here("nullable")];
    return here({ anyOf: matchers.map((matcher) => this.#schema(example, only(matcher))) });
  }

  #members(members: [JsonKey, Json][], rules: PactRules, isLike: boolean): PathTerms {
    return members.flatMap(([key, item]) => prefixPaths(stepTo(key), this.value(item, rulesBelow(rules, key), isLike)));
  }

  /** The terms that fit all members alike, if there are any. Pact compares extra members with the first example. */
  #commonTerms(members: [JsonKey, Json][], other: JsonKey, rules: PactRules): PathTerms | undefined {
    const first = members[0]?.[1];
    if (first === undefined) return [];
    const terms = this.value(first, rulesBelow(rules, other), true);
    const signature = terms.some(([, term]) => term === "exact") ? canonicalJson : typesOf;
    const isAlike = ([key, item]: [JsonKey, Json]): boolean =>
      signature(item) === signature(first) &&
      printJson(this.value(item, rulesBelow(rules, key), true)) === printJson(terms);
    return members.every(isAlike) ? terms : undefined;
  }

  #schemas(members: [JsonKey, Json][], rules: PactRules): [string, Json][] {
    return members.map(([key, item]) => [String(key), this.#schema(item, rulesBelow(rules, key))]);
  }

  #object(example: JsonObject, rules: PactRules, isLike: boolean): PathTerms {
    const members = entriesOf(example);
    const [key = "", first] = members[0] ?? [];
    const eachKey = findMatcher(rules, "eachKey")?.matchers;
    const pattern = eachKey && textPattern(PathTree.of([[[], { matchers: eachKey, isChoice: false }]]), key);
    const names: JsonObject = pattern === undefined ? {} : { propertyNames: { matches: pattern } };
    const isMap = findMatcher(rules, "values") ?? findMatcher(rules, "eachValue");
    if (!isMap && !eachKey) {
      const startsLike = !isLike && findMatcher(rules, "type") !== undefined;
      return [...(startsLike ? here("like") : []), ...this.#members(members, rules, isLike || startsLike)];
    }
    const common = isMap && this.#commonTerms(members, OTHER_KEY, rules);
    if (common)
      return [...here("map", ...(eachKey ? [{ type: "object", ...names }] : [])), ...prefixPaths(".*", common)];
    const additionalProperties =
      isMap && first !== undefined ? this.#schema(first, rulesBelow(rules, OTHER_KEY)) : true;
    return here({
      type: "object",
      ...names,
      properties: objectFrom(this.#schemas(members, rules)),
      additionalProperties,
    });
  }

  #list(example: Json[], rules: PactRules, isLike: boolean): PathTerms {
    const items = [...example.entries()];
    const size = sizeTerms(rules);
    const reset = isLike ? ["exact"] : [];
    const variants = findMatcher(rules, "arrayContains")?.variants;
    if (variants?.length) {
      // Pact lets one item satisfy several variants, while our `contains` needs a separate item for each.
      const wanted = variants.map(({ index, rules: own }) => [example[index] ?? null, own] as const);
      const isOneEach = wanted.length === example.length && variants.every(({ index }, at) => index === at);
      if (!isOneEach || this.#variantsOverlap(wanted))
        return here({ type: "array", allOf: wanted.map(([item, own]) => ({ contains: this.#schema(item, own) })) });
    }
    if (variants || findMatcher(rules, "ignoreOrder")) {
      const word = variants || size.length > 0 ? "contains" : "anyOrder";
      return [...here(word, ...size), ...this.#members(items, rules, isLike)];
    }
    if (!allowsOtherValues(rules)) return [...here(...reset), ...this.#members(items, rules, false)];
    const common = this.#commonTerms(items, example.length, rules);
    if (common) return [...(isLike && size.length === 0 ? [] : here("like", ...size)), ...prefixPaths("[*]", common)];
    const prefixItems = this.#schemas(items, rules).map(([, schema]) => schema);
    const rest = this.#schema(example[0] ?? null, rulesBelow(rules, example.length));
    return here({ type: "array", prefixItems, items: rest, ...size[0] });
  }

  /** Whether the example of one `arrayContains` variant also matches another variant. */
  #variantsOverlap(wanted: readonly (readonly [Json, PactRules])[]): boolean {
    return wanted.some(([item, own], index) => {
      const shape = this.#shape(item, own);
      return wanted.some(([other], at) => at !== index && matchesShape(shape, other));
    });
  }
}

/** Pact's rules for a JSON body, as `verify.match` or `json_match`. */
export function jsonRules(example: Json, rules: PactRules, extraKeys: boolean): RulesDefinition | undefined {
  return groupRuleTerms(prefixPaths("$", new JsonRuleTranslator(extraKeys).value(example, rules, false)));
}
