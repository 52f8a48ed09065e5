import type { DocumentNode, OperationDefinitionNode } from "graphql";
import { loadError } from "../../json/snippet.js";
import type { GraphqlCondition } from "../../model/condition.js";
import type { GraphqlQuery } from "../../model/graphql.js";
import { ParseError } from "../../util/errors.js";
import { FragmentExpander } from "./expand.js";
import { Fragments } from "./fragments.js";
import { offsetOf, parseGraphql } from "./parse.js";
import { printOperationHead, printSelection } from "./print.js";

/** The most characters of queries, as written and as expanded, that the cache holds. */
const CACHE_CAPACITY = 16_000_000;
/** What each entry counts for beyond its text. */
const ENTRY_SIZE = 200;

interface CachedQuery {
  result: GraphqlQuery | ParseError;
  size: number;
}

const cache = new Map<string, CachedQuery>();
let cachedSize = 0;

/** The operation that a server would run for a document and an `operationName`. */
export function chooseOperation(
  { definitions }: DocumentNode,
  operationName: string | undefined,
): OperationDefinitionNode {
  const operations = definitions.filter((each) => each.kind === "OperationDefinition");
  const names = operations.flatMap(({ name }) => name?.value ?? []);
  const [first, second] = operations.filter(({ name }) => operationName === undefined || name?.value === operationName);
  if (first && !second) return first;
  if (operationName === undefined && second)
    throw new ParseError(
      `It has several operations, so "operationName" must choose one (${names.join(", ")})`,
      offsetOf(second),
    );
  if (second) throw new ParseError(`It has two operations named "${operationName}"`, offsetOf(second));
  throw new ParseError(`It has no operation${operationName === undefined ? "" : ` named "${operationName}"`}`, 0);
}

function analyse(text: string, operationName: string | undefined): CachedQuery {
  try {
    const document = parseGraphql(text);
    const other = document.definitions.find(
      ({ kind }) => kind !== "OperationDefinition" && kind !== "FragmentDefinition",
    );
    if (other) throw new ParseError("It may hold only operations and fragments", offsetOf(other));
    const operation = chooseOperation(document, operationName);
    const fragments = new Fragments(document.definitions.filter((each) => each.kind === "FragmentDefinition"));
    fragments.check(operation.selectionSet);
    const expander = new FragmentExpander(fragments);
    const selection = expander.expand([operation.selectionSet]);
    const head = printOperationHead(operation);
    const fragmentTypes: Record<string, string> = {};
    const meaning = `${head} ${printSelection(selection, fragmentTypes)}`;
    const { operation: type, name } = operation;
    return { result: { text, type, name: name?.value, head, selection, meaning, fragmentTypes }, size: expander.size };
  } catch (error) {
    if (error instanceof ParseError) return { result: error, size: 0 };
    throw error;
  }
}

function remember(key: string, { result, size }: CachedQuery): CachedQuery {
  const entry = { result, size: size + key.length + ENTRY_SIZE };
  if (entry.size > CACHE_CAPACITY) return entry;
  if (cachedSize + entry.size > CACHE_CAPACITY) {
    cache.clear();
    cachedSize = 0;
  }
  cache.set(key, entry);
  cachedSize += entry.size;
  return entry;
}

/** Reads the operation of a document, or returns why it cannot be run. Each distinct document is parsed once. */
export function readQuery(text: string, operationName?: string): GraphqlQuery | ParseError {
  const key = `${JSON.stringify(operationName ?? null)}${text}`;
  return (cache.get(key) ?? remember(key, analyse(text, operationName))).result;
}

/** Reads a contract's query. A fault in it is a load error, at its position. */
export function requireQuery(
  text: string,
  { operationName, positionInQuery }: Pick<GraphqlCondition, "operationName" | "positionInQuery">,
): GraphqlQuery {
  const query = readQuery(text, operationName);
  if (!(query instanceof ParseError)) return query;
  throw loadError(positionInQuery(query.offset), `Bad GraphQL query: ${query.message.replace(/(?<!\?)$/, ".")}`);
}
