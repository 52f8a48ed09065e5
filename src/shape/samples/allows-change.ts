import { getMember, isObject, type Json, type JsonKey, listAt, objectAt } from "../../json/value.js";
import { itemSchemas, propertySchemas } from "../../schema/conjunction.js";
import { compileFastTest, subschemaTest } from "../../schema/fast-validate.js";
import { generatorFor } from "../../schema/generate/generator.js";
import type { SchemaResolver } from "../../schema/resolver.js";
import { matchesShape } from "../matcher.js";
import { defaultModifiers, type Shape } from "../shape.js";
import { applyChange, type ValueChange } from "./change.js";

/** These keywords say nothing that a change inside one member could break, other than through that member's schemas. */
const MEMBERWISE_KEYWORD =
  /^(type|\$ref|allOf|properties|patternProperties|additionalProperties|required|items|prefixItems|m(in|ax)Items|format|title|description|default|examples|readOnly|writeOnly|\$defs)$/;

/** A part of a rule's schema that applies to some value inside the one that the rule is for. */
interface AppliedSchema {
  schema: Json;
  resolver: SchemaResolver;
}

const isMemberwise = ({ schema }: AppliedSchema): boolean =>
  Object.keys(objectAt(schema)).every((keyword) => MEMBERWISE_KEYWORD.test(keyword));

/** The schemas with all that they include. Undefined unless each member of a value can be tested by itself. */
function memberwiseParts(schemas: readonly AppliedSchema[]): AppliedSchema[] | undefined {
  const parts = schemas.flatMap(({ schema, resolver }) =>
    resolver.conjunction(schema).map((part) => ({ schema: part, resolver })),
  );
  return parts.every(isMemberwise) ? parts : undefined;
}

/** The shape of a member, unless the shape also relates its members to each other. */
function memberShape(shape: Shape, key: JsonKey): Shape | undefined {
  if (shape.selections.length > 0) return undefined;
  if (shape.kind === "any") return { ...defaultModifiers(undefined, shape.at), kind: "any", optional: true };
  if (shape.kind === "object") return shape.members.get(String(key)) ?? shape.rest;
  return shape.kind === "list" ? (shape.items[Number(key)] ?? shape.rest) : undefined;
}

/**
 * Tests whether a value that matches a shape still does after a change. It tests only the smallest part that the change
 * can affect, so that trying every edge of a large value does not take quadratic time. The shape must have no filter,
 * since a filter can read any other part.
 */
export function allowsChange(root: Shape, whole: Json, { path, value: changed }: ValueChange): boolean {
  let shape = root;
  let value = whole;
  let inherited: AppliedSchema[] = [];
  let depth = 0;
  for (const key of path) {
    // A subschema can be tested by itself only without ajv, which resolves references from the schema that it is given.
    if (!shape.schemas.every(({ schema }) => compileFastTest(schema))) break;
    const own = shape.schemas.map(({ schema }) => ({ schema, resolver: generatorFor(schema).schemas }));
    const parts = memberwiseParts([...inherited, ...own]);
    const inner = memberShape(shape, key);
    const member = getMember(value, key);
    if (!parts || !inner) break;
    const isLast = depth === path.length - 1;
    const isKeyOfObject = typeof key === "string" && isObject(value);
    if (isLast && changed === undefined) {
      if (!isKeyOfObject || shape.notEmpty) break;
      return inner.optional && !parts.some(({ schema }) => listAt(getMember(schema, "required")).includes(key));
    }
    if (member === undefined && !(isLast && isKeyOfObject)) break;
    inherited = parts.flatMap(({ schema, resolver }) =>
      (typeof key === "string" ? propertySchemas(objectAt(schema), key) : itemSchemas(objectAt(schema), key)).map(
        (each) => ({ schema: each, resolver }),
      ),
    );
    shape = inner;
    value = member ?? null;
    depth++;
  }
  const part = applyChange(value, { path: path.slice(depth), value: changed });
  const isValid = ({ schema, resolver }: AppliedSchema): boolean => subschemaTest(schema, resolver)(part);
  return matchesShape(shape, part) && inherited.every(isValid);
}
