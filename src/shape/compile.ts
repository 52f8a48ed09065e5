import type { Place } from "../json/place.js";
import { getMember, isNumber, isObject, type Json, type JsonKey, jsonType, keysOf, objectFrom } from "../json/value.js";
import type { Rule } from "../model/rule.js";
import { getOrCreate } from "../util/collections.js";
import { applyRules, type ExampleNode, nodeKey, splitByFilter } from "./example-node.js";
import {
  advanceCursors,
  allowsExtraMember,
  createCursors,
  keyMatches,
  type MemberKey,
  namedIndexes,
  namedKeys,
  OTHER_ITEM,
  OTHER_KEY,
  type RuleCursor,
  requiredContainer,
  requiredKey,
} from "./rule-cursor.js";
import { absentShape, createShape, defaultModifiers, type Shape, type ShapeKind } from "./shape.js";
import { SiblingValues } from "./siblings.js";
import { unionShape } from "./union.js";

export interface ShapeOptions {
  /** Where the example is written. */
  at: Place;
  /** Whether objects may have keys that the example lacks, as they may with `necessity`. */
  extraKeys?: boolean | ((example: Json) => boolean);
  /**
   * How a value without a rule is compared. In Moco's `struct`, null accepts any value, and an array's items must be
   * like its first.
   */
  defaultMode?: "equal" | "like" | "struct";
  /** Whether a string of the example is a placeholder, such as a variable, and not a literal. */
  isPlaceholder?: (text: string) => boolean;
  /** Called for each node of the example that a rule reaches. */
  onNode?: (node: ExampleNode) => void;
}

/**
 * Compiles an example and its rules into a shape, which is the set of values that they allow. The example is walked
 * from the top, and each rule's JSONPath is followed alongside it by a cursor. Without an example, only the rules
 * count.
 */
export function compileShape(example: Json | undefined, rules: readonly Rule[], options: ShapeOptions): Shape {
  const mode = (options.defaultMode ?? "equal") === "equal" ? "equal" : "like";
  const root: ExampleNode = { example, cursors: createCursors(rules), mode, isRequired: true, at: options.at };
  return new ShapeCompiler(options).shape(root);
}

const keysNamedBy = (cursors: readonly RuleCursor[]): string[] =>
  cursors.flatMap(namedKeys).filter((key) => typeof key === "string");

const indexes = (count: number): number[] => [...new Array(count).keys()];

const lengthOf = (example: Json | undefined): number => (Array.isArray(example) ? example.length : 0);

function objectShape(members: ReadonlyMap<string, Shape>, rest: Shape): ShapeKind {
  let required = 0;
  for (const member of members.values()) if (!member.optional) required++;
  return { kind: "object", members, required, rest };
}

class ShapeCompiler {
  constructor(readonly options: ShapeOptions) {}

