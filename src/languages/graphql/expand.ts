import type { ASTNode, FieldNode, FragmentDefinitionNode, SelectionSetNode } from "graphql";
import type { GraphqlField, GraphqlSelection } from "../../model/graphql.js";
import { groupBy } from "../../util/collections.js";
import { ParseError } from "../../util/errors.js";
import type { Fragments } from "./fragments.js";
import { offsetOf } from "./parse.js";
import { guardedHead, printDirectives, printField } from "./print.js";

/** A long argument or directive in a fragment is repeated wherever the fragment is used, so the text has a limit too. */
const MAX_EXPANDED_SIZE = 2_000_000;
/** What each field or fragment counts for beyond its own text. */
const SELECTION_SIZE = 16;

/** What the fragments around a selection say about it. */
interface Scope {
  types: readonly string[];
  directives: readonly string[];
}

interface ScopedField extends Scope {
  node: FieldNode;
}

const NO_SCOPE: Scope = { types: [], directives: [] };

/** These two mean the same on a fragment as on each of its fields. */
const isCondition = (directive: string): boolean => /^@(skip|include)\(/.test(directive);

const isPlainTypename = ({ alias, name }: FieldNode): boolean =>
  name.value === "__typename" && (alias ?? name).value === name.value;

const sortedSet = (texts: readonly string[]): string[] => [...new Set(texts)].sort();

/** The type of a fragment that has all the other fragments inside it, as `Pet` is in `... on Pet { ... on Dog { … } }`. */
function enclosingType(fields: readonly ScopedField[]): string | undefined {
  const [outer, ...others] = new Set(fields.flatMap(({ types }) => types[0] ?? []));
  return others.length === 0 && fields.some(({ types }) => types.some((type) => type !== outer)) ? outer : undefined;
}

/** Replaces the fragments of one document with their fields, and merges and sorts the fields. */
export class FragmentExpander {
  /** The size of all that has been expanded. */
  size = 0;

  constructor(readonly fragments: Fragments) {}

  #grow(size: number, node: ASTNode): void {
    this.size += size;
    if (this.size > MAX_EXPANDED_SIZE)
      throw new ParseError(`With its fragments expanded, it has over ${MAX_EXPANDED_SIZE} characters`, offsetOf(node));
  }

  #collect(set: SelectionSetNode, scope: Scope, into: ScopedField[]): void {
    for (const node of set.selections) {
      this.#grow(SELECTION_SIZE + scope.types.length + scope.directives.length, node);
      if (node.kind === "Field") {
        into.push({ ...scope, node });
        continue;
      }
      const named = node.kind === "FragmentSpread" ? this.fragments.definitionOf(node) : undefined;
      const { typeCondition, selectionSet } = node.kind === "InlineFragment" ? node : (named as FragmentDefinitionNode);
      const directives = [...printDirectives(node.directives), ...printDirectives(named?.directives)];
      this.#grow(directives.join().length, node);
      const inner: Scope = {
        types: typeCondition ? [...scope.types, typeCondition.name.value] : scope.types,
        directives: [...scope.directives, ...directives],
      };
      this.#collect(selectionSet, inner, into);
    }
  }

  #toField({ node, types, directives }: ScopedField, keepsTypes: boolean): GraphqlField {
    const own = printDirectives(node.directives);
    const conditions = sortedSet([...directives, ...own].filter(isCondition));
    const head = [printField(node), ...conditions, ...own.filter((each) => !isCondition(each))].join(" ");
    const guards = [
      ...(keepsTypes ? sortedSet(types).map((type) => `... on ${type}`) : []),
      ...directives.filter((each) => !isCondition(each)).map((each) => `... ${each}`),
    ];
    this.#grow(head.length + guards.join().length, node);
    return { key: (node.alias ?? node.name).value, name: node.name.value, head, guards, offset: offsetOf(node) };
  }

  /** Merges selection sets into one, as a server does for all the selections of one field. */
  expand(sets: readonly SelectionSetNode[]): GraphqlSelection {
    const collected: ScopedField[] = [];
    for (const set of sets) this.#collect(set, NO_SCOPE, collected);
    const named = collected.filter(({ node }) => !isPlainTypename(node));
    const outerType = enclosingType(named);
    const selected = named.map((each) => ({ ...each, types: each.types.filter((type) => type !== outerType) }));
    const types = sortedSet(selected.flatMap((each) => each.types));
    const occurrences = selected.map((scoped) => ({ scoped, field: this.#toField(scoped, types.length > 1) }));
    const groups = [...groupBy(occurrences, ({ field }) => guardedHead(field))].sort(([a], [b]) => (a < b ? -1 : 1));
    const fields = groups.flatMap(([, alike]) => {
      const inner = alike.flatMap(({ scoped }) => scoped.node.selectionSet ?? []);
      return alike
        .slice(0, 1)
        .map(({ field }) => (inner.length > 0 ? { ...field, selection: this.expand(inner) } : field));
    });
    // A fragment adds nothing by selecting a scalar that is selected for every type anyway.
    const always = new Set(fields.flatMap(({ guards, head }) => (guards.length === 0 ? head : [])));
    const isNeeded = ({ guards, head, selection }: GraphqlField): boolean =>
      guards.length === 0 || selection !== undefined || !always.has(head);
    return { fields: fields.filter(isNeeded), type: types.length === 1 ? types[0] : undefined, outerType };
  }
}
