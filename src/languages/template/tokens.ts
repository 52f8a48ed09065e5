import { didYouMean } from "../../util/wording.js";
import type { DirectiveTag, TemplateBlock, TemplateToken } from "./blocks.js";
import { definitionDirectives, macroCall } from "./definition-directives.js";
import { ExpressionParser } from "./expression.js";
import { FLOW_DIRECTIVES, type TemplateDirective } from "./flow-directives.js";

const TEXT = /[^$<\n]*\n|[^$<\n]+|[$<]/y;
const CLAUSES = new Map([
  ["else", false],
  ["default", false],
  ["elseif", true],
  ["case", true],
]);

function readTag(
  parser: ExpressionParser,
  opening: RegExpExecArray,
  directives: Map<string, TemplateDirective>,
): DirectiveTag {
  const [, slash, sign, written = ""] = opening;
  const name = sign === "@" ? `@${written}` : written.toLowerCase();
  const tag: DirectiveTag = { kind: "tag", name: slash + name, offset: opening.index };
  if (!slash && CLAUSES.has(name)) tag.condition = CLAUSES.get(name) ? parser.expression(true) : undefined;
  else if (!slash) {
    const directive = sign === "@" ? macroCall(written) : directives.get(name);
    if (!directive)
      parser.fail(`the directive <#${written}> is not supported.${didYouMean(name, directives.keys(), 2)}`);
    tag.build = directive(parser);
  }
  return parser.token(/\/?>/y) ? tag : parser.unexpected('">"');
}

/** A line with only directives and comments prints neither its indentation nor its line break. */
function stripLine(line: TemplateToken[]): TemplateToken[] {
  const isBlank = (token: TemplateToken): boolean => token.kind === "text" && token.text.trim() === "";
  const isSilent = (token: TemplateToken): boolean => token.kind === "tag" || token.kind === "comment";
  if (!line.some(isSilent) || !line.every((token) => isSilent(token) || isBlank(token))) return line;
  return line.slice(line.findIndex(isSilent), line.findLastIndex(isSilent) + 1);
}

export function tokenize(source: string, hoisted: TemplateBlock[]): TemplateToken[] {
  const parser = new ExpressionParser(source);
  const directives = new Map(Object.entries({ ...FLOW_DIRECTIVES, ...definitionDirectives(hoisted) }));
  const lines: TemplateToken[][] = [];
  let line: TemplateToken[] = [];
  while (!parser.done) {
    if (parser.eat("<#--")) {
      if (!parser.skip(/[\s\S]*?-->/y)) parser.fail("a comment is never closed");
      line.push({ kind: "comment" });
    } else if (parser.skip(/<#noparse>/iy)) {
      const [, text = ""] = parser.groups(/([\s\S]*?)<\/#noparse>/iy) ?? parser.fail("<#noparse> is never closed");
      line.push({ kind: "text", text });
    } else if (parser.eat("${")) {
      line.push({ kind: "print", expression: parser.expression() });
      parser.expect("}");
    } else {
      const opening = parser.groups(/<(\/?)([#@])([A-Za-z_]\w*)/y);
      const token: TemplateToken = opening
        ? readTag(parser, opening, directives)
        : { kind: "text", text: parser.take(TEXT) ?? "" };
      line.push(token);
      if (token.kind === "text" && token.text.endsWith("\n")) {
        lines.push(line);
        line = [];
      }
    }
  }
  return [...lines, line].flatMap(stripLine);
}
