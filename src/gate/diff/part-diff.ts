import type { Place } from "../../json/place.js";
import { isObject, type JsonKey, jsonType } from "../../json/value.js";
import type { Mismatch } from "../../model/mismatch.js";
import { type MismatchPath, printMismatchPath } from "../../model/mismatch-path.js";
import { toMismatches } from "../../shape/check.js";
import { matchesShape, ShapeMatcher } from "../../shape/matcher.js";
import { alternativesOf, type Shape } from "../../shape/shape.js";
import { describeType, findViolations, type ShapeViolation } from "../../shape/violations.js";
import { findValue } from "../../solver/search.js";
import { all, EVERYTHING, exactly, hint, not, type OptionalJson, optional, type ValueSet } from "../../solver/sets.js";
import { type ShapeSetOptions, shapeSet } from "../../solver/shape-set.js";
import { describeUndecided } from "../finding.js";
import type { Witness } from "../witness.js";

/**
 * A way in which the new contract allows a response that the old one did not. `shown` holds the parts of a response
 * that demonstrate it. `gone` lists the mismatches whose value is possible only because its field is no longer described.
 */
export type ResponseChange =
  | { kind: "breaking"; mismatches: Mismatch[]; gone?: Mismatch[]; shown: Partial<Witness["answer"]> }
  | { kind: "unknown"; reason: string };

export interface ResponsePartOptions {
  /** Whether the value is sent as text, as in a header or XML, so that "5" may count as a number. */
  isText?: boolean;
  /** Restricts witnesses to the values that this part of a response can have on the wire. */
  sendable?: ValueSet;
  toPath?: (keys: readonly JsonKey[]) => MismatchPath;
  /** Turns a value into the part of the witness response that carries it. */
  show: (value: OptionalJson) => Partial<Witness["answer"]>;
}

/** Whether the example is an empty array or map, which says nothing about the type of its items. */
function hasEmptyExample(shape: Shape): boolean {
  const isOpen = (shape.kind === "list" || shape.kind === "object") && shape.rest.kind !== "absent";
  return isOpen && (Array.isArray(shape.example) || isObject(shape.example)) && Object.keys(shape.example).length === 0;
}

/** The position in the contract that describes the value at a path, or else its nearest described ancestor. */
function findPlace(shape: Shape, [key, ...rest]: readonly JsonKey[]): Place {
  const [own = shape] = alternativesOf(shape);
  if (typeof key === "string" && own.kind === "object" && own.members.has(key))
    return findPlace(own.members.get(key) ?? own, rest);
  if (typeof key === "number" && own.kind === "list") return findPlace(own.items[key] ?? own.rest, rest);
  return own.schemas[0]?.at ?? own.at;
}

/** Whether an object's shape has no word on the member that a path leads through. */
function isUndescribed(shape: Shape, [key, ...rest]: readonly unknown[]): boolean {
  const [own = shape] = alternativesOf(shape);
  if (typeof key === "number" && own.kind === "list") return isUndescribed(own.items[key] ?? own.rest, rest);
  if (typeof key !== "string" || own.kind !== "object") return false;
  const member = own.members.get(key);
  return member
    ? isUndescribed(member, rest)
    : own.rest.kind === "any" && own.schemas.length + own.rest.schemas.length === 0;
}

/** For a missing value, names the expected type and not the example, which only stood for that type. */
const describeWanted = ({ kind, wanted, expected }: ShapeViolation): string | undefined =>
  wanted ?? (kind === "missing" && expected !== undefined ? describeType(jsonType(expected)) : undefined);

/**
 * The values that one part of a response may have, such as a header or the body, for comparison with another version.
 */
export class ResponsePartDiff {
  readonly #set: ValueSet;

  constructor(
    readonly shape: Shape,
    readonly options: ResponsePartOptions,
  ) {
    this.#set = this.#toValueSet({ name: `as written ${options.isText}` });
  }

  #toValueSet(reading: ShapeSetOptions): ValueSet {
    const set = shapeSet(this.shape, { ...reading, isText: this.options.isText });
    return this.shape.optional ? optional(set) : set;
  }

  #allows(value: OptionalJson): boolean {
    return value === undefined ? this.shape.optional : matchesShape(this.shape, value, { isText: this.options.isText });
  }

  #mismatches(old: ResponsePartDiff, value: OptionalJson): Mismatch[] {
    const faults = findViolations(old.shape, value, new ShapeMatcher(value ?? null, { isText: old.options.isText }));
    const placed = faults.map((fault) => ({
      ...fault,
      wanted: describeWanted(fault),
      at: findPlace(this.shape, fault.location.path),
    }));
    return toMismatches(placed, this.options.toPath);
  }

  /**
   * Searches for a value that this version allows and the old one did not. The verifier's own check confirms it against
   * both.
   */
  changeFrom(old: ResponsePartDiff): ResponseChange | undefined {
    if (this.#set === old.#set) return undefined;
    const { sendable = EVERYTHING, isText, show } = this.options;
    const findNewValue = (set: ValueSet): ReturnType<typeof findValue> =>
      findValue(
        all([set, not(old.#set), optional(sendable), hint(this.shape.example)]),
        (value) => this.#allows(value) && !old.#allows(value),
      );
    const instead = (shape: Shape): ValueSet | undefined =>
      hasEmptyExample(shape) ? exactly(shape.example ?? null) : undefined;
    const withEmptyExamples = this.#toValueSet({ name: `with empty examples ${isText}`, override: instead });
    const outcome = findNewValue(withEmptyExamples);
    if (outcome.kind === "unknown") return { kind: "unknown", reason: describeUndecided(outcome.reason) };
    if (outcome.kind === "found") {
      const mismatches = this.#mismatches(old, outcome.value);
      const gone = mismatches.filter(
        ({ path, actual }) => actual !== undefined && path[0] === "json" && isUndescribed(this.shape, path.slice(1)),
      );
      return { kind: "breaking", mismatches, gone, shown: show(outcome.value) };
    }
    const unrestricted = withEmptyExamples === this.#set ? outcome : findNewValue(this.#set);
    if (unrestricted.kind === "none") return undefined;
    const [fault] = unrestricted.kind === "found" ? this.#mismatches(old, unrestricted.value) : [];
    const list = fault ? printMismatchPath(fault.path).replace(/\[\d+\][^[]*$|\.another$/, "") : "a list";
    return { kind: "unknown", reason: `the example of ${list} became empty, so nothing says what its items are like` };
  }
}
