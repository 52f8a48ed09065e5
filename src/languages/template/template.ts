import type { Json } from "../../json/value.js";
import { memoize } from "../../util/collections.js";
import { ResponsePlaceholders } from "../placeholders.js";
import { BlockReader, type TemplateBlock } from "./blocks.js";
import { evaluateRequired } from "./evaluate.js";
import { type TemplateContext, TemplateRun } from "./template-run.js";
import { tokenize } from "./tokens.js";
import { TemplateError, TemplateRange, type TemplateValue, toJson, UnpredictableValue } from "./values.js";

/** A compiled template, in the subset of FreeMarker that docs/templates.md lists. */
export interface CompiledTemplate {
  render(context: TemplateContext): string;
  /** A template that is a single `${…}` gives that value with its JSON type. Any other gives its text. */
  value(context: TemplateContext): Json;
}

function catchStackOverflow<T>(render: () => T): T {
  try {
    return render();
  } catch (error) {
    // Each kind of nesting has its own limit, but together they can still exhaust the stack.
    throw error instanceof RangeError ? new TemplateError(`the template is too deep: ${error.message}`) : error;
  }
}

export const compileTemplate = memoize((source: string): CompiledTemplate => {
  const hoisted: TemplateBlock[] = [];
  const tokens = tokenize(source, hoisted);
  const body = new BlockReader(tokens).body();
  const render = (context: TemplateContext): string => {
    const run = new TemplateRun(context);
    for (const block of [...hoisted, body]) catchStackOverflow(() => block(run));
    return run.output;
  };
  const [only] = tokens;
  if (tokens.length !== 1 || only?.kind !== "print") return { render, value: render };
  const value = (context: TemplateContext): Json => {
    const run = new TemplateRun(context);
    const convert = (item: TemplateValue): Json => toJson(item, leaf, () => run.spend());
    const leaf = (item: TemplateValue): Json => {
      if (item instanceof TemplateRange) return convert(run.list(item));
      return item instanceof UnpredictableValue ? ResponsePlaceholders.asNumber(run.print(item)) : run.print(item);
    };
    return catchStackOverflow(() => {
      const result = only.expression.evaluate(run);
      return convert(result === undefined ? evaluateRequired(run, only.expression) : result);
    });
  };
  return { render, value };
}, 10_000);
