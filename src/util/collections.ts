/** Returns the map's value for a key. If there is none, it calls `make` and stores the result. */
export function getOrCreate<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

/** Sets a key as the newest entry of a map, and deletes the oldest entry if the map is then over its capacity. */
export function setLatest<K, V>(map: Map<K, V>, key: K, value: V, capacity: number): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > capacity) map.delete(map.keys().next().value as K);
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}

/** Collects the values of each key, in the order in which the keys first occur. */
export function groupValues<K, V>(pairs: Iterable<readonly [K, V]>): [K, V[]][] {
  const groups = new Map<K, V[]>();
  for (const [key, value] of pairs) getOrCreate(groups, key, (): V[] => []).push(value);
  return [...groups];
}

/** Wraps a single value in an array. An array is returned as it is, and null or undefined gives an empty array. */
export function toArray<T>(value: T | readonly T[] | null | undefined): readonly T[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value as T];
}

/**
 * Caches a function's results by its string argument. The cache is cleared when it is full, because some arguments come
 * from requests and would otherwise fill the memory.
 */
export function memoize<V>(make: (text: string) => V, capacity = 200_000): (text: string) => V {
  const known = new Map<string, V>();
  return (text) => {
    if (known.size >= capacity) known.clear();
    return getOrCreate(known, text, () => make(text));
  };
}

/** Finds by binary search the first index at which `isAfter` is true. It must also be true for all later items. */
export function partitionPoint<T>(items: readonly T[], isAfter: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isAfter(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Hands out names that differ from each other and from the taken ones, by adding a number: `id`, `id-2`, `id-3`. */
export class UniqueNames {
  readonly #taken: Set<string>;
  readonly #counts = new Map<string, number>();

  constructor(
    taken: Iterable<string>,
    readonly separator: string,
  ) {
    this.#taken = new Set(taken);
  }

  take(stem: string, isAllowed = (_name: string): boolean => true): string {
    let count = this.#counts.get(stem) ?? 1;
    let name = stem;
    while (this.#taken.has(name) || !isAllowed(name)) name = `${stem}${this.separator}${++count}`;
    this.#counts.set(stem, count);
    this.#taken.add(name);
    return name;
  }
}
