import { UnpredictableError } from "../placeholders.js";
import { TemplateError } from "../template/values.js";
import type { HandlebarsRun } from "./run.js";
import { type HandlebarsValue, isMissing, isTruthy, unwrap } from "./values.js";

/** What a block's body sees: `this`, the values for `as |a b|`, and data variables such as `@index`. */
export interface BlockScope {
  self: HandlebarsValue;
  params: HandlebarsValue[];
  data?: Record<string, HandlebarsValue>;
}

export interface HelperBlock {
  body(entered?: BlockScope): string;
  otherwise(): string;
}

export type HandlebarsHelper = (call: HelperCall) => HandlebarsValue;

/** One call of a helper, with methods to read its arguments and options as the types that it needs. */
export class HelperCall {
  constructor(
    readonly name: string,
    readonly args: readonly HandlebarsValue[],
    readonly options: ReadonlyMap<string, HandlebarsValue>,
    readonly block: HelperBlock | undefined,
    readonly run: HandlebarsRun,
  ) {}

  fail(message: string): never {
    throw new TemplateError(`${this.name}: ${message}`);
  }

  /** WireMock prints an error about the request into the response. Such a response cannot be verified. */
  errorText(message: string): string {
    if (this.run.placeholders) throw new UnpredictableError(`its template needs more of the request (${message})`);
    return `[ERROR: ${message}]`;
  }

  text(index: number): string {
    return this.run.text(this.args[index]);
  }

  /** The rendered body of a block call, or else the argument at `index`. */
  input(index = 0): string {
    return this.run.text(this.block ? this.block.body() : this.args[index]);
  }

  option(name: string): string | undefined {
    const value = this.options.get(name);
    return isMissing(value) ? undefined : this.run.text(value);
  }

  flag(name: string, fallback = false): boolean {
    return (this.option(name) ?? String(fallback)) === "true";
  }

  number(value: HandlebarsValue): number {
    const text = this.run.text(value);
    const number = text.trim() === "" ? Number.NaN : Number(text);
    return Number.isFinite(number) ? number : this.fail(`expected a number, got "${text.slice(0, 40)}"`);
  }

  integer(value: HandlebarsValue): number {
    return Math.trunc(this.number(value));
  }

  list(value: HandlebarsValue): HandlebarsValue[] {
    const inner = unwrap(value);
    if (!Array.isArray(inner)) return this.fail("expected a list");
    this.run.limits.spend(inner.length);
    return inner;
  }

  /** The items of the array, if `values` is a single array, or else `values` itself. */
  items(values: readonly HandlebarsValue[]): readonly HandlebarsValue[] {
    return values.length === 1 && Array.isArray(unwrap(values[0])) ? this.list(values[0]) : values;
  }

  isTrue(value: HandlebarsValue): boolean {
    return typeof value === "string" ? this.run.text(value) !== "" : isTruthy(value);
  }

  /** In a block call, renders the body or the `else` branch. Inline, returns the result or its `yes` or `no` option. */
  branch(answer: boolean): HandlebarsValue {
    if (this.block) return answer ? this.block.body() : this.block.otherwise();
    return this.options.get(answer ? "yes" : "no") ?? answer;
  }

  /** Stores a value in the template variable `name`, or returns the value if no name is given. */
  assign(name: HandlebarsValue, value: HandlebarsValue): HandlebarsValue {
    if (isMissing(name)) return value;
    this.run.assigned.set(this.run.text(name), value);
    return undefined;
  }
}
