import type { TemplateBlock } from "./blocks.js";
import { evaluateRequired, type TemplateExpression } from "./evaluate.js";
import { type ExpressionParser, NAME } from "./expression.js";
import type { TemplateDirective } from "./flow-directives.js";
import { lookUp } from "./lookup.js";
import { operatorFor } from "./operators.js";
import type { TemplateRun } from "./template-run.js";
import { decimal, TemplateError, type TemplateValue } from "./values.js";

type Parameter = [name: string, fallback: TemplateExpression | undefined];

function moreNames(parser: ExpressionParser): boolean {
  parser.skip(/[\s,]+/y);
  return parser.lookingAt(NAME);
}

const assignment =
  (targetOf: (run: TemplateRun) => Map<string, TemplateValue>): TemplateDirective =>
  (parser) => {
    const steps: { name: string; sign?: string; value?: TemplateExpression }[] = [];
    do {
      const name = parser.name();
      const sign = parser.token(/\+\+|--|[-+*/%]?=/y);
      steps.push({ name, sign, value: sign?.endsWith("=") ? parser.expression(true) : undefined });
    } while (moreNames(parser));
    return (blocks) => {
      const body = steps.some(({ sign }) => !sign) ? blocks.body() : undefined;
      // The operand of `++` and `--` is 1. A name without an operator is assigned the rendered body.
      const implied = (run: TemplateRun, sign?: string): TemplateValue =>
        sign ? decimal(1) : run.capture(() => body?.(run))[0];
      return (run) => {
        for (const { name, sign, value } of steps) {
          const operand = value ? evaluateRequired(run, value) : implied(run, sign);
          const isPlain = !sign || sign === "=";
          targetOf(run).set(name, isPlain ? operand : operatorFor(sign.charAt(0))(run, lookUp(run, name), operand));
        }
        return undefined;
      };
    };
  };

function readParameters(parser: ExpressionParser): Parameter[] {
  const parameters: Parameter[] = [];
  const enclosed = parser.token("(");
  while (moreNames(parser)) parameters.push([parser.name(), parser.token("=") ? parser.expression(true) : undefined]);
  if (enclosed) parser.expect(")");
  return parameters;
}

function invoke(
  run: TemplateRun,
  parameters: Parameter[],
  body: TemplateBlock,
  call: NonNullable<TemplateRun["call"]>,
): TemplateValue {
  const bind = (): void => {
    for (const [name, fallback] of parameters) {
      if (call.locals.get(name) !== undefined) continue;
      if (!fallback) throw new TemplateError(`the parameter "${name}" was not given`);
      call.locals.set(name, evaluateRequired(run, fallback));
    }
    body(run);
  };
  run.inScope(undefined, bind, call);
  return call.result;
}

/** The directives that define things. Macros and functions go into `hoisted`, to be usable before they appear. */
export function definitionDirectives(hoisted: TemplateBlock[]): Record<string, TemplateDirective> {
  const definition =
    (
      define: (run: TemplateRun, name: string, parameters: Parameter[], body: TemplateBlock) => void,
    ): TemplateDirective =>
    (parser) => {
      const name = parser.name();
      const parameters = readParameters(parser);
      return (blocks) => {
        const body = blocks.body();
        hoisted.push((run) => void define(run, name, parameters, body));
        return () => undefined;
      };
    };
  return {
    macro: definition((run, name, parameters, body) => {
      run.macros.set(name, (locals, nested) => void invoke(run, parameters, body, { locals, nested }));
    }),
    function: definition((run, name, parameters, body) => {
      run.assigned.set(name, (...args) => {
        const locals = new Map(parameters.map(([parameter], index) => [parameter, args[index]]));
        return run.capture(() => invoke(run, parameters, body, { locals }))[1];
      });
    }),
    return: (parser) => {
      const value = parser.lookingAt(/\s*\/?>/y) ? undefined : parser.expression(true);
      return () => (run) => {
        if (run.call && value) run.call.result = evaluateRequired(run, value);
        return "return";
      };
    },
    nested: () => () => (run) => void run.call?.nested?.(),
    assign: assignment((run) => run.assigned),
    global: assignment((run) => run.assigned),
    local: assignment((run) => run.call?.locals ?? run.assigned),
    setting: (parser) => {
      const name = parser.name();
      if (!/^number_?format$/i.test(name)) parser.fail(`the setting ${name} is not supported`);
      parser.expect("=");
      const value = parser.expression(true);
      return () => (run) => {
        run.numberFormat = run.string(evaluateRequired(run, value));
        return undefined;
      };
    },
    compress: () => (blocks) => {
      const body = blocks.body();
      return (run) => {
        const [text, signal] = run.capture(() => body(run));
        run.spend(text.length / 64);
        run.write(text.trim().replace(/\s+/g, (space) => (/[\r\n]/.test(space) ? "\n" : " ")));
        return signal;
      };
    },
  };
}

/** A macro call: `<@name a=1/>`, or one with a body that `<#nested>` renders. */
export function macroCall(name: string): TemplateDirective {
  return (parser) => {
    const args = readParameters(parser);
    const hasBody = !parser.lookingAt(/\s*\/>/y);
    return (blocks) => {
      const body = hasBody ? blocks.body() : undefined;
      return (run) => {
        const { scope, call } = run;
        const macro = run.macros.get(name);
        if (!macro) throw new TemplateError(`there is no macro named ${name}`);
        const given = new Map(args.map(([parameter, value]) => [parameter, value && evaluateRequired(run, value)]));
        macro(given, () => run.inScope(scope, () => body?.(run), call ?? { locals: run.assigned }));
        return undefined;
      };
    };
  };
}
