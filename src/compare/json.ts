import { types } from "node:util";
import type { Place } from "../json/place.js";
import { toText } from "../json/print.js";
import { fromPlain, getMember, isNumber, type Json, type JsonObject, mapLeaves, valueAt } from "../json/value.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { selectSteps } from "../languages/json-path/select.js";
import { hasPlaceholders, ResponsePlaceholders } from "../languages/placeholders.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { Rule } from "../model/rule.js";
import { alignToExample } from "../shape/align.js";
import { toMismatches } from "../shape/check.js";
import { compileShape, type ShapeOptions } from "../shape/compile.js";
import { ShapeMatcher, type ShapeMatchOptions } from "../shape/matcher.js";
import type { Shape } from "../shape/shape.js";
import { catchStepLimit, MAX_STEPS_PER_REQUEST, stepLimitMismatch } from "../shape/step-limit.js";
import { findViolations } from "../shape/violations.js";
import { SetupError } from "../util/errors.js";
import { type Recheck, type SuggestedRule, suggestRules, verifyKeysWith } from "./suggest-rules.js";
import { emptinessWarnings, schemaWarnings } from "./warnings.js";

/**
 * A received JSON value. `approximate` has its numbers as doubles. `exact` has every digit, and is parsed only if the
 * digits can matter.
 */
export interface ReceivedValue {
  readonly approximate: Json;
  readonly exact: Json;
  /** Whether one of these doubles, or by default any number, may have been rounded from one with more digits. */
  hasRounded?(numbers?: ReadonlySet<number>): boolean;
}

export const shapeOptions = ({ byType }: BodySettings, at: Place): ShapeOptions => ({
  at,
  isPlaceholder: hasPlaceholders,
  defaultMode: byType ? "like" : "equal",
});

/** `anyOrder`, `contains` and an array's `notEmpty` demand a number of items, so they become `like`. */
function withoutCounts(rules: readonly Rule[], example: Json | undefined): Rule[] {
  const isForArray = ({ path }: Rule): boolean =>
    selectSteps(parseJsonPath(path).steps, example ?? null).some(({ value }) => Array.isArray(value));
  return rules.map((rule) => {
    const loosen = (term: Json): Json =>
      term === "anyOrder" || term === "contains" || (term === "notEmpty" && isForArray(rule)) ? "like" : term;
    return {
      ...rule,
      schema: Array.isArray(rule.schema) ? [...new Set(rule.schema.map(loosen))] : loosen(rule.schema),
    };
  });
}

export const placeholderOptions = (holes: ResponsePlaceholders): ShapeMatchOptions => ({
  placeholder(text, value, like) {
    if (text === ResponsePlaceholders.anyValue) return true;
    const hasType = ResponsePlaceholders.isNumber(text) ? isNumber(value) : typeof value === "string";
    return hasType && (like || holes.match(text, String(value)) !== undefined);
  },
});

export function showPlaceholders(mismatch: Mismatch, holes: ResponsePlaceholders): Mismatch {
  const shown = (leaf: Json): Json => (typeof leaf === "string" && hasPlaceholders(leaf) ? holes.describe(leaf) : leaf);
  return mismatch.expected === undefined ? mismatch : { ...mismatch, expected: mapLeaves(mismatch.expected, shown) };
}

/** Compares JSON values with an example and its rules. */
export class JsonComparison {
  readonly shape: Shape;
  readonly options: ShapeMatchOptions;

  constructor(
    readonly example: Json | undefined,
    readonly at: Place,
    readonly settings: BodySettings,
  ) {
    this.shape = this.#shapeWith([]);
    this.options = placeholderOptions(settings.holes);
  }

