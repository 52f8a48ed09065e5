import type {
  ArgumentNode,
  DirectiveNode,
  FieldNode,
  ObjectFieldNode,
  OperationDefinitionNode,
  TypeNode,
  ValueNode,
  VariableDefinitionNode,
} from "graphql";
import type { GraphqlField, GraphqlSelection } from "../../model/graphql.js";

// Prints the parts of a query in one spelling. Whatever has no order in GraphQL is sorted.

const printPairs = (pairs: readonly (ArgumentNode | ObjectFieldNode)[]): string =>
  pairs
    .map(({ name, value }) => `${name.value}: ${printValue(value)}`)
    .sort()
    .join(", ");

function printValue(node: ValueNode): string {
  switch (node.kind) {
    case "Variable":
      return `$${node.name.value}`;
    case "StringValue":
      return JSON.stringify(node.value);
    case "NullValue":
      return "null";
    case "ListValue":
      return `[${node.values.map(printValue).join(", ")}]`;
    case "ObjectValue":
      return `{${printPairs(node.fields)}}`;
    default:
      // The other kinds are numbers, booleans and enum values.
      return String((node as Extract<ValueNode, { value: unknown }>).value);
  }
}

const printCall = ({ name, arguments: given = [] }: FieldNode | DirectiveNode): string =>
  given.length > 0 ? `${name.value}(${printPairs(given)})` : name.value;

export const printDirectives = (directives: readonly DirectiveNode[] = []): string[] =>
  directives.map((directive) => `@${printCall(directive)}`);

/** A field with its alias and its arguments. */
export const printField = (node: FieldNode): string =>
  node.alias && node.alias.value !== node.name.value ? `${node.alias.value}: ${printCall(node)}` : printCall(node);

function printType(node: TypeNode): string {
  if (node.kind === "NamedType") return node.name.value;
  return node.kind === "ListType" ? `[${printType(node.type)}]` : `${printType(node.type)}!`;
}

function printVariable({ variable, type, defaultValue, directives }: VariableDefinitionNode): string {
  const initial = defaultValue ? ` = ${printValue(defaultValue)}` : "";
  return [`$${variable.name.value}: ${printType(type)}${initial}`, ...printDirectives(directives)].join(" ");
}

/** An operation without its name and its selection. */
export function printOperationHead({
  operation,
  variableDefinitions = [],
  directives,
}: OperationDefinitionNode): string {
  const variables = variableDefinitions.map(printVariable).sort();
  return [
    operation,
    ...(variables.length > 0 ? [`(${variables.join(", ")})`] : []),
    ...printDirectives(directives),
  ].join(" ");
}

export const guardedHead = ({ guards, head }: Pick<GraphqlField, "guards" | "head">): string =>
  guards.reduceRight((inner, guard) => `${guard} { ${inner} }`, head);

/** Prints a selection as GraphQL. The types that it leaves out are added to `fragmentTypes`. */
export function printSelection(root: GraphqlSelection, fragmentTypes: Record<string, string>): string {
  const words: string[] = [];
  const add = ({ fields, type, outerType }: GraphqlSelection): void => {
    if (type !== undefined) fragmentTypes[words.length] = type;
    if (outerType !== undefined) fragmentTypes[`${words.length} outer`] = outerType;
    words.push(fields.length > 0 ? "{" : "{ __typename");
    for (const { guards, head, selection } of fields) {
      words.push(...guards.map((guard) => `${guard} {`), head);
      if (selection) add(selection);
      words.push(...guards.map(() => "}"));
    }
    words.push("}");
  };
  add(root);
  return words.join(" ");
}
