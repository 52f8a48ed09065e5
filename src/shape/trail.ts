import { printPath } from "../json/print.js";
import type { JsonKey } from "../json/value.js";
import { memoize } from "../util/collections.js";

/**
 * "named" is a key of the example. "placed" is an item at a fixed index. "any" is one of many similar items of an array
 * or map.
 */
type Role = "named" | "placed" | "any";

const stepOf = memoize((key) => printPath([key]).slice(1), 10_000);

/** A location in a JSON value, linked to its parent. Paths are computed only for the locations that are reported. */
export class Trail {
  #general: string | undefined;

  constructor(
    readonly up?: Trail,
    readonly key: JsonKey = "",
    readonly role: Role = "named",
  ) {}

  below(key: JsonKey, role: Role = typeof key === "number" ? "any" : "named"): Trail {
    return new Trail(this, key, role);
  }

  get depth(): number {
    return this.up ? this.up.depth + 1 : 0;
  }

  get path(): JsonKey[] {
    return this.up ? [...this.up.path, this.key] : [];
  }

  /** The path with `[*]` for each item, and `.*` for each key of a map. */
  get general(): string {
    this.#general ??= this.up ? this.up.general + this.#generalStep() : "$";
    return this.#general;
  }

  /** The wildcard paths of the enclosing arrays whose order matters. */
  get orderedLists(): string[] {
    if (!this.up) return [];
    return this.role === "placed" ? [...this.up.orderedLists, this.up.general] : this.up.orderedLists;
  }

  #generalStep(): string {
    if (typeof this.key === "number") return "[*]";
    return this.role === "any" ? ".*" : stepOf(this.key);
  }
}
