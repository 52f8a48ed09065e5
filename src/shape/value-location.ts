import { printPath } from "../json/print.js";
import type { JsonKey } from "../json/value.js";
import { memoize } from "../util/collections.js";

/** "named" is a key of the example, "placed" an item at a fixed index, and "any" one of many similar members. */
type MemberRole = "named" | "placed" | "any";

const printStep = memoize((key) => printPath([key]).slice(1), 10_000);

/** A location in a JSON value, linked to its parent. Paths are computed only for the locations that are reported. */
export class ValueLocation {
  #wildcardPath: string | undefined;

  constructor(
    readonly parent?: ValueLocation,
    readonly key: JsonKey = "",
    readonly role: MemberRole = "named",
  ) {}

  child(key: JsonKey, role: MemberRole = typeof key === "number" ? "any" : "named"): ValueLocation {
    return new ValueLocation(this, key, role);
  }

  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  get path(): JsonKey[] {
    return this.parent ? [...this.parent.path, this.key] : [];
  }

  /** The path with `[*]` for each item, and `.*` for each key of a map. */
  get wildcardPath(): string {
    this.#wildcardPath ??= this.parent ? this.parent.wildcardPath + this.#wildcardStep() : "$";
    return this.#wildcardPath;
  }

  /** The wildcard paths of the enclosing arrays whose order matters. */
  get orderedLists(): string[] {
    if (!this.parent) return [];
    return this.role === "placed" ? [...this.parent.orderedLists, this.parent.wildcardPath] : this.parent.orderedLists;
  }

  #wildcardStep(): string {
    if (typeof this.key === "number") return "[*]";
    return this.role === "any" ? ".*" : printStep(this.key);
  }
}
