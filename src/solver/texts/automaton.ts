import type { CharSet, Concatenation, Element, NFA, NoParent } from "refa";
import { lazy } from "../../util/lazy.js";

export const refa = lazy<typeof import("refa")>("refa");

/**
 * Where an automaton cannot express a pattern exactly, "inner" accepts only matching strings, and "outer" accepts all
 * of them.
 */
export type Side = "inner" | "outer";
type Piece = NoParent<Element>;
type Options = readonly NoParent<Concatenation>[];

export const LAST_CHAR = 0x10ffff;
const ALPHABET = { maxCharacter: LAST_CHAR };
const SURROGATES = { min: 0xd800, max: 0xdfff };

const sequence = (elements: readonly Piece[]): NoParent<Concatenation> => ({
  type: "Concatenation",
  elements: [...elements],
});
const chars = (characters: CharSet): Piece => ({ type: "CharacterClass", characters });
const repeat = (piece: Piece, max: number): Piece => ({
  type: "Quantifier",
  alternatives: [sequence([piece])],
  lazy: false,
  min: 0,
  max,
});
const anyText = (): Piece => repeat(chars(refa().CharSet.all(LAST_CHAR)), Number.POSITIVE_INFINITY);

const asserts = (piece: Piece): boolean =>
  piece.type === "Assertion" ||
  ("alternatives" in piece && piece.alternatives.some(({ elements }) => elements.some(asserts)));

/** Whether an element is `^` or `$`, which refa represents as "no character behind" and "no character ahead". */
function isEdge(piece: Piece, kind: "behind" | "ahead"): boolean {
  if (piece.type !== "Assertion" || piece.kind !== kind || !piece.negate) return false;
  const [only, ...more] = piece.alternatives.length === 1 ? (piece.alternatives[0]?.elements ?? []) : [];
  return more.length === 0 && only?.type === "CharacterClass" && only.characters.isAll;
}

/**
 * Rewrites a pattern to match from the start of the string: a leading `^` is dropped, and without one any prefix is
 * allowed.
 */
function fromStart(pieces: readonly Piece[], isAnchored: boolean): Options {
  const [first, ...rest] = pieces;
  if (first && isEdge(first, "behind")) return fromStart(rest, true);
  if (first?.type === "Alternation" && asserts(first))
    return first.alternatives.flatMap(({ elements }) => fromStart([...elements, ...rest], isAnchored));
  return [sequence(isAnchored ? pieces : [anyText(), ...pieces])];
}

/** Replaces what an automaton cannot express, such as a back reference, with an approximation. */
function plain(piece: Piece, side: Side): Piece {
  const nothing = chars(refa().CharSet.empty(LAST_CHAR));
  if (piece.type === "Unknown") return side === "outer" ? anyText() : nothing;
  if (piece.type === "Assertion") return side === "outer" ? repeat(nothing, 0) : nothing;
  if (piece.type === "Quantifier" && piece.min === 0 && piece.max === Number.POSITIVE_INFINITY) {
    // Any number of surrogate halves covers any number of whole characters.
    const [only, ...more] = piece.alternatives.flatMap(({ elements }) => elements);
    if (more.length === 0 && only?.type === "CharacterClass" && only.characters.isSupersetOf(SURROGATES))
      return repeat(plain(only, "outer"), piece.max);
  }
  if (piece.type !== "CharacterClass") {
    const alternatives = piece.alternatives.map(({ elements }) => sequence(elements.map((each) => plain(each, side))));
    return { ...piece, alternatives };
  }
  const set = piece.characters.resize(LAST_CHAR);
  if (piece.characters.maximum === LAST_CHAR || set.isDisjointWith(SURROGATES)) return chars(set);
  // Without the Unicode flag, this class can match half of a surrogate pair.
  return side === "inner"
    ? chars(set.without(SURROGATES))
    : repeat(chars(set.union([{ min: 0x10000, max: LAST_CHAR }])), 1);
}

const plainAutomaton = (pieces: readonly Piece[], side: Side): NFA =>
  refa().NFA.fromRegex([sequence(pieces.map((piece) => plain(piece, side)))], ALPHABET);

/**
 * The automaton for one of the options followed by `rest`. It is built from the end, so that a lookahead is an
 * intersection with what follows it.
 */
function before(options: Options, rest: NFA, side: Side): NFA {
  const union = refa().NFA.empty(ALPHABET);
  for (const { elements } of options) {
    const at = elements.findLastIndex(asserts);
    const after = plainAutomaton(elements.slice(at + 1), side);
    after.append(rest);
    const asserting = elements[at];
    union.union(
      asserting ? before([sequence(elements.slice(0, at))], withAssertion(asserting, after, side), side) : after,
    );
  }
  return union;
}

function withAssertion(piece: Piece, rest: NFA, side: Side): NFA {
  const { DFA, NFA } = refa();
  if (piece.type === "Alternation") return before(piece.alternatives, rest, side);
  if (piece.type === "Quantifier" && piece.max === 1)
    return before([...piece.alternatives, ...(piece.min === 0 ? [sequence([])] : [])], rest, side);
  if (piece.type !== "Assertion" || piece.kind === "behind")
    return before([sequence([plain(piece, side)])], rest, side);
  if (isEdge(piece, "ahead")) return NFA.fromIntersection(NFA.emptyWord(ALPHABET), rest);
  if (!piece.negate) return NFA.fromIntersection(before(piece.alternatives, NFA.all(ALPHABET), side), rest);
  const allowed = DFA.fromFA(before(piece.alternatives, NFA.all(ALPHABET), side === "outer" ? "inner" : "outer"));
  allowed.minimize();
  allowed.complement();
  return NFA.fromIntersection(allowed, rest);
}

/** An automaton that approximates the strings in which a JavaScript pattern finds a match. */
export function automatonOf(pattern: { source: string; flags: string }, side: Side): NFA {
  const { JS, NFA, TooManyNodesError } = refa();
  try {
    const { expression } = JS.Parser.fromLiteral(pattern).parse({
      backreferences: "unknown",
      maxBackreferenceWords: 0,
    });
    const options = expression.alternatives.flatMap(({ elements }) => fromStart(elements, false));
    return before(options, NFA.all(ALPHABET), side);
  } catch (error) {
    if (!(error instanceof TooManyNodesError)) throw error;
    return side === "outer" ? NFA.all(ALPHABET) : NFA.empty(ALPHABET);
  }
}
