import type Big from "big.js";
import type { Limits } from "../../util/limits.js";
import { hasPlaceholders, type ResponsePlaceholders, UnpredictableError } from "../placeholders.js";
import { formatNumber, numberPattern } from "./number-format.js";
import {
  decimal,
  describeKind,
  EMPTY,
  isDecimal,
  TemplateError,
  TemplateRange,
  type TemplateValue,
  UnpredictableValue,
} from "./values.js";

export interface TemplateContext {
  variables: ReadonlyMap<string, TemplateValue>;
  limits: Pick<Limits, "templateSteps" | "templateOutput">;
  /** Set while verifying. The time and `random` then render as placeholders. */
  placeholders?: ResponsePlaceholders;
}

export interface LoopState {
  index: number;
  count: number;
}

export interface TemplateScope {
  variables: Map<string, TemplateValue>;
  loop?: LoopState;
  parent?: TemplateScope;
}

const MAX_CALL_DEPTH = 64;
const CHARACTERS_PER_STEP = 64;

/** The state of one rendering of a template: its variables, its output, and the work counted against its limits. */
export class TemplateRun {
  readonly context: TemplateContext;
  readonly assigned = new Map<string, TemplateValue>();
  readonly macros = new Map<string, (named: Map<string, TemplateValue>, nested: () => void) => void>();
  scope: TemplateScope | undefined;
  call: { locals: Map<string, TemplateValue>; nested?: () => void; result?: TemplateValue } | undefined;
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
  checkLength(length: number): void {
    const limit = this.context.limits.templateOutput;
    if (length > limit)
      throw new TemplateError(`the template made more than ${limit} characters (limits.templateOutput)`);
  }

  write(text: string): void {
    this.checkLength(this.output.length + text.length);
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

  inScope<T>(scope: TemplateScope | undefined, render: () => T, call = this.call): T {
    const before = { scope: this.scope, call: this.call };
    if (++this.#calls > MAX_CALL_DEPTH)
      throw new TemplateError(`calls and loops are nested deeper than ${MAX_CALL_DEPTH} levels`);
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

  findScope(test: (scope: TemplateScope) => boolean): TemplateScope | undefined {
    let scope = this.scope;
    while (scope && !test(scope)) scope = scope.parent;
    return scope;
  }

  typeError(value: TemplateValue, wanted: string): never {
    if (value instanceof UnpredictableValue || (typeof value === "string" && hasPlaceholders(value))) {
      throw new UnpredictableError("its template computes with the time or a random number");
    }
    throw new TemplateError(`expected ${wanted}, got ${describeKind(value)}`);
  }

  /** Prints a value as `${…}` does. */
  print(value: TemplateValue, format = this.numberFormat): string {
    if (typeof value === "string") return value;
    if (value === EMPTY) return "";
    if (isDecimal(value)) return format === undefined ? value.toFixed() : formatNumber(value, format);
    if (!(value instanceof UnpredictableValue) || value.type === "date") {
      return this.typeError(value, "a string or number (?c prints a boolean, ?join a list, ?string a date)");
    }
    const plain = value.type === "integer" ? "-?\\d+" : "-?\\d+(?:\\.\\d+)?";
    const range =
      value.range && !format?.includes("%")
        ? ([Math.floor(value.range[0]), Math.ceil(value.range[1])] as const)
        : undefined;
    const label = range ? `<number from ${range[0]} to ${range[1]}>` : "<number>";
    return this.placeholder(format === undefined ? plain : numberPattern(format), label, range);
  }

  placeholder(pattern: string, label: string, range?: readonly [number, number]): string {
    return (this.context.placeholders as ResponsePlaceholders).mark({ pattern, label, range });
  }

  /** Converts a value to a string for further computation, which a placeholder does not allow. */
  string(value: TemplateValue): string {
    const text = this.print(value);
    this.spend(text.length / CHARACTERS_PER_STEP);
    return this.context.placeholders && hasPlaceholders(text) ? this.typeError(text, "a string") : text;
  }

  number(value: TemplateValue): Big {
    if (!isDecimal(value)) return this.typeError(value, "a number");
    this.spend(value.c.length ** 2 / 1000);
    return value;
  }

  integer(value: TemplateValue): number {
    return this.number(value).round(0, 0).toNumber();
  }

  boolean(value: TemplateValue): boolean {
    return typeof value === "boolean" ? value : this.typeError(value, "a boolean");
  }

  list(value: TemplateValue): TemplateValue[] {
    if (value === EMPTY) return [];
    if (!Array.isArray(value) && !(value instanceof TemplateRange)) return this.typeError(value, "a list");
    const length = Array.isArray(value) ? value.length : (value.count ?? Number.POSITIVE_INFINITY);
    this.spend(length);
    return Array.isArray(value)
      ? value
      : Array.from({ length }, (_, index) => decimal(value.from + index * value.step));
  }
}
