import type { ASTNode, FieldNode, FragmentDefinitionNode, FragmentSpreadNode, SelectionSetNode } from "graphql";
import type { GraphqlField, GraphqlSelection } from "../../model/graphql.js";
import { groupBy } from "../../util/collections.js";
import { ParseError } from "../../util/errors.js";
import { MAX_DEPTH } from "../../util/limits.js";
import { didYouMean } from "../../util/wording.js";
import { tooDeepError } from "./parse.js";
import { guardedHead, printDirectives, printField } from "./print.js";

/** The largest query, in characters with its fragments expanded. A few fragments can multiply to any size. */
const MAX_EXPANDED_SIZE = 1_000_000;
/** What each field or fragment counts for beyond its own text. */
const SELECTION_SIZE = 16;

export const offsetOf = (node: ASTNode): number => node.loc?.start ?? 0;

/** What the fragments around a selection say about it. */
interface Scope {
  types: readonly string[];
  directives: readonly string[];
  /** The named fragments that it is inside of, also through parent fields. */
  spreads: readonly string[];
  depth: number;
}

interface ScopedField extends Scope {
  node: FieldNode;
}

const ROOT: Scope = { types: [], directives: [], spreads: [], depth: 0 };

/** These two mean the same on a fragment as on each of its fields. */
const isCondition = (directive: string): boolean => /^@(skip|include)\(/.test(directive);

const sortedSet = (texts: readonly string[]): string[] => [...new Set(texts)].sort();

/** Replaces the fragments of one document with their fields, and merges and sorts the fields. */
export class FragmentExpander {
  /** The size of all that has been expanded. */
  size = 0;
  readonly #fragments = new Map<string, FragmentDefinitionNode>();
  readonly #used = new Set<string>();

  constructor(fragments: readonly FragmentDefinitionNode[]) {
    for (const fragment of fragments) {
      const { value: name } = fragment.name;
      if (this.#fragments.has(name)) throw new ParseError(`It has two fragments named "${name}"`, offsetOf(fragment));
      this.#fragments.set(name, fragment);
    }
  }

  #grow(size: number, node: ASTNode): void {
    this.size += size;
    if (this.size > MAX_EXPANDED_SIZE)
      throw new ParseError(`With its fragments expanded, it has over ${MAX_EXPANDED_SIZE} characters`, offsetOf(node));
  }

  #definitionOf(spread: FragmentSpreadNode, { spreads }: Scope): FragmentDefinitionNode {
    const { value: name } = spread.name;
    const fragment = this.#fragments.get(name);
    if (!fragment)
      throw new ParseError(
        `It has no fragment "${name}".${didYouMean(name, this.#fragments.keys())}`.replace(/\.$/, ""),
        offsetOf(spread),
      );
    if (spreads.includes(name)) {
      const cycle = [...spreads.slice(spreads.indexOf(name)), name].join(" → ");
      throw new ParseError(`Its fragments refer to each other: ${cycle}`, offsetOf(spread));
    }
    this.#used.add(name);
    return fragment;
  }

  #collect(set: SelectionSetNode, outer: Scope, into: ScopedField[]): void {
    const scope = { ...outer, depth: outer.depth + 1 };
    if (scope.depth > MAX_DEPTH) throw tooDeepError(offsetOf(set));
    for (const node of set.selections) {
      this.#grow(SELECTION_SIZE + scope.types.length + scope.directives.length, node);
      if (node.kind === "Field") {
        into.push({ ...scope, node });
        continue;
      }
      const named = node.kind === "FragmentSpread" ? this.#definitionOf(node, scope) : undefined;
      const { typeCondition, selectionSet } = node.kind === "InlineFragment" ? node : (named as FragmentDefinitionNode);
      const directives = [...printDirectives(node.directives), ...printDirectives(named?.directives)];
      this.#grow(directives.join().length, node);
      const inner: Scope = {
        types: typeCondition ? [...scope.types, typeCondition.name.value] : scope.types,
        directives: [...scope.directives, ...directives],
        spreads: named ? [...scope.spreads, named.name.value] : scope.spreads,
        depth: scope.depth,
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
  #merge(sets: readonly [SelectionSetNode, Scope][]): GraphqlSelection {
    const collected: ScopedField[] = [];
    for (const [set, scope] of sets) this.#collect(set, { ...scope, types: [], directives: [] }, collected);
    const selected = collected.filter(({ node }) => printField(node) !== "__typename");
    const types = sortedSet(selected.flatMap((each) => each.types));
    const occurrences = selected.map((scoped) => ({ scoped, field: this.#toField(scoped, types.length > 1) }));
    const groups = [...groupBy(occurrences, ({ field }) => guardedHead(field))].sort(([a], [b]) => (a < b ? -1 : 1));
    const fields = groups.flatMap(([, alike]) => {
      const inner = alike.flatMap(({ scoped }): [SelectionSetNode, Scope][] =>
        scoped.node.selectionSet ? [[scoped.node.selectionSet, scoped]] : [],
      );
      return alike
        .slice(0, 1)
        .map(({ field }) => (inner.length > 0 ? { ...field, selection: this.#merge(inner) } : field));
    });
    // A fragment adds nothing by selecting a scalar that is selected for every type anyway.
    const always = new Set(fields.flatMap(({ guards, head }) => (guards.length === 0 ? head : [])));
    const isNeeded = ({ guards, head, selection }: GraphqlField): boolean =>
      guards.length === 0 || selection !== undefined || !always.has(head);
    return { fields: fields.filter(isNeeded), type: types.length === 1 ? types[0] : undefined };
  }

  expand(set: SelectionSetNode): GraphqlSelection {
    const selection = this.#merge([[set, ROOT]]);
    // The fragments that the operation does not use must not refer to each other either.
    for (const [name, { selectionSet }] of this.#fragments)
      if (!this.#used.has(name)) this.#merge([[selectionSet, { ...ROOT, spreads: [name] }]]);
    return selection;
  }
}
