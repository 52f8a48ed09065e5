import { toText } from "../json/print.js";
import { getMember, type Json } from "../json/value.js";
import { toArray } from "../util/collections.js";

/** A field that a GraphQL query selects. Fragments are expanded, and selections of the same field are merged. */
export interface GraphqlField {
  /** Its key in the response: its alias, or else its name. */
  key: string;
  name: string;
  /** The field without its selection, such as `total: price(currency: EUR) @include(if: $paid)`. */
  head: string;
  /** The fragments that decide whether it applies, such as `... on Book`, from the outermost one. */
  guards: readonly string[];
  selection?: GraphqlSelection;
  /** Where it is in the query's text. */
  offset: number;
}

export interface GraphqlSelection {
  fields: readonly GraphqlField[];
  /**
   * The type that the fragments here name, if they all name the same. Without a schema, such fragments are taken to be
   * on the parent field's own type, so they are no guards.
   */
  type?: string;
  /** The type of a fragment that has all the others inside it. It is taken for the field's own type too. */
  outerType?: string;
}

/** One operation of a GraphQL document, in a form that does not depend on how it is written. */
export interface GraphqlQuery {
  /** The whole document, as it is written. */
  text: string;
  type: "query" | "mutation" | "subscription";
  name: string | undefined;
  /** The operation without its name and its selection, such as `query ($id: ID!)`. */
  head: string;
  selection: GraphqlSelection;
  /** The operation as valid GraphQL, in one text for all the ways to write it. It leaves out `fragmentTypes`. */
  meaning: string;
  /** The `type` of each selection that has one, by the selection's position in `meaning`. */
  fragmentTypes: Readonly<Record<string, string>>;
}

/** Stands for the query of a file that has not been read yet. No request has its meaning. */
export const UNREAD_QUERY: GraphqlQuery = {
  text: "",
  type: "query",
  name: undefined,
  head: "",
  selection: { fields: [] },
  meaning: "",
  fragmentTypes: {},
};

/** Whether two queries ask for the same. They may differ in which of them has fragments, but not in those types. */
export function haveSameMeaning(a: GraphqlQuery, b: GraphqlQuery): boolean {
  if (a.meaning !== b.meaning) return false;
  return Object.entries(a.fragmentTypes).every(([position, type]) => (b.fragmentTypes[position] ?? type) === type);
}

/** A string that is equal for queries that match the same requests. */
export const queryKey = ({ meaning, fragmentTypes }: GraphqlQuery): string =>
  `${meaning} # ${JSON.stringify(fragmentTypes)}`;

/** Names an operation for a reader: `query Order`, or `query order` after its fields if it has no name. */
export const describeQuery = ({ type, name, selection }: GraphqlQuery): string =>
  `${type} ${name ?? selection.fields.map(({ key }) => key).join(", ")}`;

export interface SelectedField {
  /** The response keys that lead to the field, below `data`. */
  path: string[];
  /** The same path by the names of the fields, which differ where one has an alias. */
  names: string[];
  field: GraphqlField;
}

/** Lists the fields of a selection at every depth, each before those inside it. */
export const listFields = (selection: GraphqlSelection | undefined, parent?: SelectedField): SelectedField[] =>
  (selection?.fields ?? []).flatMap((field) => {
    const own = { path: [...(parent?.path ?? []), field.key], names: [...(parent?.names ?? []), field.name], field };
    return [own, ...listFields(field.selection, own)];
  });

/** The messages of the `errors` in a GraphQL response. There are none if the key is absent, null or an empty array. */
export const errorMessages = (response: Json | undefined): string[] =>
  toArray<Json>(getMember(response, "errors")).map((error) => toText(getMember(error, "message") ?? error));
