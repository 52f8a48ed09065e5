import { getMember, isObject, type Json, jsonType, keysOf } from "../json/value.js";
import { getOrCreate, groupBy } from "../util/collections.js";

const MAX_VARIANTS = 8;

const membersOf = (value: Json): Json[] => (Array.isArray(value) || isObject(value) ? Object.values(value) : []);
const variantKey = (value: Json): string =>
  isObject(value) ? Object.keys(value).join() : `${jsonType(value)} ${membersOf(value).length > 0}`;

/**
 * The values that all the items of a `like` array have at one path. The item type is learnt from all of them: if the
 * first item has `"tags": []` and the second `"tags": ["a"]`, every item's `tags` must be an array of strings. Without
 * this, anything would be like the first item's `tags`.
 */
export class SiblingValues {
  readonly #byKey = new Map<string, SiblingValues>();
  #members: SiblingValues | undefined;
  #variants: Json[] | undefined;

  constructor(readonly values: readonly Json[]) {}

  at(key: string): SiblingValues {
    return getOrCreate(
      this.#byKey,
      key,
      () => new SiblingValues(this.values.map((value) => getMember(value, key)).filter((value) => value !== undefined)),
    );
  }

  /** The items of these arrays, or the values of these maps, all together. */
  get members(): SiblingValues {
    this.#members ??= new SiblingValues(this.values.flatMap(membersOf));
    return this.#members;
  }

  /** One value for each distinct type or set of keys. */
  get variants(): Json[] {
    this.#variants ??= [...groupBy(this.values, variantKey).values()]
      .slice(0, MAX_VARIANTS)
      .map(([first = null]) => first);
    return this.#variants;
  }

  get keys(): string[] {
    return this.variants.flatMap((value) => (isObject(value) ? keysOf(value) : []));
  }
}
