import { getMember, isNumber, type Json, type JsonKey } from "../json/value.js";
import { getOrCreate, groupBy } from "../util/collections.js";
import type { Shape } from "./shape.js";

export interface ItemPairing {
  /** For each item of the example, the index of the value that it is paired with. */
  partners: (number | undefined)[];
  /** How many values are left unpaired. */
  leftOver: number;
}

interface ItemMatcher {
  tryMatch(shape: Shape, value: Json): boolean;
  spend(steps: number): void;
}

/** A scalar that every match of an example item has at some path. It narrows down the candidates cheaply. */
interface FixedValue {
  /** A null step stands for all the items of an unordered array. */
  path: (JsonKey | null)[];
  hash: string;
}

const MAX_FIXED_VALUES = 16;
const SETUP_STEPS_PER_ITEM = 50;

const hashOfAll = (hashes: readonly (string | undefined)[]): string => hashes.toSorted().join();

/** A hash of the scalar at a path. Values that are equal there have the same hash. */
function hashAt(value: Json | undefined, path: FixedValue["path"], from = 0): string {
  const key = path[from];
  if (key === null) return Array.isArray(value) ? hashOfAll(value.map((item) => hashAt(item, path, from + 1))) : "";
  if (key !== undefined) return hashAt(getMember(value, key), path, from + 1);
  if (isNumber(value)) return String(Number(value));
  return typeof value === "object" ? "" : String(value);
}

function findFixedValues(shape: Shape, path: FixedValue["path"] = [], found: FixedValue[] = []): FixedValue[] {
  if (found.length >= MAX_FIXED_VALUES || shape.nullable || (shape.optional && path.length > 0)) return found;
  if (shape.kind === "equal") found.push({ path, hash: hashAt(shape.value, []) });
  if (shape.kind === "object")
    for (const [key, member] of shape.members) findFixedValues(member, [...path, key], found);
  if (shape.kind === "list")
    for (const [at, item] of shape.items.entries()) findFixedValues(item, [...path, at], found);
  if (shape.kind !== "bag" || shape.others) return found;
  const inner = shape.items.flatMap((item) => findFixedValues(item, [...path, null]));
  for (const alike of groupBy(inner, (each) => JSON.stringify(each.path)).values())
    if (alike[0] && alike.length === shape.items.length)
      found.push({ path: alike[0].path, hash: hashOfAll(alike.map(({ hash }) => hash)) });
  return found;
}

/** For each item, the indexes of the values that have its fixed values. Equal items share one array. */
function findCandidates(items: readonly Shape[], values: readonly Json[], matcher: ItemMatcher): (readonly number[])[] {
  const indexes = new Map<string, Map<string, number[]>>();
  return items.map((item) => {
    const fixedValues = findFixedValues(item);
    const index = getOrCreate(indexes, JSON.stringify(fixedValues.map(({ path }) => path)), () => {
      matcher.spend(values.length * fixedValues.length * 4);
      return groupBy(values.keys(), (at) => fixedValues.map(({ path }) => hashAt(values[at], path)).join("\0"));
    });
    return index.get(fixedValues.map(({ hash }) => hash).join("\0")) ?? [];
  });
}

/**
 * Pairs as many example items as possible with values that match them. This is maximum bipartite matching by augmenting
 * paths: an item gives up its value to another item if it can take a different one.
 */
export function pairItems(items: readonly Shape[], values: readonly Json[], matcher: ItemMatcher): ItemPairing {
  matcher.spend(SETUP_STEPS_PER_ITEM * items.length);
  const candidates = findCandidates(items, values, matcher);
  const partners: (number | undefined)[] = items.map(() => undefined);
  const owners = new Map<number, number>();
  // A paired value never becomes free again, so each list of candidates is searched from its first free value.
  const firstFree = new Map<readonly number[], number>();
  // Values that a failed search reached cannot lead a later search to a free value either.
  const deadEnds = new Set<number>();
  const accepts = (item: number, value: number): boolean =>
    matcher.tryMatch(items[item] as Shape, values[value] as Json);

  const freeValueFor = (item: number): number | undefined => {
    const list = candidates[item] ?? [];
    let start = firstFree.get(list) ?? 0;
    while (owners.has(list[start] ?? -1)) start++;
    firstFree.set(list, start);
    for (let at = start; at < list.length; at++) {
      const value = list[at] as number;
      if (owners.has(value)) matcher.spend(1);
      else if (accepts(item, value)) return value;
    }
    return undefined;
  };

  const place = (unpairedItem: number): void => {
    // Each value that the search has reached, with the item that would take it over.
    const claimedBy = new Map<number, number>();
    const queue = [unpairedItem];
    for (const item of queue) {
      const free = freeValueFor(item);
      if (free !== undefined) {
        augment(free, item, claimedBy);
        return;
      }
      matcher.spend(candidates[item]?.length ?? 0);
      for (const value of candidates[item] ?? []) {
        const owner = owners.get(value);
        if (owner === undefined || claimedBy.has(value) || deadEnds.has(value) || !accepts(item, value)) continue;
        claimedBy.set(value, item);
        queue.push(owner);
      }
    }
    for (const value of claimedBy.keys()) deadEnds.add(value);
  };

  const augment = (free: number, first: number, claimedBy: ReadonlyMap<number, number>): void => {
    let value: number | undefined = free;
    let item: number | undefined = first;
    while (value !== undefined && item !== undefined) {
      const released: number | undefined = partners[item];
      partners[item] = value;
      owners.set(value, item);
      value = released;
      item = claimedBy.get(released ?? -1);
    }
  };

  // A paired item never becomes unpaired, so the required items go first.
  for (const optional of [false, true])
    for (const [at, item] of items.entries()) if (item.optional === optional) place(at);
  return { partners, leftOver: values.length - owners.size };
}
