const digits = (count: number): string => (count > 1 ? `\\d{${count}}` : "\\d".repeat(count));

function leadingDigitRange(low: number, high: number, rest: number): string[] {
  if (low > high) return [];
  return [(low === high ? String(low) : `[${low}-${high}]`) + digits(rest)];
}

/** Patterns for the integers from `low` to `high`, which have the same number of digits. */
function sameLengthRange(low: string, high: string): string[] {
  if (low === "") return [""];
  const first = Number(low[0]);
  const last = Number(high[0]);
  const rest = low.length - 1;
  const below = (digit: number, from: string, to: string): string[] =>
    sameLengthRange(from, to).map((tail) => digit + tail);
  if (first === last) return below(first, low.slice(1), high.slice(1));
  const startsRound = /^.0*$/.test(low);
  const endsRound = /^.9*$/.test(high);
  return [
    ...(startsRound ? [] : below(first, low.slice(1), "9".repeat(rest))),
    ...leadingDigitRange(startsRound ? first : first + 1, endsRound ? last : last - 1, rest),
    ...(endsRound ? [] : below(last, "0".repeat(rest), high.slice(1))),
  ];
}

/** Patterns for the integers from `low`, which is not negative, to `high`, which may be infinite. */
function naturalRange(low: number, high: number): string[] {
  if (low > high) return [];
  const from = String(BigInt(low));
  const to = Number.isFinite(high) ? String(BigInt(high)) : "9".repeat(from.length);
  const lengths = Array.from({ length: to.length - from.length + 1 }, (_, index) => from.length + index);
  const bounded = lengths.flatMap((length) =>
    sameLengthRange(
      length === from.length ? from : "1".padEnd(length, "0"),
      length === to.length ? to : "9".repeat(length),
    ),
  );
  return Number.isFinite(high) ? bounded : [...bounded, `[1-9]\\d{${from.length},}`];
}

/** A double cannot tell larger integers apart, so such a bound is treated as infinite. */
const safeBound = (bound: number): number =>
  Math.abs(bound) > Number.MAX_SAFE_INTEGER ? Math.sign(bound) * Number.POSITIVE_INFINITY : bound;

/** A regular expression for the integers in a range. */
export function integerPattern(from: number, to: number): string {
  const low = safeBound(from);
  const high = safeBound(to);
  if (!Number.isFinite(low) && !Number.isFinite(high)) return "-?\\d+";
  const negative = naturalRange(Math.max(1, -high), -low).map((pattern) => `-${pattern}`);
  return [...naturalRange(Math.max(0, low), high), ...negative].join("|");
}

/** A regular expression for the decimal numbers in a range, whose bounds are rounded outwards to integers. */
export function decimalPattern(from: number, to: number): string {
  const low = safeBound(Math.floor(from));
  const high = safeBound(Math.ceil(to));
  if (!Number.isFinite(low) && !Number.isFinite(high)) return "-?\\d+(?:\\.\\d+)?(?:[eE][+-]?\\d+)?";
  const above = naturalRange(Math.max(0, low), high - 1);
  const below = naturalRange(Math.max(0, -high), -low - 1).map((pattern) => `-${pattern}`);
  const fractions = above.length + below.length > 0 ? `|(?:${[...above, ...below].join("|")})\\.\\d+` : "";
  return `(?:${integerPattern(low, high)})(?:\\.0+)?${fractions}`;
}
