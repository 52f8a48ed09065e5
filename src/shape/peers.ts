import { getMember, isObject, type Json, jsonType, keysOf } from "../json/value.js";
import { getOrCreate, groupBy } from "../util/collections.js";

const MOST_SORTS = 8;

const membersOf = (value: Json): Json[] => (Array.isArray(value) || isObject(value) ? Object.values(value) : []);
const sortOf = (value: Json): string =>
  isObject(value) ? Object.keys(value).join() : `${jsonType(value)} ${membersOf(value).length > 0}`;

/**
 * The values that all the items of a `like` array have at one path. The item type is learnt from all of them: if the
 * first item has `"tags": []` and the second `"tags": ["a"]`, every item's `tags` must be an array of strings. Without
 * this, anything would be like the first item's `tags`.
 */
export class Peers {
  readonly #byKey = new Map<string, Peers>();
  #members: Peers | undefined;
  #sorts: Json[] | undefined;

  constructor(readonly values: readonly Json[]) {}

  at(key: string): Peers {
    return getOrCreate(
      this.#byKey,
      key,
      () => new Peers(this.values.map((value) => getMember(value, key)).filter((value) => value !== undefined)),
    );
  }

  /** The items of these arrays, or the values of these maps, all together. */
  get members(): Peers {
    this.#members ??= new Peers(this.values.flatMap(membersOf));
    return this.#members;
  }

  /** One value for each distinct type or set of keys. */
  get sorts(): Json[] {
    this.#sorts ??= [...groupBy(this.values, sortOf).values()].slice(0, MOST_SORTS).map(([first = null]) => first);
    return this.#sorts;
  }

  get keys(): string[] {
    return this.sorts.flatMap((value) => (isObject(value) ? keysOf(value) : []));
  }
}
