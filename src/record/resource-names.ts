// This file guesses which resource a path or a key is about, such as "post", and makes names from that.

import type { JsonKey } from "../json/value.js";
import { isIdKey, lastKey, wordsOf } from "../model/value-heuristics.js";

/** Keys that only wrap the resource itself, as "data" does. */
const WRAPPER =
  /^(data|result|item|row|record|content|value|doc|node|edge|hit|entry|payload|body|embedded|list|variable|input|param|where|filter)$/;
const PERSON = /^(user|author|owner|creator|assignee|member|customer|account|profile|by)$/;
const PERSON_ROUTE = /^(me|register|signup|login|signin|session|auth)$/;
const VERBS = new Map(
  Object.entries({ GET: "read", POST: "create", PUT: "replace", PATCH: "update", DELETE: "delete" }),
);

const IRREGULAR = new Map(Object.entries({ people: "person", children: "child", indices: "index", quizzes: "quiz" }));
/** Plurals that only add an s, although the rules below would remove more or nothing from them. */
const ADDS_S = /(movie|cookie|calorie|cache|niche|menu|sku|[cg]pu)s$/;

function singular(noun: string): string {
  if (ADDS_S.test(noun)) return noun.slice(0, -1);
  return IRREGULAR.get(noun) ?? noun.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh|tus|lias)es$|(?<![su]|lia)s$/, "");
}

/** Returns the resource that a collection has: "post" for "blog-posts". */
export const resourceName = (name: string): string => singular(wordsOf(name).at(-1) ?? "");

export const isPlural = (name: string): boolean => singular(name) !== name;

/** Whether a path segment is a fixed word of the API, and not an id. */
export const isPathWord = (segment: string): boolean => /^_?\p{L}[\p{L}_.-]*$/u.test(segment) && segment !== "api";

/** Returns the resource that a path is about: "comment" for /posts/2/comments, and "post" for /posts/search. */
export function resourceOfPath(segments: readonly string[]): string {
  const end = segments.findLastIndex(isPathWord);
  const start = segments.slice(0, end + 1).findLastIndex((segment) => !isPathWord(segment));
  const words = segments.slice(start + 1, end + 1).filter((name) => !name.startsWith("_"));
  const names = words.map((name) => name.replace(/\.(json|xml)$/, ""));
  return resourceName(names.findLast(isPlural) ?? names.at(-1) ?? "");
}

/** Returns the resource whose id could be at a path in a body or a query. The exchange is about `subject`. */
export function resourceOfKey(path: readonly JsonKey[], subject: string): string {
  const words = path.flatMap((key) => (typeof key === "string" ? wordsOf(key) : []));
  const named = words.filter((word) => !isIdKey(word)).map(singular);
  const key = wordsOf(lastKey(path));
  const isBare = key.length === 1 && isIdKey(key[0] ?? "");
  const kind = isBare ? named.findLast((word) => !WRAPPER.test(word)) : named.at(-1);
  return kind === undefined || kind === "parent" ? subject : kind;
}

/** Whether this is one endpoint for all calls, such as /graphql, whose path names no resource. */
export const isRpcEndpoint = (kind: string): boolean => /^(graphql|gql|rpc|jsonrpc)$/.test(kind);

/** Returns the name of the variable for a resource's id. */
export const idVariableName = (kind: string): string => `${PERSON_ROUTE.test(kind) ? "user" : kind || "new"}-id`;

/** Whether both resources are people. An `authorId` is the id of a user, and so is the id that /register returns. */
export const areBothPeople = (kind: string, other: string): boolean =>
  [kind, other].every((each) => PERSON.test(each) || PERSON_ROUTE.test(each));

/** Makes a description such as `can_create_order`. In `segments`, each id is already replaced by its variable. */
export function makeDescription(method: string, segments: readonly string[], status: number): string {
  const nouns = segments.flatMap((segment, index) => {
    const next = segments[index + 1];
    const isOne = next === undefined ? status === 201 : !isPathWord(next) && !/^v\d+$/.test(next);
    return isPathWord(segment) ? wordsOf(isOne ? singular(segment) : segment) : [];
  });
  const verb = method === "POST" && status !== 201 ? "post" : (VERBS.get(method) ?? method.toLowerCase());
  const action = `${verb}_${nouns.join("_") || "root"}`;
  return status < 400 ? `can_${action}` : `cannot_${action}_${status}`;
}
