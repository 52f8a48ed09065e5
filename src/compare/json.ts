import type { Place } from "../json/place.js";
import { isNumber, type Json, mapLeaves } from "../json/value.js";
import { Holes, hasHoles } from "../languages/holes.js";
import type { Mismatch } from "../model/mismatch.js";
import { align } from "../shape/align.js";
import { mismatchesOf } from "../shape/check.js";
import { compileShape } from "../shape/compile.js";
import { faultsOf } from "../shape/faults.js";
import { type FitOptions, Fitting } from "../shape/fits.js";
import type { Shape } from "../shape/shape.js";
import { MOST_STEPS_IN_A_REQUEST, tooMuchAt, unlessTooMuch } from "../shape/work.js";
import type { BodyResult, BodySettings } from "./body-result.js";
import { type Recheck, type SuggestedRule, suggestRules, verifyKeysWith } from "./suggest-rules.js";
import { emptinessWarnings } from "./warnings.js";

/**
 * A received JSON value. `approximate` has its numbers as doubles. `exact` has every digit, and is parsed only if the
 * digits can matter.
 */
export interface ReceivedValue {
  readonly approximate: Json;
  readonly exact: Json;
  /** Whether one of these doubles may have been rounded from a number with more digits. */
  hasRounded?(numbers: ReadonlySet<number>): boolean;
}

export const placeholderOptions = (holes: Holes): FitOptions => ({
  placeholder(text, value, like) {
    if (text === Holes.anyValue) return true;
    const hasType = Holes.isNumber(text) ? isNumber(value) : typeof value === "string";
    return hasType && (like || holes.fit(text, String(value)) !== undefined);
  },
});

export function showPlaceholders(mismatch: Mismatch, holes: Holes): Mismatch {
  const shown = (leaf: Json): Json => (typeof leaf === "string" && hasHoles(leaf) ? holes.show(leaf) : leaf);
  return mismatch.expected === undefined ? mismatch : { ...mismatch, expected: mapLeaves(mismatch.expected, shown) };
}

/** Compares JSON values with an example and its rules. */
export class JsonComparison {
  readonly #shape: Shape;
  readonly #options: FitOptions;

  constructor(
    readonly example: Json | undefined,
    readonly at: Place,
    readonly settings: BodySettings,
  ) {
    this.#shape = this.#shapeWith([]);
    this.#options = placeholderOptions(settings.holes);
  }

  #shapeWith(additions: readonly SuggestedRule[]): Shape {
    const { example, at, settings } = this;
    const added = additions.flatMap((each) =>
      each === "necessity" ? [] : [{ path: each.path, schema: each.word, at }],
    );
    const extraKeys = settings.necessity || additions.includes("necessity") || settings.allowsExtraKeys;
    return compileShape(example, [...settings.rules, ...added], { at, extraKeys, isPlaceholder: hasHoles });
  }

  /**
   * Returns the value with each item of an unordered array moved to the index of the example's item that it matches.
   */
  aligned(value: Json): Json {
    return unlessTooMuch(
      () => align(this.#shape, value, this.#options),
      () => value,
    );
  }

  compare(received: ReceivedValue): BodyResult {
    return unlessTooMuch(
      () => this.#compare(received),
      (error) => ({ mismatches: tooMuchAt(this.at)(error) }),
    );
  }

  #compare(received: ReceivedValue): BodyResult {
    const shape = this.#shape;
    let fitting = new Fitting(received.approximate, this.#options);
    let isFitting = fitting.fits(shape, received.approximate);
    if (!isFitting || fitting.needsExactNumbers || received.hasRounded?.(fitting.equalNumbers)) {
      fitting = new Fitting(received.exact, this.#options);
      isFitting = fitting.fits(shape, received.exact);
    }
    if (isFitting) return { mismatches: [], warnings: emptinessWarnings(shape, fitting.filled) };
    const value = received.exact;
    const faults = faultsOf(shape, value, new Fitting(value, this.#options));
    return {
      mismatches: mismatchesOf(faults).map((mismatch) => showPlaceholders(mismatch, this.settings.holes)),
      suggest: (written, isKnown) => {
        const search = (): SuggestedRule[] => suggestRules(faults, this.#recheck(value), isKnown);
        const additions = unlessTooMuch(search, () => []);
        return additions.length > 0 ? verifyKeysWith(additions, written) : undefined;
      },
    };
  }

  #recheck(value: Json): Recheck {
    const fitting = (): Fitting => new Fitting(value, { ...this.#options, mostSteps: MOST_STEPS_IN_A_REQUEST });
    const fits: Recheck["fits"] = (additions) => fitting().fits(this.#shapeWith(additions), value);
    return {
      fits,
      faults: (additions) => (fits(additions) ? [] : faultsOf(this.#shapeWith(additions), value, fitting())),
    };
  }
}
