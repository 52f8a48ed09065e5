import { type Json, type JsonKey, parseNumber } from "../../json/value.js";
import { memoize } from "../../util/collections.js";
import { Scanner } from "../../util/scanner.js";
import { type JavaRegex, javaRegex } from "../regex/regex.js";

export type JsonPathStep =
  | { kind: "keys"; keys: JsonKey[] }
  | { kind: "wildcard" }
  | { kind: "descend" }
  | { kind: "slice"; from?: number; to?: number }
  | { kind: "filter"; filter: JsonPathFilter };

export interface JsonPath {
  /** Whether the path starts with `@`, which is the current item of a filter. */
  relative: boolean;
  steps: JsonPathStep[];
  /** The function that ends the path, such as `length`, and its arguments. */
  aggregate?: string;
  args?: FilterOperand[];
}

export type FilterOperand = { path: JsonPath } | { value: Json };

export type JsonPathFilter =
  | { kind: "and" | "or"; filters: JsonPathFilter[] }
  | { kind: "not"; filter: JsonPathFilter }
  | { kind: "exists"; operand: FilterOperand }
  | { kind: "regex"; left: FilterOperand; regex: JavaRegex }
  | { kind: "compare"; operator: string; left: FilterOperand; right: FilterOperand };

const AGGREGATES = "length size min max avg sum first last index keys concat append".split(" ");
const OPERATOR = /[=!]==?|[<>]=?|(?:n?in|contains|size|empty|subsetof|anyof|noneof)\b/iy;
const QUOTED = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"/y;

export const singleKey = (step: JsonPathStep): JsonKey | undefined =>
  step.kind === "keys" && step.keys.length === 1 ? step.keys[0] : undefined;

/** Whether a path selects at most one value. */
export const isDefinite = (steps: readonly JsonPathStep[]): boolean =>
  steps.every((step) => singleKey(step) !== undefined);

/** Parses a path in the dialect of Jayway's JsonPath, which Moco and WireMock use. The leading `$.` is optional. */
export const parseJsonPath = memoize((written: string): JsonPath => {
  const text = written.trim();
  const parser = new PathParser(/^[$@]/.test(text) ? text : `$${/^[.[]/.test(text) ? "" : "."}${text}`);
  const path = parser.path(/[^\s.[(]+/y);
  if (!parser.done) parser.unexpected('"." or "["');
  return path;
});

class PathParser extends Scanner {
  path(name: RegExp): JsonPath {
    const relative = this.take(/[$@]/y) === "@";
    const steps: JsonPathStep[] = [];
    for (;;) {
      const dots = this.take(/\.\.?/y);
      if (dots === "..") steps.push({ kind: "descend" });
      if (this.eat("[")) steps.push(this.#bracket());
      else if (!dots) return { relative, steps };
      else {
        const key = this.take(name) ?? this.unexpected("a name");
        if (this.eat("(")) {
          if (!AGGREGATES.includes(key)) this.fail(`the function ${key}() is not supported`);
          return {
            relative,
            steps,
            aggregate: key,
            args: this.nested(() => this.separated(")", () => this.#operand())),
          };
        }
        steps.push(key === "*" ? { kind: "wildcard" } : { kind: "keys", keys: [key] });
      }
    }
  }

  #bracket(): JsonPathStep {
    this.skipSpace();
    if (this.skip(/\*\s*\]/y)) return { kind: "wildcard" };
    const slice = this.groups(/(-?\d+)?\s*:\s*(-?\d+)?\s*\]/y);
    if (slice) return { kind: "slice", from: slice[1] ? +slice[1] : undefined, to: slice[2] ? +slice[2] : undefined };
    if (this.eat("?")) {
      const filter = this.#disjunction();
      this.expect("]");
      return { kind: "filter", filter };
    }
    const key = (): JsonKey =>
      this.#string() ?? Number(this.token(/-?\d+/y) ?? this.unexpected("an index or a quoted name"));
    if (this.lookingAt("]")) key();
    return { kind: "keys", keys: this.separated("]", key) };
  }

  #string(): string | undefined {
    this.skipSpace();
    const quoted = this.groups(QUOTED);
    return (quoted?.[1] ?? quoted?.[2])?.replace(/\\(.)/g, "$1");
  }

  #joined(kind: "and" | "or", operator: string, item: () => JsonPathFilter): JsonPathFilter {
    const first = item();
    const filters = [first];
    while (this.token(operator)) filters.push(item());
    return filters.length > 1 ? { kind, filters } : first;
  }

  #disjunction(): JsonPathFilter {
    return this.nested(() => this.#joined("or", "||", () => this.#joined("and", "&&", () => this.#test())));
  }

  #test(): JsonPathFilter {
    if (this.token("!")) return { kind: "not", filter: this.nested(() => this.#test()) };
    if (this.token("(")) {
      const filter = this.#disjunction();
      this.expect(")");
      return filter;
    }
    const left = this.#operand();
    if (this.token("=~")) {
      const [, source, flags] = this.groups(/\s*\/((?:[^/\\]|\\.)*)\/([imsxu]*)/y) ?? this.unexpected("/a pattern/");
      return { kind: "regex", left, regex: javaRegex(`${flags ? `(?${flags})` : ""}${source}`) };
    }
    const operator = this.token(OPERATOR)?.toLowerCase();
    return operator ? { kind: "compare", operator, left, right: this.#operand() } : { kind: "exists", operand: left };
  }

  #operand(): FilterOperand {
    this.skipSpace();
    return this.lookingAt(/[$@]/y) ? { path: this.path(/[^\s.[\]()=!<>&|,]+/y) } : { value: this.#literal() };
  }

  #literal(): Json {
    if (this.token("[")) return this.nested(() => this.separated("]", () => this.#literal()));
    const number = this.token(/-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y);
    if (number !== undefined) return parseNumber(number);
    return this.#string() ?? (JSON.parse(this.token(/true|false|null/y) ?? this.unexpected("a value")) as Json);
  }
}

/** Whether a JSONPath may select the value at a path, or one that contains it. */
export function leadsTo(steps: readonly JsonPathStep[], path: readonly JsonKey[]): boolean {
  if (steps.some(({ kind }) => kind === "descend")) return steps.some((step) => path.includes(singleKey(step) ?? ""));
  return (
    steps.length <= path.length &&
    steps.every((step, index) => step.kind !== "keys" || step.keys.includes(path[index] ?? ""))
  );
}
