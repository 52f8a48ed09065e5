import type { Place } from "../json/place.js";
import { getMember, isNumber, isObject, type Json, type JsonKey, jsonType, keysOf, objectFrom } from "../json/value.js";
import type { Rule } from "../model/rule.js";
import { getOrCreate } from "../util/collections.js";
import { eitherOf } from "./alternatives.js";
import {
  admits,
  advance,
  type Cursor,
  containerOf,
  cursorsOf,
  demandedBy,
  type Member,
  namedBy,
  names,
  OTHER_ITEM,
  OTHER_KEY,
  positionsIn,
} from "./cursor.js";
import { Peers } from "./peers.js";
import { absentAt, type Kind, type Shape, shapeOf, unmarked } from "./shape.js";
import { applyRules, keyOfSpot, type Spot, splitByFilter } from "./spot.js";

export interface ShapeOptions {
  /** Where the example is written. */
  at: Place;
  /** Whether objects may have keys that the example lacks, as they may with `necessity`. */
  extraKeys?: boolean | ((example: Json) => boolean);
  /**
   * How a value without a rule is compared. In Moco's `struct`, null accepts any value, and an array's items must be
   * like its first.
   */
  unruled?: "equal" | "like" | "struct";
  /** Whether a string of the example is a placeholder, such as a variable, and not a literal. */
  isPlaceholder?: (text: string) => boolean;
  /** Called for each node of the example that a rule reaches. */
  onSpot?: (spot: Spot) => void;
}

/**
 * Compiles an example and its rules into a shape, which is the set of values that they allow. The example is walked
 * from the top, and each rule's JSONPath is followed alongside it by a cursor. Without an example, only the rules
 * count.
 */
export function compileShape(example: Json | undefined, rules: readonly Rule[], options: ShapeOptions): Shape {
  const mode = (options.unruled ?? "equal") === "equal" ? "equal" : "like";
  return new Compiler(options).shape({ example, cursors: cursorsOf(rules), mode, isRequired: true, at: options.at });
}

function keysNamedBy(cursors: readonly Cursor[]): string[] {
  const keys: string[] = [];
  for (const cursor of cursors) for (const key of namedBy(cursor)) if (typeof key === "string") keys.push(key);
  return keys;
}

const positions = (count: number): number[] => [...new Array(count).keys()];

const lengthOf = (example: Json | undefined): number => (Array.isArray(example) ? example.length : 0);

function objectOf(members: ReadonlyMap<string, Shape>, rest: Shape): Kind {
  let required = 0;
  for (const member of members.values()) if (!member.optional) required++;
  return { kind: "object", members, required, rest };
}

class Compiler {
  constructor(readonly options: ShapeOptions) {}

