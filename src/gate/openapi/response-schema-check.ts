import type { Place } from "../../json/place.js";
import { printJson, printPath } from "../../json/print.js";
import {
  getMember,
  isObject,
  type Json,
  type JsonKey,
  type JsonObject,
  jsonType,
  keysOf,
  listAt,
  objectAt,
  objectFrom,
  valueAt,
} from "../../json/value.js";
import type { Mismatch } from "../../model/mismatch.js";
import { printMismatchPath } from "../../model/mismatch-path.js";
import type { ConvertedSchemas } from "../../openapi/schema/converted-schemas.js";
import {
  declaredProperties,
  itemSchemas,
  propertySchemas,
  requiredProperties,
  type SchemaConjunction,
  upperBound,
} from "../../schema/conjunction.js";
import { declaredTypesOf } from "../../schema/implied-type.js";
import { compileShape } from "../../shape/compile.js";
import { matchesShape } from "../../shape/matcher.js";
import { alternativesOf, type Shape } from "../../shape/shape.js";
import { includes } from "../../solver/shape-set.js";
import { didYouMean } from "../../util/wording.js";

/**
 * An error is something that the contract expects and the provider cannot send. A warning is something that the
 * provider may send and the contract rejects.
 */
export type SchemaIssue = Mismatch & {
  severity: "error" | "warning";
  /** Set for a field or header that the document does not declare. */
  undeclaredPath?: JsonKey[];
};

/** One value in a contract's example, with the shape that says what the contract's rules allow there. */
interface ExampleNode {
  value: Json;
  shape: Shape | undefined;
  path: JsonKey[];
}

const countErrors = (issues: readonly SchemaIssue[]): number =>
  issues.filter(({ severity }) => severity === "error").length;

/** A value that has only the members that a schema requires. */
function requiredSkeleton(schema: Json | undefined): Json {
  const { items, required, properties } = objectAt(schema);
  if (items !== undefined) return [requiredSkeleton(items)];
  return objectFrom(
    listAt(required)
      .map(String)
      .map((name) => [name, requiredSkeleton(getMember(properties, name))]),
  );
}

function childShape({ shape, value }: ExampleNode, key: JsonKey): Shape | undefined {
  const own = shape && alternativesOf(shape).find((option, _, all) => all.length === 1 || matchesShape(option, value));
  if (own?.kind === "object") return own.members.get(String(key)) ?? own.rest;
  if (own?.kind === "list") return own.items[Number(key)] ?? own.rest;
  return own?.kind === "bag" ? own.items[Number(key)] : undefined;
}

/**
 * Checks a contract's JSON response against the document's schema. Unlike plain validation, the contract may leave out
 * any member, since a consumer uses only some, but may not add one.
 */
export class ResponseSchemaCheck {
  constructor(
    readonly schemas: ConvertedSchemas,
    readonly at: Place,
  ) {}

