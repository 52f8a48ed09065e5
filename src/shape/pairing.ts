import { getMember, isNumber, type Json, type JsonKey } from "../json/value.js";
import { getOrCreate, groupBy } from "../util/collections.js";
import type { Shape } from "./shape.js";

export interface Pairing {
  /** For each of the example's items, the position of its partner. */
  partners: (number | undefined)[];
  /** How many values have no partner. */
  leftOver: number;
}

interface Judge {
  tries(shape: Shape, value: Json): boolean;
  spend(steps: number): void;
}

/** A plain value that every partner of an item has at a path. */
interface Landmark {
  /** Null steps into all the items of a list whose order is free. */
  path: (JsonKey | null)[];
  hash: string;
}

const MOST_LANDMARKS = 16;
/** What it costs to set up a pairing, in steps. */
const SET_UP = 50;

const hashOfAll = (hashes: readonly (string | undefined)[]): string => hashes.toSorted().join();

/** Equal values share it. */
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

/** For each item, the values that have its landmarks. Items with the same landmarks share one list. */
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

/** The largest pairing of items with values that fit them. An item gives up its partner if it can have another. */
export function pairItems(items: readonly Shape[], values: readonly Json[], judge: Judge): Pairing {
  judge.spend(SET_UP * items.length);
  const candidates = candidatesOf(items, values, judge);
  const partners: (number | undefined)[] = items.map(() => undefined);
  const owners = new Map<number, number>();
  // A value that has an owner keeps one, so each list of candidates is searched from its first free value.
  const firstFree = new Map<readonly number[], number>();
  // What a search reached without finding a free value can help no later search either.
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
    // Each value that was reached, and the item that would take it.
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

  // An item that has a partner keeps one, so those that need one go first.
  for (const optional of [false, true])
    for (const [at, item] of items.entries()) if (item.optional === optional) place(at);
  return { partners, leftOver: values.length - owners.size };
}
