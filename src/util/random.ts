import { UsageError } from "./errors.js";

/** Returns a whole number from 0 up to, but not including, `below`. */
export type Random = (below: number) => number;

/** A seeded source of whole numbers, so that every run sends the same values. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor(((Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32) * below);
  };
}

export const shuffled = <T>(items: readonly T[], random: Random): T[] =>
  items
    .map((item) => ({ item, rank: random(2 ** 30) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);

export const LARGEST_SEED = 2 ** 31 - 1;

/** Returns the seed that is given, or else MOCOZ_SEED, or else a random one. */
export function chooseSeed(given: number | undefined): number {
  const { MOCOZ_SEED } = process.env;
  const seed = given ?? (MOCOZ_SEED ? Number(MOCOZ_SEED) : Math.floor(Math.random() * 1_000_000));
  if (Number.isInteger(seed) && seed >= 0 && seed <= LARGEST_SEED) return seed;
  throw new UsageError(
    `A seed is a whole number from 0 to ${LARGEST_SEED}, not ${given ?? `MOCOZ_SEED=${MOCOZ_SEED}`}.`,
  );
}

/** Derives a seed for one name, such as that of a test or a contract. */
export const mixSeed = (seed: number, name: string): number =>
  seed ^ Buffer.from(name).reduce((hash, byte) => Math.imul(hash, 31) + byte, 0);