  #issue(severity: SchemaIssue["severity"], path: JsonKey[], wanted: string, actual: Json | undefined): SchemaIssue {
    return { severity, path: ["json", ...path], wanted, actual, at: this.at.below(path) };
  }

  check(node: ExampleNode, applicable: Json[]): SchemaIssue[] {
    const { value, path } = node;
    const schema = { allOf: applicable };
    const nulls = this.#checkNullable(node, schema);
    if (isObject(value) || Array.isArray(value))
      return [
        ...nulls,
        ...this.#checkContainer(node, applicable, new Set()),
        ...this.#checkRequiredByRules(node, applicable),
      ];
    const [fault] = this.schemas.violations(schema, value);
    return fault
      ? [this.#issue("error", path, fault.wanted, value)]
      : [...nulls, ...this.#checkRuleWidth(node, applicable)];
  }

  /** A rule's schema may require fields that the example does not show. The document must declare those too. */
  #checkRequiredByRules({ value, shape, path }: ExampleNode, applicable: Json[]): SchemaIssue[] {
    const skeletons = (shape?.schemas ?? []).map(({ schema }) => requiredSkeleton(schema));
    return skeletons
      .flatMap((skeleton) => this.#checkContainer({ value: skeleton, shape: undefined, path }, applicable, new Set()))
      .filter((issue) => issue.undeclaredPath && valueAt(value, issue.undeclaredPath.slice(path.length)) === undefined)
      .map((issue) => ({ ...issue, actual: undefined }));
  }

  #checkNullable({ value, shape, path }: ExampleNode, schema: Json): SchemaIssue[] {
    const mayBeNull = this.schemas.typesOf(schema).includes("null") && this.schemas.validates(schema, null);
    if (!mayBeNull || !shape || matchesShape(shape, null)) return [];
    return [this.#issue("warning", path, 'the rule "nullable", as it may be null', value)];
  }

  /**
   * Warns if a rule's schema rejects a value that the document allows. A value with no rule is only an example, and
   * gets no warning.
   */
  #checkRuleWidth({ value, shape, path }: ExampleNode, applicable: Json[]): SchemaIssue[] {
    if (shape?.kind !== "any" || shape.schemas.length === 0 || applicable.length === 0) return [];
    const schema = this.schemas.standalone({ allOf: applicable, not: { type: "null" } });
    const inclusion = includes(shape, compileShape(undefined, [{ path: "$", schema, at: this.at }], { at: this.at }));
    if (inclusion.kind !== "no") return [];
    return [this.#issue("warning", path, `a wider rule, as it may be ${printJson(inclusion.witness)}`, value)];
  }

  /**
   * Checks an object or array. Under `oneOf`, `anyOf` or a discriminator, the branch with the fewest errors counts.
   * `decided` holds the choices for which a branch is already in `applicable`.
   */
  #checkContainer(node: ExampleNode, applicable: Json[], decided: ReadonlySet<Json>): SchemaIssue[] {
    const parts = this.schemas.conjunction(...applicable);
    const types = parts.map(declaredTypesOf).find((each) => each.length > 0 && !each.includes(jsonType(node.value)));
    if (types) return [this.#issue("error", node.path, `a value of type ${types.join(" or ")}`, node.value)];
    const choices = parts.flatMap((part) => [
      { id: part.oneOf, branches: part.oneOf },
      { id: part.anyOf, branches: part.anyOf },
      { id: part.if, branches: this.#conditionalBranches(part, node.value) },
    ]);
    const { id, branches } = choices.find((each) => each.id && each.branches && !decided.has(each.id)) ?? {};
    if (!id || !Array.isArray(branches))
      return Array.isArray(node.value) ? this.#checkArray(node, parts, node.value) : this.#checkObject(node, parts);
    const fitting = branches.filter((branch) => this.schemas.typesOf(branch).includes(jsonType(node.value)));
    // Under anyOf, a value may combine the members of several branches.
    const joined = fitting.length > 1 && parts.some(({ anyOf }) => anyOf === id) ? [{ allOf: fitting }] : [];
    const tried = [...fitting, ...branches.filter((branch) => !fitting.includes(branch)), ...joined];
    const results = tried.map((branch) =>
      this.#checkContainer(node, [...applicable, branch], new Set([...decided, id])),
    );
    const isMistyped = (issues: SchemaIssue[]): number =>
      Number(
        issues.some(({ path, severity }) => severity === "error" && printMismatchPath(path) === printPath(node.path)),
      );
    return results.sort((a, b) => isMistyped(a) - isMistyped(b) || countErrors(a) - countErrors(b))[0] ?? [];
  }

  /** The branches of an `if` that may apply. Both may, if the example leaves out a member that decides. */
  #conditionalBranches(
    { if: condition, then = {}, else: otherwise = {} }: JsonObject,
    value: Json,
  ): Json[] | undefined {
    if (condition === undefined) return undefined;
    const parts = this.schemas.conjunction(condition);
    const deciding = [...declaredProperties(parts), ...requiredProperties(parts)];
    if (deciding.some((name) => getMember(value, name) === undefined)) return [otherwise, then];
    return [this.schemas.validates(condition, value) ? then : otherwise];
  }

  #checkArray(node: ExampleNode, parts: SchemaConjunction, items: Json[]): SchemaIssue[] {
    const longest = upperBound(parts, "maxItems");
    if (items.length > longest) return [this.#issue("error", node.path, `a list of at most ${longest}`, items)];
    return items.flatMap((value, index) => {
      const applicable = parts.flatMap((part) => itemSchemas(part, index));
      return this.check({ value, shape: childShape(node, index), path: [...node.path, index] }, applicable);
    });
  }

  #checkObject(node: ExampleNode, parts: SchemaConjunction): SchemaIssue[] {
    const declared = declaredProperties(parts);
    const required = requiredProperties(parts);
    // A rule may require a member that the example lacks, or forbid one that the document requires.
    const members = node.shape?.kind === "object" ? [...node.shape.members] : [];
    const ruled = members.filter(
      ([name, { optional, kind }]) => !optional || (kind === "absent" && required.includes(name)),
    );
    const names = new Set([...keysOf(Object(node.value)), ...ruled.map(([name]) => name)]);
    return [...names].flatMap((name) => {
      const path = [...node.path, name];
      const value = getMember(node.value, name);
      const applicable = parts.flatMap((part) => propertySchemas(part, name));
      const isUnknown = applicable.length === 0 && declared.length > 0 && !required.includes(name);
      if (isUnknown || applicable.includes(false) || this.schemas.isHidden(parts, name)) {
        const hint = didYouMean(
          name,
          declared.filter((each) => each !== name),
          2,
        ).replace(/^ D(.*)$/, " (d$1)");
        return [{ ...this.#issue("error", path, `no such field${hint}`, value), undeclaredPath: path }];
      }
      const shape = childShape(node, name);
      if (shape?.kind === "absent") return [this.#issue("error", path, "a value, as the document requires one", value)];
      const isNamed = node.shape?.kind !== "object" || node.shape.members.has(name);
      const isReliedOn = shape && !shape.optional && isNamed && declared.includes(name) && !required.includes(name);
      const absent = isReliedOn
        ? [this.#issue("warning", path, 'the rule "optional", as it may be absent', value)]
        : [];
      return value === undefined ? absent : [...absent, ...this.check({ value, shape, path }, applicable)];
    });
  }
}
