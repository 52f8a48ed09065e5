import type { CharSet, Concatenation, Element, NFA, NoParent } from "refa";
import { lazy } from "../../util/lazy.js";

export const refa = lazy<typeof import("refa")>("refa");

/**
 * Where an automaton cannot express a pattern exactly, "inner" accepts only matching strings, and "outer" accepts all
 * of them.
 */
export type Approximation = "inner" | "outer";
type RegexElement = NoParent<Element>;
type Options = readonly NoParent<Concatenation>[];

export const LAST_CHAR = 0x10ffff;
const ALPHABET = { maxCharacter: LAST_CHAR };
const SURROGATES = { min: 0xd800, max: 0xdfff };

const sequence = (elements: readonly RegexElement[]): NoParent<Concatenation> => ({
  type: "Concatenation",
  elements: [...elements],
});
const chars = (characters: CharSet): RegexElement => ({ type: "CharacterClass", characters });
const repeat = (piece: RegexElement, max: number): RegexElement => ({
  type: "Quantifier",
  alternatives: [sequence([piece])],
  lazy: false,
  min: 0,
  max,
});
const anyString = (): RegexElement => repeat(chars(refa().CharSet.all(LAST_CHAR)), Number.POSITIVE_INFINITY);

const hasAssertion = (piece: RegexElement): boolean =>
  piece.type === "Assertion" ||
  ("alternatives" in piece && piece.alternatives.some(({ elements }) => elements.some(hasAssertion)));

/** Whether an element is `^` or `$`, which refa represents as "no character behind" and "no character ahead". */
function isAnchor(piece: RegexElement, kind: "behind" | "ahead"): boolean {
  if (piece.type !== "Assertion" || piece.kind !== kind || !piece.negate) return false;
  const [only, ...more] = piece.alternatives.length === 1 ? (piece.alternatives[0]?.elements ?? []) : [];
  return more.length === 0 && only?.type === "CharacterClass" && only.characters.isAll;
}

/** Rewrites a pattern to match from the start: a leading `^` is dropped, and without one any prefix is allowed. */
function anchorAtStart(pieces: readonly RegexElement[], isAnchored: boolean): Options {
  const [first, ...rest] = pieces;
  if (first && isAnchor(first, "behind")) return anchorAtStart(rest, true);
  if (first?.type === "Alternation" && hasAssertion(first))
    return first.alternatives.flatMap(({ elements }) => anchorAtStart([...elements, ...rest], isAnchored));
  return [sequence(isAnchored ? pieces : [anyString(), ...pieces])];
}

/** Replaces what an automaton cannot express, such as a back reference, with an approximation. */
function approximate(piece: RegexElement, approximation: Approximation): RegexElement {
  const nothing = chars(refa().CharSet.empty(LAST_CHAR));
  if (piece.type === "Unknown") return approximation === "outer" ? anyString() : nothing;
  if (piece.type === "Assertion") return approximation === "outer" ? repeat(nothing, 0) : nothing;
  if (piece.type === "Quantifier" && piece.min === 0 && piece.max === Number.POSITIVE_INFINITY) {
    // Any number of surrogate halves covers any number of whole characters.
    const [only, ...more] = piece.alternatives.flatMap(({ elements }) => elements);
    if (more.length === 0 && only?.type === "CharacterClass" && only.characters.isSupersetOf(SURROGATES))
      return repeat(approximate(only, "outer"), piece.max);
  }
  if (piece.type !== "CharacterClass") {
    const alternatives = piece.alternatives.map(({ elements }) =>
      sequence(elements.map((each) => approximate(each, approximation))),
    );
    return { ...piece, alternatives };
  }
  const set = piece.characters.resize(LAST_CHAR);
  if (piece.characters.maximum === LAST_CHAR || set.isDisjointWith(SURROGATES)) return chars(set);
  // Without the Unicode flag, this class can match half of a surrogate pair.
  return approximation === "inner"
    ? chars(set.without(SURROGATES))
    : repeat(chars(set.union([{ min: 0x10000, max: LAST_CHAR }])), 1);
}

const plainAutomaton = (pieces: readonly RegexElement[], approximation: Approximation): NFA =>
  refa().NFA.fromRegex([sequence(pieces.map((piece) => approximate(piece, approximation)))], ALPHABET);

/**
 * The automaton for one of the options followed by `rest`. It is built from the end, so that a lookahead is an
 * intersection with what follows it.
 */
function prependOptions(options: Options, rest: NFA, approximation: Approximation): NFA {
  const union = refa().NFA.empty(ALPHABET);
  for (const { elements } of options) {
    const at = elements.findLastIndex(hasAssertion);
    const after = plainAutomaton(elements.slice(at + 1), approximation);
    after.append(rest);
    const asserting = elements[at];
    union.union(
      asserting
        ? prependOptions(
            [sequence(elements.slice(0, at))],
            withAssertion(asserting, after, approximation),
            approximation,
          )
        : after,
    );
  }
  return union;
}

function withAssertion(piece: RegexElement, rest: NFA, approximation: Approximation): NFA {
  const { DFA, NFA } = refa();
  if (piece.type === "Alternation") return prependOptions(piece.alternatives, rest, approximation);
  if (piece.type === "Quantifier" && piece.max === 1)
    return prependOptions([...piece.alternatives, ...(piece.min === 0 ? [sequence([])] : [])], rest, approximation);
  if (piece.type !== "Assertion" || piece.kind === "behind")
    return prependOptions([sequence([approximate(piece, approximation)])], rest, approximation);
  if (isAnchor(piece, "ahead")) return NFA.fromIntersection(NFA.emptyWord(ALPHABET), rest);
  if (!piece.negate)
    return NFA.fromIntersection(prependOptions(piece.alternatives, NFA.all(ALPHABET), approximation), rest);
  const allowed = DFA.fromFA(
    prependOptions(piece.alternatives, NFA.all(ALPHABET), approximation === "outer" ? "inner" : "outer"),
  );
  allowed.minimize();
  allowed.complement();
  return NFA.fromIntersection(allowed, rest);
}

/** An automaton that approximates the strings in which a JavaScript pattern finds a match. */
export function buildAutomaton(pattern: { source: string; flags: string }, approximation: Approximation): NFA {
  const { JS, NFA, TooManyNodesError } = refa();
  try {
    const { expression } = JS.Parser.fromLiteral(pattern).parse({
      backreferences: "unknown",
      maxBackreferenceWords: 0,
    });
    const options = expression.alternatives.flatMap(({ elements }) => anchorAtStart(elements, false));
    return prependOptions(options, NFA.all(ALPHABET), approximation);
  } catch (error) {
    if (!(error instanceof TooManyNodesError)) throw error;
    return approximation === "outer" ? NFA.all(ALPHABET) : NFA.empty(ALPHABET);
  }
}
