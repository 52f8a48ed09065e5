const LONGEST_COMPARED = 120;

/** The Levenshtein distance: how many insertions, deletions and replacements turn one string into the other. */
export function editDistance(from: string, to: string): number {
  let start = 0;
  while (start < from.length && from[start] === to[start]) start++;
  const a = from.slice(start, start + LONGEST_COMPARED);
  const b = to.slice(start, start + LONGEST_COMPARED);
  const row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    let diagonal = i - 1;
    row[0] = i;
    for (let j = 1; j <= b.length; j++) {
      const above = row[j] as number;
      row[j] = Math.min(above + 1, (row[j - 1] as number) + 1, diagonal + (a[i - 1] === b[j - 1] ? 0 : 1));
      diagonal = above;
    }
  }
  return row[b.length] as number;
}

/** The candidate that is closest to a word, within `tolerance` edits. */
export function closestWord(
  word: string,
  candidates: Iterable<string>,
  tolerance = Math.max(2, Math.ceil(word.length / 2)),
): string | undefined {
  let best: string | undefined;
  let least = tolerance + 1;
  for (const candidate of candidates) {
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance >= least) continue;
    best = candidate;
    least = distance;
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>, tolerance?: number): string {
  const near = closestWord(word, candidates, tolerance);
  return near === undefined ? "" : ` Did you mean "${near}"?`;
}

/** Puts a count before a noun, as in "1 error" and "2 errors". */
export const pluralize = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const capitalize = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