  shape(node: ExampleNode): Shape {
    if (node.cursors.length === 0)
      return createShape(this.#compileKind(node), defaultModifiers(node.example, node.at), !node.isRequired);
    const split = splitByFilter(node);
    if (split) {
      const passing = this.shape(split.passing);
      const failing = this.shape(split.failing);
      return { ...split.modifiers, optional: failing.optional, kind: "when", filter: split.filter, passing, failing };
    }
    this.options.onNode?.(node);
    const { words, modifiers, rest } = applyRules(node);
    if (words.has("absent")) return absentShape(modifiers.at);
    if (words.has("map")) return createShape(this.#map(rest), modifiers);
    if (!words.has("anyOrder") && !words.has("contains")) return createShape(this.#compileKind(rest), modifiers);
    const others = !words.has("anyOrder");
    const descending = rest.cursors.filter(({ steps }) => others && steps[0]?.kind === "descend");
    const each =
      descending.length > 0
        ? this.#member({ ...rest, cursors: descending, mode: "free" }, OTHER_ITEM, undefined, true)
        : undefined;
    return createShape({ kind: "bag", items: this.#items(rest), others, each }, modifiers);
  }

  #compileKind(node: ExampleNode): ShapeKind {
    const { example, mode, cursors } = node;
    if (example === undefined || mode === "free") return this.#compileWithoutExample(node);
    const container = requiredContainer(cursors);
    // The rules address members that the example's type cannot have, so the rules win over the example.
    if (container && example !== null && container !== jsonType(example))
      return this.#compileWithoutExample({ ...node, example: undefined });
    if (Array.isArray(example) && mode === "like") return this.#likeList(node);
    if (Array.isArray(example)) return { kind: "list", items: this.#items(node), rest: this.#member(node, OTHER_ITEM) };
    const { extraKeys = false } = this.options;
    if (isObject(example))
      return this.#object(node, keysOf(example), typeof extraKeys === "function" ? extraKeys(example) : extraKeys);
    if (typeof example === "string" && this.options.isPlaceholder?.(example))
      return { kind: "placeholder", text: example, like: mode === "like" };
    if (mode === "equal") return { kind: "equal", value: example };
    if (example === null)
      return this.options.defaultMode === "struct" ? { kind: "any" } : { kind: "type", type: "null" };
    if (isNumber(example)) return { kind: "type", type: "number" };
    return { kind: "type", type: typeof example === "string" ? "string" : "boolean" };
  }

  /** Compiles a value that no example constrains, although rules for its members may. */
  #compileWithoutExample(node: ExampleNode): ShapeKind {
    const { cursors, mode, example, container, at } = node;
    if (cursors.length === 0) return { kind: "any" };
    if (container === "array") return this.#likeList(node);
    if (container === "object") {
      const ruled = isObject(example) ? keysOf(example).filter((key) => advanceCursors(cursors, key).length > 0) : [];
      return this.#object(node, ruled, true);
    }
    const known = new Map<string, Shape>();
    const as = (type: "object" | "array"): Shape =>
      getOrCreate(known, type, () => this.shape({ ...node, container: type, isRequired: true }));
    const requiredType = requiredContainer(cursors);
    if (requiredType && mode !== "free") return this.#compileWithoutExample({ ...node, container: requiredType });
    // A schema for this value may allow null, and the rules for members do not apply to null.
    if (requiredType)
      return {
        kind: "either",
        options: [as(requiredType), { ...defaultModifiers(null, at), kind: "type", type: "null" }],
      };
    const any: Shape = { ...defaultModifiers(example, at), kind: "any" };
    const shapeFor = (value: Json): Shape => {
      if (Array.isArray(value)) return as("array");
      return isObject(value) ? as("object") : any;
    };
    return { kind: "late", shapeFor, byType: true, key: () => nodeKey(node, this.options) };
  }

  /**
   * Compiles one member of an object or array. `exampleKey` is the key of the example's member to compile it from. With
   * `isOpen`, a member that has no example is allowed.
   */
  #member(
    node: ExampleNode,
    member: MemberKey,
    exampleKey?: JsonKey,
    isOpen = false,
    length = lengthOf(node.example),
  ): Shape {
    const { mode, at } = node;
    const example = exampleKey === undefined ? undefined : getMember(node.example, exampleKey);
    const cursors = node.cursors.length > 0 ? advanceCursors(node.cursors, member, length) : node.cursors;
    if (example === undefined && !isOpen && !cursors.some((cursor) => allowsExtraMember(cursor, member)))
      return absentShape(at);
    const isRequiredByRule = (cursor: RuleCursor): boolean => keyMatches(requiredKey(cursor), member, length);
    const isRequired = (example !== undefined && mode !== "free") || node.cursors.some(isRequiredByRule);
    const siblings =
      typeof member === "string" && !node.hasSiblingMembers ? node.siblings?.at(member) : node.siblings?.members;
    const below = {
      example,
      cursors,
      mode,
      isRequired,
      siblings,
      at: exampleKey === undefined ? at : at.child(exampleKey),
    };
    const isUnbounded =
      node.example === undefined && !isRequired && cursors.some(({ steps }) => steps[0]?.kind === "descend");
    if (!isUnbounded) return this.shape(below);
    // Without an example, a `..` rule would recurse for ever. So this member is compiled only when a value has it.
    const known = new Map<ExampleNode, Shape>();
    const shapeFor = (): Shape => getOrCreate(known, below, () => this.shape(below));
    const key = (): string => nodeKey(below, this.options);
    return createShape({ kind: "late", shapeFor, byType: true, key }, defaultModifiers(undefined, at), true);
  }

  #object(node: ExampleNode, keys: readonly string[], isOpen: boolean): ShapeKind {
    const members = new Map<string, Shape>();
    for (const key of keys) members.set(key, this.#member(node, key, key, isOpen));
    const { siblings } = node;
    if (siblings && isOpen && node.mode === "like")
      for (const key of siblings.keys)
        getOrCreate(members, key, () => this.#memberFromSiblings(node, key, siblings.at(key).variants));
    for (const key of keysNamedBy(node.cursors)) getOrCreate(members, key, () => this.#member(node, key, key, isOpen));
    return objectShape(members, this.#member(node, OTHER_KEY, undefined, isOpen));
  }

  /**
   * Compiles a key that this item of the example lacks and its sibling items have. The key is optional, but if it is
   * present it must be like the siblings' values.
   */
  #memberFromSiblings(node: ExampleNode, key: string, [first = null, ...others]: readonly Json[]): Shape {
    const like = (value: Json): Shape => this.#member({ ...node, example: objectFrom([[key, value]]) }, key, key);
    const shape = like(first);
    const isRequiredByRule = !shape.optional && node.cursors.some((cursor) => requiredKey(cursor) === key);
    return Object.assign(unionShape(shape, others.map(like)), { optional: !isRequiredByRule });
  }

  /**
   * Prepares a `like` array or a `map`, whose members are siblings of one another. If it is empty, it borrows its
   * members from the same place in its own siblings.
   */
  #withSiblings(node: ExampleNode, type: "array" | "object"): ExampleNode {
    const { example, mode } = node;
    if (mode !== "like" || this.options.defaultMode === "struct" || example === undefined || example === null)
      return node;
    const count = Object.keys(example).length;
    if (!node.siblings && count < 2) return node;
    const siblings = node.siblings ?? new SiblingValues([example]);
    if (count > 0) return { ...node, siblings, hasSiblingMembers: true };
    const { variants } = siblings.members;
    return {
      ...node,
      example: type === "array" ? variants : objectFrom(variants.map((value, at) => [`${at}`, value])),
      siblings,
      hasSiblingMembers: true,
    };
  }

  #items(node: ExampleNode): Shape[] {
    const count = Math.max(lengthOf(node.example), ...namedIndexes(node.cursors).map((position) => position + 1));
    return indexes(count).map((index) => this.#member(node, index, index));
  }

  /** Compiles a member that may be like any one of the example's members. It is optional unless a rule names it. */
  #likeAnyMember(node: ExampleNode, member: MemberKey, exampleKeys: readonly JsonKey[], length?: number): Shape {
    const namingCursors = node.cursors.filter((cursor) => namedKeys(cursor).some((key) => key === member));
    const isExact = typeof member !== "symbol" && namingCursors.some(({ rule }) => rule.words.includes("exact"));
    const [first, ...others] = isExact ? [member] : exampleKeys;
    const likeOne = (key: JsonKey | undefined): Shape => this.#member(node, member, key, true, length);
    const shape = likeOne(first);
    const isRequired = !shape.optional && namingCursors.some((cursor) => requiredKey(cursor) !== undefined);
    return Object.assign(unionShape(shape, others.map(likeOne)), { optional: !isRequired });
  }

  #map(own: ExampleNode): ShapeKind {
    const node = this.#withSiblings(own, "object");
    const exampleKeys = isObject(node.example) ? keysOf(node.example) : [];
    const members = new Map(keysNamedBy(node.cursors).map((key) => [key, this.#likeAnyMember(node, key, exampleKeys)]));
    return objectShape(members, this.#likeAnyMember(node, OTHER_KEY, exampleKeys));
  }

  #likeList(own: ExampleNode): ShapeKind {
    const node = this.#withSiblings(own, "array");
    const exampleKeys = indexes(Math.min(lengthOf(node.example), this.options.defaultMode === "struct" ? 1 : Infinity));
    const listOf = (named: number): ShapeKind => ({
      kind: "list",
      items: indexes(named).map((index) => this.#likeAnyMember(node, index, exampleKeys, named)),
      rest: this.#likeAnyMember(node, OTHER_ITEM, exampleKeys),
    });
    const named = namedIndexes(node.cursors);
    if (named.every((position) => position >= 0)) return listOf(Math.max(-1, ...named) + 1);
    const lengthNeeded = (value: Json): number => Math.max(lengthOf(value), ...named.map((position) => position + 1));
    return {
      kind: "late",
      byType: false,
      key: () => nodeKey(node, this.options),
      shapeFor: (value) => ({ ...defaultModifiers(node.example, node.at), ...listOf(lengthNeeded(value)) }),
    };
  }
}
