import { UnpredictableError } from "../../languages/placeholders.js";
import { TemplateError } from "../../languages/template/values.js";
import type { Rendering } from "./rendering.js";
import { isMissing, isTruthy, unwrapped, type Value } from "./values.js";

/** What the inside of a block sees: `this`, the values for `as |a b|`, and `@index` with its kin. */
export interface Entered {
  self: Value;
  params: Value[];
  data?: Record<string, Value>;
}

export interface Block {
  body(entered?: Entered): string;
  otherwise(): string;
}

export type Helper = (call: Call) => Value;

/** One use of a helper. */
export class Call {
  constructor(
    readonly name: string,
    readonly args: readonly Value[],
    readonly options: ReadonlyMap<string, Value>,
    readonly block: Block | undefined,
    readonly run: Rendering,
  ) {}

  fail(message: string): never {
    throw new TemplateError(`${this.name}: ${message}`);
  }

  /** WireMock writes a fault of the request into its answer. No provider is held to such an answer. */
  complain(message: string): string {
    if (this.run.holes) throw new UnpredictableError(`its template needs more of the request (${message})`);
    return `[ERROR: ${message}]`;
  }

  text(index: number): string {
    return this.run.text(this.args[index]);
  }

  /** The inside of the block, or else an argument. */
  subject(index = 0): string {
    return this.run.text(this.block ? this.block.body() : this.args[index]);
  }

  option(name: string): string | undefined {
    const value = this.options.get(name);
    return isMissing(value) ? undefined : this.run.text(value);
  }

  flag(name: string, usually = false): boolean {
    return (this.option(name) ?? String(usually)) === "true";
  }

  number(value: Value): number {
    const text = this.run.text(value);
    const number = text.trim() === "" ? Number.NaN : Number(text);
    return Number.isFinite(number) ? number : this.fail(`expected a number, got "${text.slice(0, 40)}"`);
  }

  integer(value: Value): number {
    return Math.trunc(this.number(value));
  }

  list(value: Value): Value[] {
    const inner = unwrapped(value);
    if (!Array.isArray(inner)) return this.fail("expected a list");
    this.run.limits.spend(inner.length);
    return inner;
  }

  /** The items of the one list among these values, or else the values themselves. */
  items(values: readonly Value[]): readonly Value[] {
    return values.length === 1 && Array.isArray(unwrapped(values[0])) ? this.list(values[0]) : values;
  }

  isTrue(value: Value): boolean {
    return typeof value === "string" ? this.run.text(value) !== "" : isTruthy(value);
  }

  /** As a block it chooses a branch, and inline it gives the answer. */
  decide(answer: boolean): Value {
    if (this.block) return answer ? this.block.body() : this.block.otherwise();
    return this.options.get(answer ? "yes" : "no") ?? answer;
  }

  /** Keeps a value under a name, or gives it back if there is none. */
  assign(name: Value, value: Value): Value {
    if (isMissing(name)) return value;
    this.run.assigned.set(this.run.text(name), value);
    return undefined;
  }
}
