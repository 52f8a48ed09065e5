import { printPath } from "../json/print.js";
import type { JsonKey } from "../json/value.js";
import { memoize } from "../util/collections.js";

/** "placed" is an item that the example has at that position. "any" is one of many alike, in a list or a map. */
type Role = "named" | "placed" | "any";

const stepOf = memoize((key) => printPath([key]).slice(1), 10_000);

/** Where a walk through a value is. Its paths are worked out only for the places that are reported. */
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

  /** The general paths of the lists around it whose order counts. */
  get orderedLists(): string[] {
    if (!this.up) return [];
    return this.role === "placed" ? [...this.up.orderedLists, this.up.general] : this.up.orderedLists;
  }

  #generalStep(): string {
    if (typeof this.key === "number") return "[*]";
    return this.role === "any" ? ".*" : stepOf(this.key);
  }
}
