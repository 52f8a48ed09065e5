import { memoize } from "../../util/collections.js";
import { seeded } from "../../util/random.js";
import type { RegexNode } from "./parse.js";

/** Characters in order of preference: first those that are readable and valid in most places. */
const ALPHABETS = [
  "abcdefghijklmnopqrstuvwxyz",
  "1234567890",
  "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
  "-_.",
  " ~!@#$%^&*()+=[]{}|\\:;\"'<>,?/`",
  "\n\t\r",
];
const MAX_LENGTH = 100_000;

const alphabetsFor = memoize((source: string): string[][] => {
  const set = new RegExp(source, "v");
  const found = ALPHABETS.map((alphabet) => [...alphabet].filter((char) => set.test(char))).filter((a) => a.length > 0);
  const others: string[] = [];
  for (const [from, to] of [
    [0x4e00, 0xd7ff],
    [0, 0x1faff],
  ] as const) {
    for (let code = from; found.length === 0 && others.length < 8 && code <= to; code++) {
      if (set.test(String.fromCodePoint(code))) others.push(String.fromCodePoint(code));
    }
    if (others.length > 0) return [others];
  }
  return found;
});

/**
 * Generates a string that the pattern probably matches. Lookarounds are ignored, so the caller must test it. Seed 0
 * gives the simplest string, and other seeds vary the branches, lengths and characters.
 */
export function sampleRegex(root: RegexNode, seed: number): string {
  const random = seeded(seed);
  const groups = new Map<number, string>();
  let budget = MAX_LENGTH;
  const sample = (node: RegexNode, round: number): string => {
    if (budget-- < 0) return "";
    switch (node.kind) {
      case "text":
        return node.text;
      case "set": {
        if (node.written !== undefined && seed % 2 === 0) return node.written;
        const alphabets = alphabetsFor(node.source);
        const alphabet = alphabets[seed === 0 ? 0 : random(Math.min(alphabets.length, seed < 16 ? 3 : 5))] ?? [];
        return alphabet[seed === 0 ? round % alphabet.length : random(alphabet.length)] ?? "";
      }
      case "sequence":
        return node.items.map((item) => sample(item, round)).join("");
      case "choice": {
        const option = node.options[seed === 0 ? 0 : random(node.options.length)];
        return option ? sample(option, round) : "";
      }
      case "repeat": {
        const { min, max, inner } = node;
        const plain = max === 1 ? min : Math.max(min, Math.min(max, inner.kind === "set" ? 3 : 1));
        const varied = [min, max <= 256 ? max : min + 12, Math.min(max, min + 1 + random(4))][random(3)] ?? min;
        const count = Math.min(seed === 0 ? plain : varied, Math.max(budget, 0));
        return Array.from({ length: count }, (_, index) => sample(inner, index)).join("");
      }
      case "group":
        groups.set(node.number, sample(node.inner, round));
        return groups.get(node.number) ?? "";
      case "reference":
        budget -= groups.get(node.number)?.length ?? 0;
        return groups.get(node.number) ?? "";
      case "atomic":
        return sample(node.inner, round);
      default:
        return "";
    }
  };
  return sample(root, 0);
}
