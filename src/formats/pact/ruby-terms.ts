import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  objectFrom,
} from "../../json/value.js";

// Before V2, Ruby's Pact wrote its matchers into the examples, as objects with a `json_class`.

export type MatcherCallback = (path: readonly JsonKey[], matcher: JsonObject) => void;

/** Decodes the bit mask in which Ruby stores a pattern's flags. */
const flagsOf = (bits: Json | undefined): string => [..."ixm"].filter((_, at) => Number(bits) & (1 << at)).join("");

/** Returns the example without its matchers, and reports each with its path, in which "*" is any item. */
export function extractRubyMatchers(value: Json, onMatcher: MatcherCallback, path: JsonKey[] = []): Json {
  if (Array.isArray(value)) return value.map((item, index) => extractRubyMatchers(item, onMatcher, [...path, index]));
  if (!isObject(value)) return value;
  const { json_class: type, contents = null, data } = value;
  if (type === "Pact::SomethingLike") {
    onMatcher(path, { match: "type" });
    return extractRubyMatchers(contents, onMatcher, path);
  }
  if (type === "Pact::ArrayLike") {
    onMatcher(path, { match: "type", min: value.min ?? 1 });
    return [extractRubyMatchers(contents, onMatcher, [...path, "*"])];
  }
  if (type === "Pact::Term") {
    const matcher = getMember(data, "matcher");
    const flags = flagsOf(getMember(matcher, "o"));
    onMatcher(path, { regex: `${flags && `(?${flags})`}${getMember(matcher, "s")}` });
    return getMember(data, "generate") ?? null;
  }
  return objectFrom(entriesOf(value).map(([key, item]) => [key, extractRubyMatchers(item, onMatcher, [...path, key])]));
}
