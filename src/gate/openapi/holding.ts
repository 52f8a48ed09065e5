import { listAt, objectAt } from "../../formats/openapi/document/document.js";
import { namedTypes } from "../../formats/openapi/schema/mend.js";
import {
  declaredIn,
  most,
  type Parts,
  requiredIn,
  schemasOfItem,
  schemasOfMember,
} from "../../formats/openapi/schema/parts.js";
import type { Schemas } from "../../formats/openapi/schema/schemas.js";
import type { Place } from "../../json/place.js";
import { printJson, printPath } from "../../json/print.js";
import { isObject, type Json, type Key, keysOf, memberOf, objectFrom, typeOf, valueAt } from "../../json/value.js";
import type { Mismatch } from "../../model/mismatch.js";
import { compileShape } from "../../shape/compile.js";
import { fits } from "../../shape/fits.js";
import { optionsOf, type Shape } from "../../shape/shape.js";
import { includes } from "../../solver/includes.js";
import { didYouMean } from "../../util/spelling.js";
import { faultsOf } from "./fields.js";

/**
 * An error is something that the contract expects and the provider cannot send. A warning is something that the
 * provider may send and the contract rejects.
 */
export type Remark = Mismatch & {
  severity: "error" | "warning";
  /** Set for a field that the document does not declare. */
  unknown?: Key[];
};

/** One value in a contract's example, with the shape that says what the contract's rules allow there. */
interface Spot {
  value: Json;
  shape: Shape | undefined;
  path: Key[];
}

const errorsIn = (remarks: readonly Remark[]): number => remarks.filter(({ severity }) => severity === "error").length;

/** A value that has only the members that a schema requires. */
function outlineOf(schema: Json | undefined): Json {
  const { items, required, properties } = objectAt(schema);
  if (items !== undefined) return [outlineOf(items)];
  return objectFrom(
    listAt(required)
      .map(String)
      .map((name) => [name, outlineOf(memberOf(properties, name))]),
  );
}

function shapeBelow({ shape, value }: Spot, key: Key): Shape | undefined {
  const own = shape && optionsOf(shape).find((option, _, all) => all.length === 1 || fits(option, value));
  if (own?.kind === "object") return own.members.get(String(key)) ?? own.rest;
  if (own?.kind === "list") return own.items[Number(key)] ?? own.rest;
  return own?.kind === "bag" ? own.items[Number(key)] : undefined;
}

/**
 * Checks a contract's JSON response against the document's schema. Unlike plain validation, the contract may leave out
 * any member, since a consumer uses only some, but may not add one.
 */
export class Holding {
  constructor(
    readonly schemas: Schemas,
    readonly at: Place,
  ) {}

