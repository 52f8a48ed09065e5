import { Scanner } from "../../util/scanner.js";
import { builtinCall, evaluateOptional, evaluateRequired, type TemplateExpression } from "./evaluate.js";
import { currentTime, lookUp } from "./lookup.js";
import { memberValue, operatorFor } from "./operators.js";
import type { TemplateRun } from "./template-run.js";
import { decimal, EMPTY, TemplateHash, type TemplateValue } from "./values.js";

export const NAME = /[\p{L}_$](?:[\p{L}\d_$]|\\[-.:])*/uy;
const STARTS_VALUE = /\s*(?!(?:as|gte?|lte?)\b)(?:[\p{L}\d_$"'([{]|-\d|\.now)/uy;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", l: "<", g: ">", a: "&" };

/**
 * The binary operators, from lowest precedence to highest. The second pattern applies inside a directive, where `>`
 * ends the tag.
 */
const PRECEDENCE_LEVELS: [RegExp, RegExp?][] = [
  [/\|\|/y],
  [/&&/y],
  [/!=|==?/y],
  [/[<>]=?|[lg]te?\b/y, /<=?|[lg]te?\b/y],
  [/\.\.[<!]?/y],
  [/[+-]/y],
  [/[*%]|\/(?!>)/y],
];

function parseWhole(text: string): TemplateExpression {
  const parser = new ExpressionParser(text);
  const expression = parser.expression();
  parser.skipSpace();
  return parser.done ? expression : parser.unexpected("the end");
}

/** Parses a FreeMarker expression into a function that evaluates it. */
export class ExpressionParser extends Scanner {
  #inTag = false;

  expression(inTag = false): TemplateExpression {
    const outer = this.#inTag;
    const depth = this.depth;
    this.#inTag = inTag;
    // One level of nesting here uses many stack frames, so it counts extra towards the depth limit.
    this.depth += 3;
    this.deeper();
    const expression = this.#binary(0);
    this.#inTag = outer;
    this.depth = depth;
    return expression;
  }

  #node(start: number, evaluate: (run: TemplateRun) => TemplateValue): TemplateExpression {
    this.deeper();
    return { evaluate, source: this.text.slice(start, this.at).trim() };
  }

  #binary(level: number): TemplateExpression {
    const signs = PRECEDENCE_LEVELS[level];
    if (!signs) return this.#unary();
    const start = this.at;
    const depth = this.depth;
    let result = this.#binary(level + 1);
    for (let count = 1; ; count++) {
      this.depth = depth + count;
      const sign = this.token((this.#inTag && signs[1]) || signs[0]);
      if (sign === undefined) break;
      const left = result;
      const right = sign === ".." && !this.lookingAt(STARTS_VALUE) ? undefined : this.#binary(level + 1);
      result = this.#node(start, (run) => {
        if (sign !== "&&" && sign !== "||")
          return operatorFor(sign)(run, evaluateRequired(run, left), right && evaluateRequired(run, right));
        const first = run.boolean(evaluateRequired(run, left));
        return first === (sign === "||") ? first : run.boolean(right && evaluateRequired(run, right));
      });
    }
    this.depth = depth;
    return result;
  }

  #unary(): TemplateExpression {
    const start = this.at;
    const sign = this.token(/[!+-]/y);
    if (sign === undefined) return this.#postfix();
    const operand = this.nested(() => this.#unary());
    return this.#node(start, (run) =>
      sign === "!"
        ? !run.boolean(evaluateRequired(run, operand))
        : operatorFor(sign)(run, decimal(0), evaluateRequired(run, operand)),
    );
  }

  #postfix(): TemplateExpression {
    const start = this.at;
    let result = this.#node(start, this.#primary());
    result.parenthesized = result.source.startsWith("(");
    for (let step = this.#step(result); step; step = this.#step(result)) result = this.#node(start, step);
    return result;
  }

  #step(target: TemplateExpression): ((run: TemplateRun) => TemplateValue) | undefined {
    if (this.token(/\.(?!\.)/y)) {
      const name = this.name();
      return (run) => memberValue(run, evaluateRequired(run, target), name);
    }
    if (this.eat("[")) {
      const key = this.#closedBy("]");
      return (run) => memberValue(run, evaluateRequired(run, target), evaluateRequired(run, key));
    }
    if (this.eat("(")) {
      const args = this.separated(")", () => this.#argument());
      return (run) => {
        const callee = evaluateRequired(run, target);
        return typeof callee === "function"
          ? callee(...args.map((a) => evaluateRequired(run, a)))
          : run.typeError(callee, "a function");
      };
    }
    if (this.eat("??")) return (run) => evaluateOptional(run, target) !== undefined;
    if (this.eat("?")) return this.#builtin(target);
    if (!this.skip(/!(?!=)/y)) return undefined;
    const fallback = this.lookingAt(STARTS_VALUE) ? this.expression(this.#inTag) : undefined;
    return (run) => evaluateOptional(run, target) ?? (fallback ? fallback.evaluate(run) : EMPTY);
  }

  #builtin(target: TemplateExpression): (run: TemplateRun) => TemplateValue {
    const written = this.name();
    let args: TemplateExpression[] = [];
    if (this.eat("(")) args = this.separated(")", () => this.#argument());
    else if (written === "string" && this.eat("[")) args = [this.#closedBy("]")];
    else if (written === "string" && this.skip(/\.(?!\.)/y)) {
      const format = this.name();
      args = [{ evaluate: () => format, source: format }];
    }
    return builtinCall(this, { written, target, args }, parseWhole);
  }

  #argument(): TemplateExpression {
    const parameter = this.groups(/\s*\(?\s*(\w+)\s*\)?\s*->/y)?.[1];
    const body = this.expression();
    if (parameter === undefined) return body;
    const evaluate = (run: TemplateRun) => (item: TemplateValue) =>
      run.inScope({ variables: new Map([[parameter, item]]), parent: run.scope }, () => evaluateRequired(run, body));
    return { evaluate, source: body.source };
  }

  #closedBy(sign: string): TemplateExpression {
    const inner = this.expression();
    this.expect(sign);
    return inner;
  }

  name(): string {
    return (this.token(NAME) ?? this.unexpected("a name")).replaceAll("\\", "");
  }

  #primary(): (run: TemplateRun) => TemplateValue {
    const number = this.token(/\d{1,200}(?:\.\d{1,200})?/y);
    if (number !== undefined) return () => decimal(number);
    const raw = this.take(/r"[^"]*"|r'[^']*'/y);
    if (raw !== undefined) return () => raw.slice(2, -1);
    const quote = this.take(/["']/y);
    if (quote) return this.#string(quote);
    if (this.skip(/\.now\b/y)) return currentTime;
    if (this.lookingAt(".")) this.fail("of the special variables, only .now is supported");
    if (this.eat("(")) return this.#closedBy(")").evaluate;
    if (this.eat("[")) {
      const items = this.separated("]", () => this.expression());
      return (run) => items.map((item) => evaluateRequired(run, item));
    }
    if (this.eat("{")) {
      const members = this.separated("}", () => [this.#closedBy(":"), this.expression()] as const);
      return (run) =>
        TemplateHash.of(
          members.map(([key, value]) => [run.string(evaluateRequired(run, key)), evaluateRequired(run, value)]),
        );
    }
    const name = this.lookingAt(NAME) ? this.name() : this.unexpected("a value");
    return name === "true" || name === "false" ? () => name === "true" : (run) => lookUp(run, name);
  }

  #string(quote: string): (run: TemplateRun) => TemplateValue {
    const pieces: (string | TemplateExpression)[] = [];
    while (!this.eat(quote)) {
      const escaped = this.groups(/\\(?:x([\da-fA-F]{1,4})|u([\da-fA-F]{4})|([\s\S]))/y);
      if (escaped) {
        const [, short, long, char] = escaped;
        pieces.push(char ? (ESCAPES[char] ?? char) : String.fromCharCode(Number.parseInt(short ?? long ?? "", 16)));
      } else if (this.eat("${")) pieces.push(this.#closedBy("}"));
      else pieces.push(this.take(/[^\\$"']+|[\s\S]/y) ?? this.fail("a string is never closed"));
    }
    return (run) => {
      const texts = pieces.map((piece) =>
        typeof piece === "string" ? piece : run.print(evaluateRequired(run, piece)),
      );
      run.checkLength(texts.reduce((length, text) => length + text.length, 0));
      return texts.join("");
    };
  }
}
