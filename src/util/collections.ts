/** The entry for a key, made on first use. */
export function ensure<K, V>(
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

/** Keeps a map in order of time, and drops its oldest entry once it is full. */
export function setLatest<K, V>(map: Map<K, V>, key: K, value: V, capacity: number): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > capacity) map.delete(map.keys().next().value as K);
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) ensure(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}

/** A value, a list or nothing, as a list. */
export function listOf<T>(value: T | readonly T[] | null | undefined): readonly T[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value as T];
}

/** Remembers results by their text. It forgets them all when full, since some texts come from requests. */
export function memoize<V>(make: (text: string) => V, capacity = 200_000): (text: string) => V {
  const known = new Map<string, V>();
  return (text) => {
    if (known.size >= capacity) known.clear();
    return ensure(known, text, () => make(text));
  };
}

/** The first index at which `isAfter` holds, in a list where it holds for all later items. */
export function partitionPoint<T>(items: readonly T[], isAfter: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isAfter(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}
