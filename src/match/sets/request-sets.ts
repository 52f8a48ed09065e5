// The solver models a request as one JSON object, with a member for each part that conditions read.

import { METHODS } from "node:http";
import {
  ABSENT,
  all,
  any,
  count,
  deferred,
  EVERYTHING,
  everyEntry,
  everyItem,
  exactly,
  implies,
  member,
  minLength,
  not,
  ofType,
  optional,
  PRESENT,
  textIn,
  type ValueSet,
} from "../../solver/sets.js";
import { jsPattern } from "../../solver/strings/language.js";

/**
 * `bytes` is the body in base64. `text`, `json` and `xml` are the same body, decoded or parsed. `graphql`
 * is a GraphQL call, from the body or the URL: its `meaning`, its `fragmentTypes` and its `variables`.
 */
export type SingleValuedPart = "method" | "uri" | "target" | "version" | "text" | "bytes" | "json" | "xml" | "graphql";
/** These parts map each name to an array, since a name may occur more than once. */
export type MultiValuedPart = "query" | "header" | "cookie" | "form" | "file" | "jsonPath" | "xpath" | "javaText";

export const withPart = (part: SingleValuedPart | MultiValuedPart, set: ValueSet): ValueSet =>
  member(part, all([PRESENT, set]));

/** The requests in which at least one value of a name is in a set. */
export const withSome = (part: MultiValuedPart, name: string, set: ValueSet): ValueSet =>
  withPart(part, member(name, count(set, 1)));

const USUAL_METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

const listsOf = (set: ValueSet): ValueSet => everyEntry(EVERYTHING, all([count(EVERYTHING, 1), everyItem(set)]));

/**
 * The requests that a client can send. Control characters in a path are left out: nobody sends them, and they would
 * make `.*` differ from `startsWith`.
 */
export const SENDABLE_REQUESTS = deferred(() => {
  const line = textIn(jsPattern(/^(?![ \t])[\t -~\xa0-\u2027\u202a-\u{10ffff}]*$/u));
  const hasBody = member("text", PRESENT);
  return all([
    withPart("method", any([...USUAL_METHODS, ...METHODS.filter((name) => name !== "CONNECT")].map(exactly))),
    withPart("version", any(["HTTP/1.1", "HTTP/1.0"].map(exactly))),
    withPart("uri", textIn(jsPattern(/^\/[ -~\xa0-\u2027\u202a-\u{10ffff}]*$/u))),
    withPart("target", textIn(jsPattern(/^\/[!-~]*$/u))),
    withPart("query", listsOf(ofType("string"))),
    withPart("header", listsOf(line)),
    withPart("cookie", listsOf(line)),
    member("text", optional(minLength(1))),
    implies(member("json", PRESENT), all([hasBody, member("xml", ABSENT)])),
    implies(member("xml", PRESENT), hasBody),
  ]);
});

/** The requests in which no header, parameter or other name occurs twice. */
export const WITHOUT_REPEATS = deferred(() => {
  const once = optional(everyEntry(EVERYTHING, not(count(EVERYTHING, 2))));
  return all(["query", "header", "cookie", "form", "file", "xpath", "jsonPath"].map((part) => member(part, once)));
});
