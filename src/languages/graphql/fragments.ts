import type { ASTNode, FragmentDefinitionNode, FragmentSpreadNode, SelectionSetNode } from "graphql";
import { getOrCreate } from "../../util/collections.js";
import { ParseError } from "../../util/errors.js";
import { MAX_DEPTH } from "../../util/limits.js";
import { didYouMean } from "../../util/wording.js";
import { offsetOf, tooDeepError } from "./parse.js";

/** A few fragments can multiply to any size, so a query is measured before it is expanded. */
const MAX_EXPANDED_SELECTIONS = 20_000;

/** The number of fields and fragments in a selection, and its depth, with its fragments expanded. */
interface Extent {
  count: number;
  depth: number;
}

/** The named fragments of a document. Each is measured once, so a check takes time in proportion to the text. */
export class Fragments {
  readonly #definitions = new Map<string, FragmentDefinitionNode>();
  readonly #extents = new Map<string, Extent>();
  /** The fragments that are being measured, from the outermost one. */
  readonly #open: string[] = [];

  constructor(definitions: readonly FragmentDefinitionNode[]) {
    for (const fragment of definitions) {
      const { value: name } = fragment.name;
      if (this.#definitions.has(name)) throw new ParseError(`It has two fragments named "${name}"`, offsetOf(fragment));
      this.#definitions.set(name, fragment);
    }
  }

  definitionOf({ name }: Pick<FragmentSpreadNode, "name">): FragmentDefinitionNode {
    const fragment = this.#definitions.get(name.value);
    if (fragment) return fragment;
    const hint = didYouMean(name.value, this.#definitions.keys());
    throw new ParseError(`It has no fragment "${name.value}"${hint && `.${hint}`}`, offsetOf(name));
  }

  #measureFragment(spread: ASTNode & Pick<FragmentSpreadNode, "name">, level: number): Extent {
    const { value: name } = spread.name;
    if (this.#open.includes(name)) {
      const cycle = [...this.#open.slice(this.#open.indexOf(name)), name].join(" → ");
      throw new ParseError(`Its fragments refer to each other: ${cycle}`, offsetOf(spread));
    }
    return getOrCreate(this.#extents, name, () => {
      this.#open.push(name);
      const extent = this.#measure(this.definitionOf(spread).selectionSet, level);
      this.#open.pop();
      return extent;
    });
  }

  #measure(set: SelectionSetNode | undefined, level: number): Extent {
    const extent = { count: 0, depth: 0 };
    if (set && level > MAX_DEPTH) throw tooDeepError(offsetOf(set));
    for (const node of set?.selections ?? []) {
      const inner =
        node.kind === "FragmentSpread"
          ? this.#measureFragment(node, level + 1)
          : this.#measure(node.selectionSet, level + 1);
      extent.count += 1 + inner.count;
      extent.depth = Math.max(extent.depth, 1 + inner.depth);
      if (extent.depth > MAX_DEPTH) throw tooDeepError(offsetOf(node));
      if (extent.count > MAX_EXPANDED_SELECTIONS)
        throw new ParseError(
          `With its fragments expanded, it has more than ${MAX_EXPANDED_SELECTIONS} selections`,
          offsetOf(node),
        );
    }
    return extent;
  }

  /** Throws if a selection is too deep or too large, or if any fragments refer to each other, even unused ones. */
  check(set: SelectionSetNode): void {
    this.#measure(set, 1);
    for (const fragment of this.#definitions.values()) this.#measureFragment(fragment, 1);
  }
}