  #shapeWith(additions: readonly SuggestedRule[]): Shape {
    const { example, at, settings } = this;
    const added = additions.flatMap((each) =>
      each === "necessity" ? [] : [{ path: each.path, schema: each.word, at }],
    );
    const extraKeys = settings.necessity || additions.includes("necessity") || settings.allowsExtraKeys;
    return compileShape(
      example,
      [...(settings.byType ? withoutCounts(settings.rules, example) : settings.rules), ...added],
      {
        ...shapeOptions(settings, at),
        extraKeys,
      },
    );
  }

  /** Moves each item of an unordered array to the index of the example's item that it matches. */
  aligned(value: Json): Json {
    return catchStepLimit(
      () => alignToExample(this.shape, value, this.options),
      () => value,
    );
  }

  compare(received: ReceivedValue): BodyResult {
    const result = catchStepLimit(
      () => this.#compare(received),
      (error): BodyResult => ({ mismatches: stepLimitMismatch(this.at)(error) }),
    );
    return { ...result, warnings: [...(result.warnings ?? []), ...schemaWarnings(this.settings.rules)] };
  }

  #compare(received: ReceivedValue): BodyResult {
    const { shape } = this;
    let fitting = new ShapeMatcher(received.approximate, this.options);
    let isFitting = fitting.matches(shape, received.approximate);
    if (
      !isFitting ||
      fitting.needsExactNumbers ||
      received.hasRounded?.(fitting.needsAllDigits ? undefined : fitting.equalNumbers)
    ) {
      fitting = new ShapeMatcher(received.exact, this.options);
      isFitting = fitting.matches(shape, received.exact);
    }
    if (isFitting) return { mismatches: [], warnings: emptinessWarnings(shape, fitting.sawItems) };
    const value = received.exact;
    const faults = findViolations(shape, value, new ShapeMatcher(value, this.options));
    return {
      mismatches: toMismatches(faults).map((mismatch) => showPlaceholders(mismatch, this.settings.holes)),
      suggest: (written, isKnown) => {
        const search = (): SuggestedRule[] => suggestRules(faults, this.#recheck(value), isKnown);
        const additions = catchStepLimit(search, () => []);
        return additions.length > 0 ? verifyKeysWith(additions, written) : undefined;
      },
    };
  }

  #recheck(value: Json): Recheck {
    const fitting = (): ShapeMatcher => new ShapeMatcher(value, { ...this.options, maxSteps: MAX_STEPS_PER_REQUEST });
    const fits: Recheck["fits"] = (additions) => fitting().matches(this.#shapeWith(additions), value);
    return {
      fits,
      faults: (additions) => (fits(additions) ? [] : findViolations(this.#shapeWith(additions), value, fitting())),
    };
  }
}

/** The settings that decide how a body is compared with its example. */
export interface BodySettings {
  holes: ResponsePlaceholders;
  necessity: boolean;
  /** A value without a rule counts as its type, and an array may have any length. */
  byType?: boolean;
  rules: readonly Rule[];
  /** Says which objects of the example may have extra keys even without `necessity`. */
  allowsExtraKeys?: (example: Json) => boolean;
}

export interface BodyResult {
  mismatches: Mismatch[];
  warnings?: ResponseWarning[];
  /** Computes the keys of `verify` with which the body would pass, if it differs only in ways that seldom matter. */
  suggest?: (written: readonly Rule[], isKnown: (text: string) => boolean) => JsonObject | undefined;
}

/** Gives the values for `${a.b}` in expected JSON. */
export type PropertyProvider =
  ((name: string) => unknown) | ReadonlyMap<string, unknown> | Readonly<Record<string, unknown>>;

function propertyOf(provider: PropertyProvider, name: string): unknown {
  if (typeof provider === "function") return provider(name);
  if (types.isMap(provider)) return provider.get(name);
  return getMember(provider as Json, name) ?? valueAt(provider as Json, name.split("."));
}

/** Fills Moscow's `${a.b}` placeholders in expected JSON. Without a property provider they are plain text. */
export function fillProperties(expected: Json, provider: PropertyProvider | undefined): Json {
  if (provider === undefined) return expected;
  const fill = (_: string, name: string): string => {
    const value = propertyOf(provider, name);
    if (value === undefined || value === null) throw new SetupError(`the property "${name}" has no value`);
    return toText(fromPlain(value));
  };
  return mapLeaves(expected, (leaf) => (typeof leaf === "string" ? leaf.replace(/\$\{([\w.-]+)\}/g, fill) : leaf));
}
