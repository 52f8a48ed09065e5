import type { BlockReader, ControlSignal, TemplateBlock } from "./blocks.js";
import { evaluateRequired, type TemplateExpression } from "./evaluate.js";
import type { ExpressionParser } from "./expression.js";
import { equal } from "./operators.js";
import type { TemplateRun } from "./template-run.js";
import { decimal, TemplateError, TemplateHash, type TemplateValue } from "./values.js";

/** Compiles a directive: it parses the rest of the opening tag, and returns a function that reads the bodies. */
export type TemplateDirective = (parser: ExpressionParser) => (blocks: BlockReader) => TemplateBlock;

/** The scope variable in which `<#list xs>` leaves its value for a nested `<#items>`. */
const LISTED = "#listed";

function loopNames(parser: ExpressionParser): string[] {
  if (!parser.token(/as\b/y)) return [];
  const first = parser.name();
  return parser.token(",") ? [first, parser.name()] : [first];
}

function rowsOf(run: TemplateRun, listed: TemplateValue, names: string[]): TemplateValue[][] {
  if (listed instanceof TemplateHash && names.length !== 1) return listed.entries();
  return names.length === 2 ? run.typeError(listed, "an object") : run.list(listed).map((item) => [item]);
}

function loop(run: TemplateRun, rows: TemplateValue[][], names: string[], body: TemplateBlock): ControlSignal {
  for (const [index, row] of rows.entries()) {
    run.spend();
    const variables = new Map(names.map((name, column) => [name, row[column]]));
    variables.set(`${names[0]}_index`, decimal(index)).set(`${names[0]}_has_next`, index < rows.length - 1);
    const signal = run.inScope({ variables, loop: { index, count: rows.length }, parent: run.scope }, () => body(run));
    if (signal === "break" || signal === "return") return signal === "return" ? signal : undefined;
  }
  return undefined;
}

const list: TemplateDirective = (parser) => {
  const source = parser.expression(true);
  const names = loopNames(parser);
  return (blocks) => {
    const body = blocks.readUntilTag();
    const otherwise = blocks.take("else") && blocks.readUntilTag();
    blocks.close();
    return (run) => {
      const listed = evaluateRequired(run, source);
      const rows = rowsOf(run, listed, names);
      if (rows.length === 0) return otherwise?.(run);
      if (names.length > 0) return loop(run, rows, names, body);
      return run.inScope({ variables: new Map([[LISTED, listed]]), parent: run.scope }, () => body(run));
    };
  };
};

const items: TemplateDirective = (parser) => {
  const names = loopNames(parser);
  return (blocks) => {
    const body = blocks.body();
    return (run) => {
      const listed = run.findScope(({ variables }) => variables.has(LISTED))?.variables.get(LISTED);
      return loop(run, rowsOf(run, listed, names), names, body);
    };
  };
};

const sep: TemplateDirective = () => (blocks) => {
  const body = blocks.readUntilTag();
  blocks.take("/sep");
  return (run) => {
    const current = run.findScope((scope) => scope.loop !== undefined)?.loop;
    if (!current) throw new TemplateError("<#sep> stands outside a <#list>");
    return current.index < current.count - 1 ? body(run) : undefined;
  };
};

function branches(blocks: BlockReader, ...names: string[]): [TemplateExpression | undefined, TemplateBlock][] {
  const found: [TemplateExpression | undefined, TemplateBlock][] = [];
  for (let tag = blocks.take(...names); tag; tag = blocks.take(...names))
    found.push([tag.condition, blocks.readUntilTag()]);
  blocks.close();
  return found;
}

const ifDirective: TemplateDirective = (parser) => {
  const first = parser.expression(true);
  return (blocks) => {
    const all = [[first, blocks.readUntilTag()] as const, ...branches(blocks, "elseif", "else")];
    return (run) => all.find(([condition]) => !condition || run.boolean(evaluateRequired(run, condition)))?.[1](run);
  };
};

const switchDirective: TemplateDirective = (parser) => {
  const subject = parser.expression(true);
  return (blocks) => {
    blocks.readUntilTag();
    const cases = branches(blocks, "case", "default");
    return (run) => {
      const value = evaluateRequired(run, subject);
      const hit = cases.findIndex(([candidate]) => candidate && equal(run, value, evaluateRequired(run, candidate)));
      const start = hit >= 0 ? hit : cases.findIndex(([candidate]) => !candidate);
      for (const [, body] of start < 0 ? [] : cases.slice(start)) {
        const signal = body(run);
        if (signal) return signal === "break" ? undefined : signal;
      }
      return undefined;
    };
  };
};

export const FLOW_DIRECTIVES: Record<string, TemplateDirective> = {
  if: ifDirective,
  switch: switchDirective,
  list,
  items,
  sep,
  break: () => () => () => "break",
  continue: () => () => () => "continue",
};
