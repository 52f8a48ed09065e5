import type {
  FieldNode,
  FragmentDefinitionNode,
  GraphQLLeafType,
  GraphQLObjectType,
  GraphQLOutputType,
  GraphQLSchema,
  SelectionSetNode,
} from "graphql";
import { printJson } from "../../json/print.js";
import { getMember, isNumber, isObject, type Json, type JsonKey, keysOf, objectAt } from "../../json/value.js";
import { matchesShape } from "../../shape/matcher.js";
import { alternativesOf, type Shape } from "../../shape/shape.js";
import { lazy } from "../../util/lazy.js";
import { didYouMean } from "../../util/wording.js";
import { truncate } from "../finding.js";
import { graphqlPackage } from "./schema.js";

const collector = lazy<typeof import("graphql/execution/collectFields.js")>("graphql/execution/collectFields.js");

/** A problem at a path of an example response. */
export interface ExampleProblem {
  severity: "error" | "warning";
  path: JsonKey[];
  message: string;
}

/** An operation that is valid for a schema, with the values of its variables. */
export interface ValidOperation {
  schema: GraphQLSchema;
  fragments: Record<string, FragmentDefinitionNode>;
  variables: Record<string, unknown>;
}

/** A value of the example, with the shape that the contract's rules give it. */
export interface ExampleValue {
  value: Json;
  shape: Shape | undefined;
  path: JsonKey[];
}

const isInt = (value: Json): boolean => isNumber(value) && Number(String(value)) === (Number(String(value)) | 0);

/** The values that a server sends for the built-in scalars. A custom scalar may be any value. */
const SCALARS = new Map<string, (value: Json) => boolean>([
  ["Int", isInt],
  ["Float", isNumber],
  ["String", (value) => typeof value === "string"],
  ["ID", (value) => typeof value === "string"],
  ["Boolean", (value) => typeof value === "boolean"],
]);

function fitsLeaf(type: GraphQLLeafType, value: Json): boolean {
  if (graphqlPackage().isEnumType(type)) return typeof value === "string" && Boolean(type.getValue(value));
  return SCALARS.get(type.name)?.(value) ?? true;
}

function shapeBelow(shape: Shape | undefined, key: JsonKey): Shape | undefined {
  if (shape?.kind === "object") return shape.members.get(String(key)) ?? shape.rest;
  if (shape?.kind === "list") return shape.items[Number(key)] ?? shape.rest;
  if (shape?.kind === "bag") return shape.items[Number(key)];
  return shape && (shape.kind === "either" || shape.kind === "when")
    ? shapeBelow(alternativesOf(shape)[0], key)
    : undefined;
}

export const exampleBelow = ({ value, shape, path }: ExampleValue, key: JsonKey): ExampleValue => ({
  value: getMember(value, key) ?? null,
  shape: shapeBelow(shape, key),
  path: [...path, key],
});

const errorAt = (path: JsonKey[], message: string): ExampleProblem => ({ severity: "error", path, message });
const countErrors = (problems: readonly ExampleProblem[]): number =>
  problems.filter(({ severity }) => severity === "error").length;

/** Finds where an example response is not one that a server with the schema could give to the operation. */
export class ExampleCheck {
  constructor(readonly operation: ValidOperation) {}

  /** `selected` maps each response key to its selections in the query. */
  #object(
    type: GraphQLObjectType,
    selected: ReadonlyMap<string, readonly FieldNode[]>,
    example: ExampleValue,
  ): ExampleProblem[] {
    const present = objectAt(example.value);
    const unselected = keysOf(present).filter((key) => !selected.has(key));
    return [
      ...unselected.map((key) =>
        errorAt(
          [...example.path, key],
          `is not selected by the query, so the provider never sends it.${didYouMean(key, selected.keys(), 2)}`,
        ),
      ),
      ...[...selected].flatMap(([key, nodes]) => {
        const inner = exampleBelow(example, key);
        const name = nodes[0]?.name.value ?? "";
        if (!Object.hasOwn(present, key))
          return inner.shape?.kind === "absent"
            ? [errorAt(inner.path, "is selected by the query, and the example lacks it.")]
            : [];
        if (name === "__typename")
          return inner.value === type.name ? [] : [errorAt(inner.path, `must be "${type.name}".`)];
        const field = type.getFields()[name];
        return field ? this.#value(field.type, `${type.name}.${name} has the type ${field.type}`, nodes, inner) : [];
      }),
    ];
  }

  #value(
    type: GraphQLOutputType,
    declared: string,
    nodes: readonly FieldNode[],
    example: ExampleValue,
  ): ExampleProblem[] {
    const { value, shape, path } = example;
    const { isNonNullType, isListType, isLeafType } = graphqlPackage();
    const wrong = (): ExampleProblem[] => [
      errorAt(path, `is ${truncate(printJson(value))}, but ${declared} in the schema.`),
    ];
    if (value === null) return isNonNullType(type) ? wrong() : [];
    const inner = isNonNullType(type) ? type.ofType : type;
    const countsOnValue = inner === type && shape !== undefined && !matchesShape(shape, null);
    const message = `may be null, because ${declared} in the schema, but the contract counts on a value. Give it the rule "nullable".`;
    const own: ExampleProblem[] = countsOnValue ? [{ severity: "warning", path, message }] : [];
    if (isLeafType(inner)) return fitsLeaf(inner, value) ? own : wrong();
    if (isListType(inner)) {
      if (!Array.isArray(value)) return wrong();
      return [
        ...own,
        ...value.flatMap((_, index) => this.#value(inner.ofType, declared, nodes, exampleBelow(example, index))),
      ];
    }
    if (!isObject(value)) return wrong();
    const { schema } = this.operation;
    const possible = graphqlPackage().isAbstractType(inner) ? schema.getPossibleTypes(inner) : [inner];
    return [...own, ...(this.#asBestType(possible, nodes, example) ?? wrong())];
  }

  /** A value of a union or an interface has the type that its `__typename` gives, or else the one that it fits best. */
  #asBestType(
    possible: readonly GraphQLObjectType[],
    nodes: readonly FieldNode[],
    example: ExampleValue,
  ): ExampleProblem[] | undefined {
    const { schema, fragments, variables } = this.operation;
    const named = possible.filter(({ name }) => name === getMember(example.value, "__typename"));
    let best: ExampleProblem[] | undefined;
    for (const type of named.length > 0 ? named : possible) {
      const problems = this.#object(
        type,
        collector().collectSubfields(schema, fragments, variables, type, nodes),
        example,
      );
      if (!best || countErrors(problems) < countErrors(best)) best = problems;
      if (countErrors(best) === 0) break;
    }
    return best;
  }

  /** Checks the `data` of a response. */
  data(root: GraphQLObjectType, selection: SelectionSetNode, example: ExampleValue): ExampleProblem[] {
    const { schema, fragments, variables } = this.operation;
    return this.#object(root, collector().collectFields(schema, fragments, variables, root, selection), example);
  }
}
