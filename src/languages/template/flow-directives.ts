import type { Block, BlockReader, Signal } from "./blocks.js";
import type { ExpressionParser } from "./expression.js";
import { equal } from "./operators.js";
import { type Expression, required } from "./postfix.js";
import type { Run } from "./run.js";
import { decimal, Hash, TemplateError, type Value } from "./values.js";

/**
 * A directive is compiled in two stages: it parses the rest of its opening tag, and returns a function that reads its
 * bodies.
 */
export type Directive = (parser: ExpressionParser) => (blocks: BlockReader) => Block;

/** The scope variable in which `<#list xs>` leaves its value for a nested `<#items>`. */
const LISTED = "#listed";

function loopNames(parser: ExpressionParser): string[] {
  if (!parser.token(/as\b/y)) return [];
  const first = parser.name();
  return parser.token(",") ? [first, parser.name()] : [first];
}

function rowsOf(run: Run, listed: Value, names: string[]): Value[][] {
  if (listed instanceof Hash && names.length !== 1) return listed.entries();
  return names.length === 2 ? run.refuse(listed, "an object") : run.list(listed).map((item) => [item]);
}

function loop(run: Run, rows: Value[][], names: string[], body: Block): Signal {
  for (const [index, row] of rows.entries()) {
    run.spend();
    const variables = new Map(names.map((name, column) => [name, row[column]]));
    variables.set(`${names[0]}_index`, decimal(index)).set(`${names[0]}_has_next`, index < rows.length - 1);
    const signal = run.within({ variables, loop: { index, count: rows.length }, parent: run.scope }, () => body(run));
    if (signal === "break" || signal === "return") return signal === "return" ? signal : undefined;
  }
  return undefined;
}

const list: Directive = (parser) => {
  const source = parser.expression(true);
  const names = loopNames(parser);
  return (blocks) => {
    const body = blocks.rest();
    const otherwise = blocks.take("else") && blocks.rest();
    blocks.close();
    return (run) => {
      const listed = required(run, source);
      const rows = rowsOf(run, listed, names);
      if (rows.length === 0) return otherwise?.(run);
      if (names.length > 0) return loop(run, rows, names, body);
      return run.within({ variables: new Map([[LISTED, listed]]), parent: run.scope }, () => body(run));
    };
  };
};

const items: Directive = (parser) => {
  const names = loopNames(parser);
  return (blocks) => {
    const body = blocks.body();
    return (run) => {
      const listed = run.scopeWith(({ variables }) => variables.has(LISTED))?.variables.get(LISTED);
      return loop(run, rowsOf(run, listed, names), names, body);
    };
  };
};

const sep: Directive = () => (blocks) => {
  const body = blocks.rest();
  blocks.take("/sep");
  return (run) => {
    const current = run.scopeWith((scope) => scope.loop !== undefined)?.loop;
    if (!current) throw new TemplateError("<#sep> stands outside a <#list>");
    return current.index < current.count - 1 ? body(run) : undefined;
  };
};

function branches(blocks: BlockReader, ...names: string[]): [Expression | undefined, Block][] {
  const found: [Expression | undefined, Block][] = [];
  for (let tag = blocks.take(...names); tag; tag = blocks.take(...names)) found.push([tag.condition, blocks.rest()]);
  blocks.close();
  return found;
}

const conditional: Directive = (parser) => {
  const first = parser.expression(true);
  return (blocks) => {
    const all = [[first, blocks.rest()] as const, ...branches(blocks, "elseif", "else")];
    return (run) => all.find(([condition]) => !condition || run.boolean(required(run, condition)))?.[1](run);
  };
};

const choice: Directive = (parser) => {
  const subject = parser.expression(true);
  return (blocks) => {
    blocks.rest();
    const cases = branches(blocks, "case", "default");
    return (run) => {
      const value = required(run, subject);
      const hit = cases.findIndex(([candidate]) => candidate && equal(run, value, required(run, candidate)));
      const start = hit >= 0 ? hit : cases.findIndex(([candidate]) => !candidate);
      for (const [, body] of start < 0 ? [] : cases.slice(start)) {
        const signal = body(run);
        if (signal) return signal === "break" ? undefined : signal;
      }
      return undefined;
    };
  };
};

export const FLOW_DIRECTIVES: Record<string, Directive> = {
  if: conditional,
  switch: choice,
  list,
  items,
  sep,
  break: () => () => () => "break",
  continue: () => () => () => "continue",
};
