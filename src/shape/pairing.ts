import { getMember, isNumber, type Json, type JsonKey } from "../json/value.js";
import { getOrCreate, groupBy } from "../util/collections.js";
import type { Shape } from "./shape.js";

export interface Pairing {
  /** For each item of the example, the index of the value that it is paired with. */
  partners: (number | undefined)[];
  /** How many values are left unpaired. */
  leftOver: number;
}

interface Judge {
  tries(shape: Shape, value: Json): boolean;
  spend(steps: number): void;
}

/**
 * A scalar that every value matching an example item must have at some path. It narrows down the candidates cheaply.
 */
interface Landmark {
  /** A null step stands for all the items of an unordered array. */
  path: (JsonKey | null)[];
  hash: string;
}

const MOST_LANDMARKS = 16;
const SET_UP = 50;

const hashOfAll = (hashes: readonly (string | undefined)[]): string => hashes.toSorted().join();

/** A hash of the scalar at a path. Values that are equal there have the same hash. */
function hashAt(value: Json | undefined, path: Landmark["path"], from = 0): string {
  const key = path[from];
  if (key === null) return Array.isArray(value) ? hashOfAll(value.map((item) => hashAt(item, path, from + 1))) : "";
  if (key !== undefined) return hashAt(getMember(value, key), path, from + 1);
  if (isNumber(value)) return String(Number(value));
  return typeof value === "object" ? "" : String(value);
}

function landmarksOf(shape: Shape, path: Landmark["path"] = [], found: Landmark[] = []): Landmark[] {
  if (found.length >= MOST_LANDMARKS || shape.nullable || (shape.optional && path.length > 0)) return found;
  if (shape.kind === "equal") found.push({ path, hash: hashAt(shape.value, []) });
  if (shape.kind === "object") for (const [key, member] of shape.members) landmarksOf(member, [...path, key], found);
  if (shape.kind === "list") for (const [at, item] of shape.items.entries()) landmarksOf(item, [...path, at], found);
  if (shape.kind !== "bag" || shape.others) return found;
  const inner = shape.items.flatMap((item) => landmarksOf(item, [...path, null]));
  for (const alike of groupBy(inner, (each) => JSON.stringify(each.path)).values())
    if (alike[0] && alike.length === shape.items.length)
      found.push({ path: alike[0].path, hash: hashOfAll(alike.map(({ hash }) => hash)) });
  return found;
}

/**
 * For each item, the indexes of the values that have its fixed values. Items with the same fixed values share one
 * array.
 */
function candidatesOf(items: readonly Shape[], values: readonly Json[], judge: Judge): (readonly number[])[] {
  const indexes = new Map<string, Map<string, number[]>>();
  return items.map((item) => {
    const landmarks = landmarksOf(item);
    const index = getOrCreate(indexes, JSON.stringify(landmarks.map(({ path }) => path)), () => {
      judge.spend(values.length * landmarks.length * 4);
      return groupBy(values.keys(), (at) => landmarks.map(({ path }) => hashAt(values[at], path)).join("\0"));
    });
    return index.get(landmarks.map(({ hash }) => hash).join("\0")) ?? [];
  });
}

/**
 * Pairs as many example items as possible with values that match them. This is maximum bipartite matching by augmenting
 * paths: an item gives up its value to another item if it can take a different one.
 */
export function pairItems(items: readonly Shape[], values: readonly Json[], judge: Judge): Pairing {
  judge.spend(SET_UP * items.length);
  const candidates = candidatesOf(items, values, judge);
  const partners: (number | undefined)[] = items.map(() => undefined);
  const owners = new Map<number, number>();
  // A paired value never becomes free again, so each list of candidates is searched from its first free value.
  const firstFree = new Map<readonly number[], number>();
  // Values that a failed search reached cannot lead a later search to a free value either.
  const deadEnds = new Set<number>();
  const accepts = (item: number, value: number): boolean => judge.tries(items[item] as Shape, values[value] as Json);

  const freeValueFor = (item: number): number | undefined => {
    const list = candidates[item] ?? [];
    let start = firstFree.get(list) ?? 0;
    while (owners.has(list[start] ?? -1)) start++;
    firstFree.set(list, start);
    for (let at = start; at < list.length; at++) {
      const value = list[at] as number;
      if (owners.has(value)) judge.spend(1);
      else if (accepts(item, value)) return value;
    }
    return undefined;
  };

  const place = (newcomer: number): void => {
    // Each value that the search has reached, with the item that would take it over.
    const takers = new Map<number, number>();
    const queue = [newcomer];
    for (const item of queue) {
      const free = freeValueFor(item);
      if (free !== undefined) {
        handOver(free, item, takers);
        return;
      }
      judge.spend(candidates[item]?.length ?? 0);
      for (const value of candidates[item] ?? []) {
        const owner = owners.get(value);
        if (owner === undefined || takers.has(value) || deadEnds.has(value) || !accepts(item, value)) continue;
        takers.set(value, item);
        queue.push(owner);
      }
    }
    for (const value of takers.keys()) deadEnds.add(value);
  };

  const handOver = (free: number, first: number, takers: ReadonlyMap<number, number>): void => {
    let value: number | undefined = free;
    let item: number | undefined = first;
    while (value !== undefined && item !== undefined) {
      const released: number | undefined = partners[item];
      partners[item] = value;
      owners.set(value, item);
      value = released;
      item = takers.get(released ?? -1);
    }
  };

  // A paired item never becomes unpaired, so the required items go first.
  for (const optional of [false, true])
    for (const [at, item] of items.entries()) if (item.optional === optional) place(at);
  return { partners, leftOver: values.length - owners.size };
}
