import type Big from "big.js";
import type { Limits } from "../../util/limits.js";
import { type Holes, hasHoles, UnpredictableError } from "../holes.js";
import { formatNumber, numberPattern } from "./number-format.js";
import { decimal, EMPTY, isDecimal, kindOf, Range, TemplateError, Unknown, type Value } from "./values.js";

export interface TemplateContext {
  variables: ReadonlyMap<string, Value>;
  limits: Pick<Limits, "templateSteps" | "templateOutput">;
  /** Set while verifying. The time and `random` then render as placeholders. */
  holes?: Holes;
}

export interface Loop {
  index: number;
  count: number;
}

export interface Scope {
  variables: Map<string, Value>;
  loop?: Loop;
  parent?: Scope;
}

const MOST_CALLS = 64;
const CHARACTERS_PER_STEP = 64;

/** The state of one rendering of a template: its variables, its output, and the work counted against its limits. */
export class Run {
  readonly context: TemplateContext;
  readonly assigned = new Map<string, Value>();
  readonly macros = new Map<string, (named: Map<string, Value>, nested: () => void) => void>();
  scope: Scope | undefined;
  call: { locals: Map<string, Value>; nested?: () => void; result?: Value } | undefined;
  numberFormat: string | undefined;
  output = "";
  #steps = 0;
  #calls = 0;

  constructor(context: TemplateContext) {
    this.context = context;
  }

  spend(steps = 1): void {
    this.#steps += steps;
    const limit = this.context.limits.templateSteps;
    if (this.#steps > limit)
      throw new TemplateError(`the template took more than ${limit} steps (limits.templateSteps)`);
  }

  /** Checks the output limit before a string of this length is built. */
  allow(length: number): void {
    const limit = this.context.limits.templateOutput;
    if (length > limit)
      throw new TemplateError(`the template made more than ${limit} characters (limits.templateOutput)`);
  }

  write(text: string): void {
    this.allow(this.output.length + text.length);
    this.output += text;
  }

  capture<T>(render: () => T): [string, T] {
    const before = this.output;
    this.output = "";
    try {
      const result = render();
      return [this.output, result];
    } finally {
      this.output = before;
    }
  }

  within<T>(scope: Scope | undefined, render: () => T, call = this.call): T {
    const before = { scope: this.scope, call: this.call };
    if (++this.#calls > MOST_CALLS)
      throw new TemplateError(`calls and loops are nested deeper than ${MOST_CALLS} levels`);
    this.scope = scope;
    this.call = call;
    try {
      return render();
    } finally {
      this.scope = before.scope;
      this.call = before.call;
      this.#calls--;
    }
  }

  scopeWith(test: (scope: Scope) => boolean): Scope | undefined {
    let scope = this.scope;
    while (scope && !test(scope)) scope = scope.parent;
    return scope;
  }

  refuse(value: Value, wanted: string): never {
    if (value instanceof Unknown || (typeof value === "string" && hasHoles(value))) {
      throw new UnpredictableError("its template computes with the time or a random number");
    }
    throw new TemplateError(`expected ${wanted}, got ${kindOf(value)}`);
  }

  /** Prints a value as `${…}` does. */
  print(value: Value, format = this.numberFormat): string {
    if (typeof value === "string") return value;
    if (value === EMPTY) return "";
    if (isDecimal(value)) return format === undefined ? value.toFixed() : formatNumber(value, format);
    if (!(value instanceof Unknown) || value.type === "date") {
      return this.refuse(value, "a string or number (?c prints a boolean, ?join a list, ?string a date)");
    }
    const plain = value.type === "integer" ? "-?\\d+" : "-?\\d+(?:\\.\\d+)?";
    const range =
      value.range && !format?.includes("%")
        ? ([Math.floor(value.range[0]), Math.ceil(value.range[1])] as const)
        : undefined;
    const label = range ? `<number from ${range[0]} to ${range[1]}>` : "<number>";
    return this.hole(format === undefined ? plain : numberPattern(format), label, range);
  }

  hole(pattern: string, label: string, range?: readonly [number, number]): string {
    return (this.context.holes as Holes).mark({ pattern, label, range });
  }

  /** Converts a value to a string for further computation, which a placeholder does not allow. */
  string(value: Value): string {
    const text = this.print(value);
    this.spend(text.length / CHARACTERS_PER_STEP);
    return this.context.holes && hasHoles(text) ? this.refuse(text, "a string") : text;
  }

  number(value: Value): Big {
    if (!isDecimal(value)) return this.refuse(value, "a number");
    this.spend(value.c.length ** 2 / 1000);
    return value;
  }

  integer(value: Value): number {
    return this.number(value).round(0, 0).toNumber();
  }

  boolean(value: Value): boolean {
    return typeof value === "boolean" ? value : this.refuse(value, "a boolean");
  }

  list(value: Value): Value[] {
    if (value === EMPTY) return [];
    if (!Array.isArray(value) && !(value instanceof Range)) return this.refuse(value, "a list");
    const length = Array.isArray(value) ? value.length : (value.count ?? Number.POSITIVE_INFINITY);
    this.spend(length);
    return Array.isArray(value)
      ? value
      : Array.from({ length }, (_, index) => decimal(value.from + index * value.step));
  }
}
