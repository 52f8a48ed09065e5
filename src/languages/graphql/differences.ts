import type { GraphqlField, GraphqlQuery, GraphqlSelection } from "../../model/graphql.js";
import { groupBy } from "../../util/collections.js";
import { guardedHead } from "./print.js";

/** One way in which a query differs from the expected one. A side that is undefined lacks the field. */
export interface QueryDifference {
  /** The response keys that lead to it. It is empty for the operation's own head. */
  path: string[];
  expected?: string;
  actual?: string;
  /** Where the field, or else its parent, is in the expected query's text. */
  offset: number;
}

/** Pairs the fields that are written alike, and then the remaining ones that have the same key in the response. */
function pairFields(
  expected: readonly GraphqlField[],
  actual: readonly GraphqlField[],
): Map<GraphqlField, GraphqlField> {
  const pairs = new Map<GraphqlField, GraphqlField>();
  for (const keyOf of [guardedHead, ({ key }: GraphqlField): string => key]) {
    const taken = new Set(pairs.values());
    const free = groupBy(
      actual.filter((field) => !taken.has(field)),
      keyOf,
    );
    for (const field of expected.filter((each) => !pairs.has(each))) {
      const partner = free.get(keyOf(field))?.shift();
      if (partner) pairs.set(field, partner);
    }
  }
  return pairs;
}

const NO_FIELDS: GraphqlSelection = { fields: [] };

function* selectionDifferences(
  expected: GraphqlSelection,
  actual: GraphqlSelection,
  parent: string[],
  offset: number,
): Iterable<QueryDifference> {
  for (const key of ["outerType", "type"] as const)
    if (expected[key] !== undefined && actual[key] !== undefined && expected[key] !== actual[key])
      yield { path: parent, expected: `... on ${expected[key]}`, actual: `... on ${actual[key]}`, offset };
  const pairs = pairFields(expected.fields, actual.fields);
  const paired = new Set(pairs.values());
  // If only one side names several types, the other side's single type is shown too, so that they can be compared.
  const show = (field: GraphqlField, { type }: GraphqlSelection, other: GraphqlSelection): string =>
    type !== undefined && other.fields.some(({ guards }) => guards.length > 0)
      ? `... on ${type} { ${field.head} }`
      : guardedHead(field);
  const sides = [
    ...expected.fields.map((own) => ({ key: own.key, own, other: pairs.get(own) })),
    ...actual.fields.filter((other) => !paired.has(other)).map((other) => ({ key: other.key, own: undefined, other })),
  ];
  for (const { key, own, other } of sides) {
    const place = { path: [...parent, key], offset: own?.offset ?? offset };
    const [wanted, got] = [own && show(own, expected, actual), other && show(other, actual, expected)];
    if (wanted !== got) yield { ...place, expected: wanted, actual: got };
    else if (!own?.selection !== !other?.selection)
      yield {
        ...place,
        expected: own?.selection ? `${wanted} { … }` : wanted,
        actual: other?.selection ? `${got} { … }` : got,
      };
    yield* selectionDifferences(own?.selection ?? NO_FIELDS, other?.selection ?? NO_FIELDS, place.path, place.offset);
  }
}

/** Yields every difference, also each field inside a missing one, so that their number says how far apart two queries are. */
export function* queryDifferences(expected: GraphqlQuery, actual: GraphqlQuery): Iterable<QueryDifference> {
  if (expected.head !== actual.head) yield { path: [], expected: expected.head, actual: actual.head, offset: 0 };
  yield* selectionDifferences(expected.selection, actual.selection, [], 0);
}
