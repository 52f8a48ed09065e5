import { getMember, isObject, type Json, jsonType, keysOf } from "../json/value.js";
import { getOrCreate, groupBy } from "../util/collections.js";

const MOST_SORTS = 8;

const membersOf = (value: Json): Json[] => (Array.isArray(value) || isObject(value) ? Object.values(value) : []);
const sortOf = (value: Json): string =>
  isObject(value) ? Object.keys(value).join() : `${jsonType(value)} ${membersOf(value).length > 0}`;

/**
 * The values that the items of a like list have at one place. Where one item says nothing, with an empty list or by lacking
 * a key, the others speak for it. Otherwise anything would be like that item.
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

  /** All their items, or all the values of their maps. */
  get members(): Peers {
    this.#members ??= new Peers(this.values.flatMap(membersOf));
    return this.#members;
  }

  /** One value of each sort. */
  get sorts(): Json[] {
    this.#sorts ??= [...groupBy(this.values, sortOf).values()].slice(0, MOST_SORTS).map(([first = null]) => first);
    return this.#sorts;
  }

  get keys(): string[] {
    return this.sorts.flatMap((value) => (isObject(value) ? keysOf(value) : []));
  }
}
