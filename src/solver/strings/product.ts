import type { CharSet, NFA } from "refa";
import { getOrCreate } from "../../util/collections.js";
import type { Solver } from "../facts.js";
import { LAST_CHAR, refa } from "./automaton.js";

/** Characters in the order in which they are preferred for a witness. */
const READABLE = Array.from(
  "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ-_./:@+,=~!$&'()*;?#[]{}<>|^`\"\\% é中\n",
  (char) => char.codePointAt(0) ?? 0,
);

/** The nodes that each automaton may be in after reading some string. */
interface State {
  nodes: readonly (readonly NFA.Node[])[];
  moves?: { char: string; to: State }[];
}

interface Prefix {
  state: State;
  char: string;
  before?: Prefix;
}

function prefixText(prefix: Prefix): string {
  const chars: string[] = [];
  for (let at: Prefix | undefined = prefix; at; at = at.before) chars.push(at.char);
  return chars.reverse().join("");
}

function mostReadable(set: CharSet): { char: number; rank: number } {
  const rank = READABLE.findIndex((char) => set.has(char));
  return { char: READABLE[rank] ?? set.ranges[0]?.min ?? 0, rank: rank < 0 ? READABLE.length : rank };
}

/** Runs several automata in step. States are created as they are reached, and a witness usually needs few. */
export class ProductAutomaton {
  readonly #automata: readonly NFA[];
  readonly #states = new Map<string, State>();
  readonly #ids = new Map<NFA.Node, number>();

  constructor(
    readonly inside: readonly NFA[],
    outside: readonly NFA[],
    readonly solver: Solver,
  ) {
    this.#automata = [...inside, ...outside];
  }

  #stateOf(nodes: State["nodes"]): State {
    const ids = nodes.map((each) => each.map((node) => getOrCreate(this.#ids, node, () => this.#ids.size)).sort());
    return getOrCreate(this.#states, ids.join(";"), () => ({ nodes }));
  }

  #movesOf(state: State): NonNullable<State["moves"]> {
    const { CharBase, CharSet } = refa();
    const edges = state.nodes.map((nodes) => nodes.flatMap((node) => [...node.out]));
    const sets = edges.flat().map(([, set]) => set);
    const classes = new CharBase([CharSet.all(LAST_CHAR), ...sets]).sets.map(mostReadable);
    this.solver.spend(classes.length * (1 + sets.length + edges.length));
    return classes
      .sort((a, b) => a.rank - b.rank)
      .flatMap(({ char }) => {
        const nodes = edges.map((each) => [...new Set(each.filter(([, set]) => set.has(char)).map(([to]) => to))]);
        const isDead = this.inside.some((_, index) => nodes[index]?.length === 0);
        return isDead ? [] : { char: String.fromCodePoint(char), to: this.#stateOf(nodes) };
      });
  }

  #accepts({ nodes }: State): boolean {
    return this.#automata.every(
      ({ finals }, index) => Boolean(nodes[index]?.some((node) => finals.has(node))) === index < this.inside.length,
    );
  }

  /**
   * Yields strings that every `inside` automaton accepts and no `outside` one does, shortest first. It yields at least
   * one if any exists.
   */
  *strings(shortest: number, longest: number): Iterable<string> {
    const start = this.#stateOf(this.#automata.map(({ initial }) => [initial]));
    let layer: Prefix[] = [{ state: start, char: "" }];
    const seen = new Set<State>();
    for (let length = 0; length <= longest && layer.length > 0; length++) {
      // A state that was reached by a string which is too short must be visited again.
      if (length <= shortest) seen.clear();
      const next: Prefix[] = [];
      for (const prefix of layer) {
        const { state } = prefix;
        if (seen.has(state)) continue;
        seen.add(state);
        if (length >= shortest && this.#accepts(state)) yield prefixText(prefix);
        state.moves ??= this.#movesOf(state);
        this.solver.spend(state.moves.length);
        for (const { char, to } of state.moves) next.push({ state: to, char, before: prefix });
      }
      layer = next;
    }
  }
}