  shape(spot: Spot): Shape {
    if (spot.cursors.length === 0) return shapeOf(this.#kind(spot), unmarked(spot.example, spot.at), !spot.isRequired);
    const split = splitByFilter(spot);
    if (split) {
      const passing = this.shape(split.passing);
      const failing = this.shape(split.failing);
      return { ...split.marks, optional: failing.optional, kind: "when", filter: split.filter, passing, failing };
    }
    this.options.onSpot?.(spot);
    const { words, marks, rest } = applyRules(spot);
    if (words.has("absent")) return absentAt(marks.at);
    if (words.has("map")) return shapeOf(this.#map(rest), marks);
    if (!words.has("anyOrder") && !words.has("contains")) return shapeOf(this.#kind(rest), marks);
    const others = !words.has("anyOrder");
    const reaching = rest.cursors.filter(({ steps }) => others && steps[0]?.kind === "descend");
    const each =
      reaching.length > 0
        ? this.#member({ ...rest, cursors: reaching, mode: "free" }, OTHER_ITEM, undefined, true)
        : undefined;
    return shapeOf({ kind: "bag", items: this.#items(rest), others, each }, marks);
  }

  #kind(spot: Spot): Kind {
    const { example, mode, cursors } = spot;
    if (example === undefined || mode === "free") return this.#free(spot);
    const container = containerOf(cursors);
    // The rules address members that the example's type cannot have, so the rules win over the example.
    if (container && example !== null && container !== jsonType(example))
      return this.#free({ ...spot, example: undefined });
    if (Array.isArray(example) && mode === "like") return this.#likeList(spot);
    if (Array.isArray(example)) return { kind: "list", items: this.#items(spot), rest: this.#member(spot, OTHER_ITEM) };
    const { extraKeys = false } = this.options;
    if (isObject(example))
      return this.#object(spot, keysOf(example), typeof extraKeys === "function" ? extraKeys(example) : extraKeys);
    if (typeof example === "string" && this.options.isPlaceholder?.(example))
      return { kind: "placeholder", text: example, like: mode === "like" };
    if (mode === "equal") return { kind: "equal", value: example };
    if (example === null) return this.options.unruled === "struct" ? { kind: "any" } : { kind: "type", type: "null" };
    if (isNumber(example)) return { kind: "type", type: "number" };
    return { kind: "type", type: typeof example === "string" ? "string" : "boolean" };
  }

  /** Compiles a value that no example constrains, although rules for its members may. */
  #free(spot: Spot): Kind {
    const { cursors, mode, example, container, at } = spot;
    if (cursors.length === 0) return { kind: "any" };
    if (container === "array") return this.#likeList(spot);
    if (container === "object") {
      const ruled = isObject(example) ? keysOf(example).filter((key) => advance(cursors, key).length > 0) : [];
      return this.#object(spot, ruled, true);
    }
    const known = new Map<string, Shape>();
    const as = (type: "object" | "array"): Shape =>
      getOrCreate(known, type, () => this.shape({ ...spot, container: type, isRequired: true }));
    const demanded = containerOf(cursors);
    if (demanded && mode !== "free") return this.#free({ ...spot, container: demanded });
    // A schema for this value may allow null, and the rules for members do not apply to null.
    if (demanded)
      return { kind: "either", options: [as(demanded), { ...unmarked(null, at), kind: "type", type: "null" }] };
    const any: Shape = { ...unmarked(example, at), kind: "any" };
    const shapeFor = (value: Json): Shape => {
      if (Array.isArray(value)) return as("array");
      return isObject(value) ? as("object") : any;
    };
    return { kind: "late", shapeFor, byType: true, key: () => keyOfSpot(spot, this.options) };
  }

  /**
   * Compiles one member of an object or array. `written` is the key of the example's member to compile it from. With
   * `isOpen`, a member that has no example is allowed.
   */
  #member(spot: Spot, member: Member, written?: JsonKey, isOpen = false, length = lengthOf(spot.example)): Shape {
    const { mode, at } = spot;
    const example = written === undefined ? undefined : getMember(spot.example, written);
    const cursors = spot.cursors.length > 0 ? advance(spot.cursors, member, length) : spot.cursors;
    if (example === undefined && !isOpen && !cursors.some((cursor) => admits(cursor, member))) return absentAt(at);
    const isDemanded = (cursor: Cursor): boolean => names(demandedBy(cursor), member, length);
    const isRequired = (example !== undefined && mode !== "free") || spot.cursors.some(isDemanded);
    const peers = typeof member === "string" && !spot.isAlike ? spot.peers?.at(member) : spot.peers?.members;
    const below = { example, cursors, mode, isRequired, peers, at: written === undefined ? at : at.child(written) };
    const hasNoEnd =
      spot.example === undefined && !isRequired && cursors.some(({ steps }) => steps[0]?.kind === "descend");
    if (!hasNoEnd) return this.shape(below);
    // Without an example, a `..` rule would recurse for ever. So this member is compiled only when a value has it.
    const known = new Map<Spot, Shape>();
    const shapeFor = (): Shape => getOrCreate(known, below, () => this.shape(below));
    return {
      ...unmarked(undefined, at),
      optional: true,
      kind: "late",
      shapeFor,
      byType: true,
      key: () => keyOfSpot(below, this.options),
    };
  }

  #object(spot: Spot, keys: readonly string[], isOpen: boolean): Kind {
    const members = new Map<string, Shape>();
    for (const key of keys) members.set(key, this.#member(spot, key, key, isOpen));
    const { peers } = spot;
    if (peers && isOpen && spot.mode === "like")
      for (const key of peers.keys) getOrCreate(members, key, () => this.#borrowed(spot, key, peers.at(key).sorts));
    for (const key of keysNamedBy(spot.cursors)) getOrCreate(members, key, () => this.#member(spot, key, key, isOpen));
    return objectOf(members, this.#member(spot, OTHER_KEY, undefined, isOpen));
  }

  /**
   * Compiles a key that this item of the example lacks and its sibling items have. The key is optional, but if it is
   * present it must be like the siblings' values.
   */
  #borrowed(spot: Spot, key: string, [first = null, ...others]: readonly Json[]): Shape {
    const like = (value: Json): Shape => this.#member({ ...spot, example: objectFrom([[key, value]]) }, key, key);
    const shape = like(first);
    const isDemanded = !shape.optional && spot.cursors.some((cursor) => demandedBy(cursor) === key);
    return Object.assign(eitherOf(shape, others.map(like)), { optional: !isDemanded });
  }

  /**
   * Prepares a `like` array or a `map`, whose members are siblings of one another. If it is empty, it borrows its
   * members from the same place in its own siblings.
   */
  #ofAlike(spot: Spot, type: "array" | "object"): Spot {
    const { example, mode } = spot;
    if (mode !== "like" || this.options.unruled === "struct" || example === undefined || example === null) return spot;
    const count = Object.keys(example).length;
    if (!spot.peers && count < 2) return spot;
    const peers = spot.peers ?? new Peers([example]);
    if (count > 0) return { ...spot, peers, isAlike: true };
    const { sorts } = peers.members;
    return {
      ...spot,
      example: type === "array" ? sorts : objectFrom(sorts.map((value, at) => [`${at}`, value])),
      peers,
      isAlike: true,
    };
  }

  #items(spot: Spot): Shape[] {
    const count = Math.max(lengthOf(spot.example), ...positionsIn(spot.cursors).map((position) => position + 1));
    return positions(count).map((index) => this.#member(spot, index, index));
  }

  /** Compiles a member that may be like any one of the example's members. It is optional unless a rule names it. */
  #likeAny(spot: Spot, member: Member, written: readonly JsonKey[], length?: number): Shape {
    const naming = spot.cursors.filter((cursor) => namedBy(cursor).some((key) => key === member));
    const isPinned = typeof member !== "symbol" && naming.some(({ rule }) => rule.words.includes("exact"));
    const [first, ...others] = isPinned ? [member] : written;
    const likeOne = (key: JsonKey | undefined): Shape => this.#member(spot, member, key, true, length);
    const shape = likeOne(first);
    const isRequired = !shape.optional && naming.some((cursor) => demandedBy(cursor) !== undefined);
    return Object.assign(eitherOf(shape, others.map(likeOne)), { optional: !isRequired });
  }

  #map(own: Spot): Kind {
    const spot = this.#ofAlike(own, "object");
    const written = isObject(spot.example) ? keysOf(spot.example) : [];
    const members = new Map(keysNamedBy(spot.cursors).map((key) => [key, this.#likeAny(spot, key, written)]));
    return objectOf(members, this.#likeAny(spot, OTHER_KEY, written));
  }

  #likeList(own: Spot): Kind {
    const spot = this.#ofAlike(own, "array");
    const written = positions(Math.min(lengthOf(spot.example), this.options.unruled === "struct" ? 1 : Infinity));
    const listOf = (named: number): Kind => ({
      kind: "list",
      items: positions(named).map((index) => this.#likeAny(spot, index, written, named)),
      rest: this.#likeAny(spot, OTHER_ITEM, written),
    });
    const named = positionsIn(spot.cursors);
    if (named.every((position) => position >= 0)) return listOf(Math.max(-1, ...named) + 1);
    const lengthNeeded = (value: Json): number => Math.max(lengthOf(value), ...named.map((position) => position + 1));
    return {
      kind: "late",
      byType: false,
      key: () => keyOfSpot(spot, this.options),
      shapeFor: (value) => ({ ...unmarked(spot.example, spot.at), ...listOf(lengthNeeded(value)) }),
    };
  }
}
