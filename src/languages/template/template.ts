import type { Json } from "../../json/value.js";
import { memoize } from "../../util/collections.js";
import { Holes } from "../holes.js";
import { type Block, BlockReader } from "./blocks.js";
import { required } from "./postfix.js";
import { Run, type TemplateContext } from "./run.js";
import { tokenize } from "./tokens.js";
import { Range, TemplateError, toJson, Unknown, type Value } from "./values.js";

/** A compiled template, in the subset of FreeMarker that docs/templates.md lists. */
export interface Template {
  render(context: TemplateContext): string;
  /** A template that is a single `${…}` gives that value with its JSON type. Any other gives its text. */
  value(context: TemplateContext): Json;
}

function guarded<T>(render: () => T): T {
  try {
    return render();
  } catch (error) {
    // Each kind of nesting has its own limit, but together they can still exhaust the stack.
    throw error instanceof RangeError ? new TemplateError(`the template is too deep: ${error.message}`) : error;
  }
}

export const compileTemplate = memoize((source: string): Template => {
  const hoisted: Block[] = [];
  const tokens = tokenize(source, hoisted);
  const body = new BlockReader(tokens).body();
  const render = (context: TemplateContext): string => {
    const run = new Run(context);
    for (const block of [...hoisted, body]) guarded(() => block(run));
    return run.output;
  };
  const [only] = tokens;
  if (tokens.length !== 1 || only?.kind !== "print") return { render, value: render };
  const value = (context: TemplateContext): Json => {
    const run = new Run(context);
    const convert = (item: Value): Json => toJson(item, leaf, () => run.spend());
    const leaf = (item: Value): Json => {
      if (item instanceof Range) return convert(run.list(item));
      return item instanceof Unknown ? Holes.asNumber(run.print(item)) : run.print(item);
    };
    return guarded(() => {
      const result = only.expression.evaluate(run);
      return convert(result === undefined ? required(run, only.expression) : result);
    });
  };
  return { render, value };
}, 10_000);
