// What things are called: in paths, in keys and in the descriptions of contracts.
import type { Key } from "../json/value.js";

const ID_WORD = /^(id|ids|uuid|guid|pk)$/;
/** Keys that hold the resource itself, in an envelope. */
const WRAPPER =
  /^(data|result|item|row|record|content|value|doc|node|edge|hit|entry|payload|body|embedded|list|variable|input|param|where|filter)$/;
const PERSON = /^(user|author|owner|creator|assignee|member|customer|account|profile|by)$/;
const PERSON_ROUTE = /^(me|register|signup|login|signin|session|auth)$/;
const VERBS = new Map(
  Object.entries({ GET: "read", POST: "create", PUT: "replace", PATCH: "update", DELETE: "delete" }),
);

export const wordsOf = (name: string): string[] =>
  name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .match(/[\p{L}\d]+/gu) ?? [];

const IRREGULAR = new Map(Object.entries({ people: "person", children: "child", indices: "index", quizzes: "quiz" }));
/** Plurals that only add an s, though they end as others do. */
const ADDS_S = /(movie|cookie|calorie|cache|niche|menu|sku|[cg]pu)s$/;

function singular(noun: string): string {
  if (ADDS_S.test(noun)) return noun.slice(0, -1);
  return IRREGULAR.get(noun) ?? noun.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh|tus|lias)es$|(?<![su]|lia)s$/, "");
}

/** The kind of thing that a collection holds: "blog-posts" holds a post. */
export const kindIn = (name: string): string => singular(wordsOf(name).at(-1) ?? "");

export const isPlural = (name: string): boolean => singular(name) !== name;

export const isIdKey = (key: string): boolean => ID_WORD.test(wordsOf(key).at(-1) ?? "");

export const isCursorKey = (key: string): boolean =>
  wordsOf(key).some((word) => /^(cursor|after|before|marker|next|prev|since|continuation|token)$/.test(word));

/** A path segment that is a word of the API, and no id. */
export const isName = (segment: string): boolean => /^_?\p{L}[\p{L}_.-]*$/u.test(segment) && segment !== "api";

export const lastKey = (path: readonly Key[]): string => path.findLast((key) => typeof key === "string") ?? "";

/** What a path is about: a comment in /posts/2/comments, and a post in /posts/search. */
export function subjectOf(segments: readonly string[]): string {
  const end = segments.findLastIndex(isName);
  const start = segments.slice(0, end + 1).findLastIndex((segment) => !isName(segment));
  const words = segments.slice(start + 1, end + 1).filter((name) => !name.startsWith("_"));
  const names = words.map((name) => name.replace(/\.(json|xml)$/, ""));
  return kindIn(names.findLast(isPlural) ?? names.at(-1) ?? "");
}

/** The kind of thing whose id could stand at a path in a body or a query that is about `subject`. */
export function kindAt(path: readonly Key[], subject: string): string {
  const words = path.flatMap((key) => (typeof key === "string" ? wordsOf(key) : []));
  const named = words.filter((word) => !ID_WORD.test(word)).map(singular);
  const key = wordsOf(lastKey(path));
  const isBare = key.length === 1 && ID_WORD.test(key[0] ?? "");
  const kind = isBare ? named.findLast((word) => !WRAPPER.test(word)) : named.at(-1);
  return kind === undefined || kind === "parent" ? subject : kind;
}

/** One path for all calls says nothing of what an id in it belongs to. */
export const isGateway = (kind: string): boolean => /^(graphql|gql|rpc|jsonrpc)$/.test(kind);

/** What the variable for an id is called. */
export const idName = (kind: string): string => `${PERSON_ROUTE.test(kind) ? "user" : kind || "new"}-id`;

/** An `authorId` is the id of a user, and so is what /register hands out. */
export const isAlike = (kind: string, other: string): boolean =>
  [kind, other].every((each) => PERSON.test(each) || PERSON_ROUTE.test(each));

/** Such as `can_create_order`. In `segments`, an id is a variable. */
export function describe(method: string, segments: readonly string[], status: number): string {
  const nouns = segments.flatMap((segment, index) => {
    const next = segments[index + 1];
    const isOne = next === undefined ? status === 201 : !isName(next) && !/^v\d+$/.test(next);
    return isName(segment) ? wordsOf(isOne ? singular(segment) : segment) : [];
  });
  const verb = method === "POST" && status !== 201 ? "post" : (VERBS.get(method) ?? method.toLowerCase());
  const action = `${verb}_${nouns.join("_") || "root"}`;
  return status < 400 ? `can_${action}` : `cannot_${action}_${status}`;
}