  #remark(severity: Remark["severity"], path: Key[], wanted: string, actual: Json | undefined): Remark {
    return { severity, path: printPath(path), expected: undefined, wanted, actual, at: this.at.below(path) };
  }

  hold(spot: Spot, together: Json[]): Remark[] {
    const { value, path } = spot;
    const schema = { allOf: together };
    const nulls = this.#nulls(spot, schema);
    if (isObject(value) || Array.isArray(value))
      return [...nulls, ...this.#container(spot, together, new Set()), ...this.#demands(spot, together)];
    const [fault] = faultsOf(this.schemas, schema, value, printPath(path), () => this.at.below(path));
    return fault ? [{ ...fault, severity: "error" }] : [...nulls, ...this.#others(spot, together)];
  }

  /** A rule's schema may require fields that the example does not show. The document must declare those too. */
  #demands({ value, shape, path }: Spot, together: Json[]): Remark[] {
    const outlines = (shape?.schemas ?? []).map(({ schema }) => outlineOf(schema));
    return outlines
      .flatMap((outline) => this.#container({ value: outline, shape: undefined, path }, together, new Set()))
      .filter((remark) => remark.unknown && valueAt(value, remark.unknown.slice(path.length)) === undefined)
      .map((remark) => ({ ...remark, actual: undefined }));
  }

  #nulls({ value, shape, path }: Spot, schema: Json): Remark[] {
    const mayBeNull = this.schemas.typesOf(schema).includes("null") && this.schemas.fits(schema, null);
    if (!mayBeNull || !shape || fits(shape, null)) return [];
    return [this.#remark("warning", path, 'the rule "nullable", as it may be null', value)];
  }

  /**
   * Warns if a rule's schema rejects a value that the document allows. A value with no rule is only an example, and
   * gets no warning.
   */
  #others({ value, shape, path }: Spot, together: Json[]): Remark[] {
    if (shape?.kind !== "any" || shape.schemas.length === 0 || together.length === 0) return [];
    const schema = this.schemas.alone({ allOf: together, not: { type: "null" } });
    const inclusion = includes(shape, compileShape(undefined, [{ path: "$", schema, at: this.at }], { at: this.at }));
    if (inclusion.kind !== "no") return [];
    return [this.#remark("warning", path, `a wider rule, as it may be ${printJson(inclusion.witness)}`, value)];
  }

  /**
   * Checks an object or array. Under `oneOf`, `anyOf` or a discriminator, the branch with the fewest errors counts.
   * `decided` holds the choices for which a branch is already in `applicable`.
   */
  #container(spot: Spot, together: Json[], decided: ReadonlySet<Json>): Remark[] {
    const parts = this.schemas.partsOf(...together);
    const types = parts.map(namedTypes).find((each) => each.length > 0 && !each.includes(typeOf(spot.value)));
    if (types) return [this.#remark("error", spot.path, `a value of type ${types.join(" or ")}`, spot.value)];
    const choices = parts.flatMap((part) => [
      { id: part.oneOf, branches: part.oneOf },
      { id: part.anyOf, branches: part.anyOf },
      { id: part, branches: this.schemas.heirsOf(part) },
    ]);
    const { id, branches } = choices.find((each) => each.id && each.branches && !decided.has(each.id)) ?? {};
    if (!id || !Array.isArray(branches))
      return Array.isArray(spot.value) ? this.#list(spot, parts, spot.value) : this.#object(spot, parts);
    const fitting = branches.filter((branch) => this.schemas.typesOf(branch).includes(typeOf(spot.value)));
    // Under anyOf, a value may combine the members of several branches.
    const joined = fitting.length > 1 && parts.some(({ anyOf }) => anyOf === id) ? [{ allOf: fitting }] : [];
    const tried = [...fitting, ...branches.filter((branch) => !fitting.includes(branch)), ...joined];
    const outcomes = tried.map((branch) => this.#container(spot, [...together, branch], new Set([...decided, id])));
    const isMistyped = (remarks: Remark[]): number =>
      Number(remarks.some(({ path, severity }) => severity === "error" && path === printPath(spot.path)));
    return outcomes.sort((a, b) => isMistyped(a) - isMistyped(b) || errorsIn(a) - errorsIn(b))[0] ?? [];
  }

  #list(spot: Spot, parts: Parts, items: Json[]): Remark[] {
    const longest = most(parts, "maxItems");
    if (items.length > longest) return [this.#remark("error", spot.path, `a list of at most ${longest}`, items)];
    return items.flatMap((value, index) => {
      const together = parts.flatMap((part) => schemasOfItem(part, index));
      return this.hold({ value, shape: shapeBelow(spot, index), path: [...spot.path, index] }, together);
    });
  }

  #object(spot: Spot, parts: Parts): Remark[] {
    const declared = declaredIn(parts);
    const required = requiredIn(parts);
    // A rule may require a member that the example lacks, or forbid one that the document requires.
    const members = spot.shape?.kind === "object" ? [...spot.shape.members] : [];
    const ruled = members.filter(
      ([name, { optional, kind }]) => !optional || (kind === "absent" && required.includes(name)),
    );
    const names = new Set([...keysOf(Object(spot.value)), ...ruled.map(([name]) => name)]);
    return [...names].flatMap((name) => {
      const path = [...spot.path, name];
      const value = memberOf(spot.value, name);
      const together = parts.flatMap((part) => schemasOfMember(part, name));
      const isUnknown = together.length === 0 && declared.length > 0 && !required.includes(name);
      if (isUnknown || together.includes(false) || this.schemas.isHidden(parts, name)) {
        const hint = didYouMean(
          name,
          declared.filter((each) => each !== name),
          2,
        ).replace(/^ D(.*)$/, " (d$1)");
        return [{ ...this.#remark("error", path, `no such field${hint}`, value), unknown: path }];
      }
      const shape = shapeBelow(spot, name);
      if (shape?.kind === "absent")
        return [this.#remark("error", path, "a value, as the document requires one", value)];
      const isNamed = spot.shape?.kind !== "object" || spot.shape.members.has(name);
      const isCountedOn = shape && !shape.optional && isNamed && declared.includes(name) && !required.includes(name);
      const absent = isCountedOn
        ? [this.#remark("warning", path, 'the rule "optional", as it may be absent', value)]
        : [];
      return value === undefined ? absent : [...absent, ...this.hold({ value, shape, path }, together)];
    });
  }
}
