import { printJson } from "../../json/print.js";
import { NUMBER_TEXT, parseNumber } from "../../json/value.js";
import { memoize } from "../../util/collections.js";
import { errorMessage, ParseError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { MAX_DEPTH } from "../../util/limits.js";
import { didYouMean } from "../../util/wording.js";
import type { HandlebarsHelper } from "./helper-call.js";
import { BLOCK_HELPERS, COMPARING_HELPERS, LIST_HELPERS, section } from "./helpers/blocks.js";
import { DATE_HELPERS } from "./helpers/dates.js";
import { JSON_HELPERS } from "./helpers/json.js";
import { NUMBER_HELPERS } from "./helpers/numbers.js";
import { RANDOM_HELPERS } from "./helpers/random.js";
import { TEXT_HELPERS } from "./helpers/text.js";
import { XML_HELPERS } from "./helpers/xml.js";
import type { HandlebarsValue } from "./values.js";

// Only the package's parser is used. Its compiler generates JavaScript, whose running time could not be limited.
const library = lazy<typeof import("handlebars")>("handlebars");

const HELPERS: Record<string, HandlebarsHelper> = {
  ...BLOCK_HELPERS,
  ...COMPARING_HELPERS,
  ...DATE_HELPERS,
  ...JSON_HELPERS,
  ...LIST_HELPERS,
  ...NUMBER_HELPERS,
  ...RANDOM_HELPERS,
  ...TEXT_HELPERS,
  ...XML_HELPERS,
};

export interface HandlebarsBody {
  nodes: HandlebarsNode[];
  /** The names in `as |a b|`. */
  params: readonly string[];
}

export type HandlebarsNode =
  | { kind: "value"; value: HandlebarsValue }
  /** `up` counts `../`. `isOwn` marks a path that starts with `this` or `.`, and is not looked up in outer blocks. */
  | { kind: "path"; keys: string[]; up: number; isOwn: boolean }
  | {
      kind: "call";
      name: string;
      helper: HandlebarsHelper;
      args: HandlebarsNode[];
      options: [string, HandlebarsNode][];
      block?: [HandlebarsBody, HandlebarsBody];
    };

type Tag = hbs.AST.MustacheStatement | hbs.AST.BlockStatement | hbs.AST.SubExpression;
type Syntax =
  | Tag
  | hbs.AST.ContentStatement
  | hbs.AST.CommentStatement
  | hbs.AST.PathExpression
  | hbs.AST.StringLiteral
  | hbs.AST.NumberLiteral
  | hbs.AST.BooleanLiteral
  | hbs.AST.NullLiteral
  | hbs.AST.UndefinedLiteral;

const QUOTED = String.raw`'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\[[^\]]*\]`;
const TAG = new RegExp(String.raw`(?<!\\)\{\{(?!~?!)\{?(?:${QUOTED}|[^'"[{}])*\}\}`, "gs");
const LAST_INDEX = new RegExp(String.raw`${QUOTED}|(?<![\s(=]-?\d+)\.(\d+)(?=[\s)~}])`, "gs");

/** Java's Handlebars takes `list.0`, where JavaScript's wants `list.[0]`. */
const withBracketedIndexes = (source: string): string =>
  source.replace(TAG, (tag) => tag.replace(LAST_INDEX, (text, index?: string) => (index ? `.[${index}]` : text)));

class TreeReader {
  readonly #lines: string[];

  constructor(
    source: string,
    readonly helpers: ReadonlyMap<string, HandlebarsHelper>,
  ) {
    this.#lines = source.split(/\r\n?|\n/);
  }

  body(program: hbs.AST.Program | undefined, depth: number): HandlebarsBody {
    return { nodes: program?.body.map((each) => this.#node(each, depth)) ?? [], params: program?.blockParams ?? [] };
  }

  #node(written: hbs.AST.Node, depth: number): HandlebarsNode {
    if (depth > MAX_DEPTH) throw new ParseError(`nested deeper than ${MAX_DEPTH} levels`, 0);
    const node = written as Syntax;
    switch (node.type) {
      case "ContentStatement":
      case "StringLiteral":
      case "BooleanLiteral":
        return { kind: "value", value: node.value };
      case "NumberLiteral":
        return { kind: "value", value: this.#number(node) };
      case "CommentStatement":
      case "NullLiteral":
      case "UndefinedLiteral":
        return { kind: "value", value: undefined };
      case "PathExpression": {
        const keys = node.parts.map((part, index) => (node.data && index === 0 ? `@${part}` : part));
        return { kind: "path", keys, up: node.depth, isOwn: /^(this\b|\.(?!\.))/.test(node.original) };
      }
      case "MustacheStatement":
      case "BlockStatement":
      case "SubExpression":
        return this.#tag(node, depth + 1);
      default:
        throw new ParseError("partials and decorators are not supported, since a template reads no file", 0);
    }
  }

  /** Java's arithmetic treats `7.0` and `7` differently, so the digits are taken from the source. */
  #number({ loc, value }: hbs.AST.NumberLiteral): HandlebarsValue {
    const text = this.#lines[loc.start.line - 1]?.slice(loc.start.column, loc.end.column) ?? "";
    return NUMBER_TEXT.test(text) && Number(text) === value ? parseNumber(printJson(parseNumber(text))) : value;
  }

  #tag(tag: Tag, depth: number): HandlebarsNode {
    const name = "original" in tag.path ? String(tag.path.original) : "";
    const args = tag.params.map((param) => this.#node(param, depth));
    const options = (tag.hash?.pairs ?? []).map(({ key, value }): [string, HandlebarsNode] => [
      key,
      this.#node(value, depth),
    ]);
    const block: [HandlebarsBody, HandlebarsBody] | undefined =
      tag.type === "BlockStatement" ? [this.body(tag.program, depth), this.body(tag.inverse, depth)] : undefined;
    if (name === "hostname" || (name === "systemValue" && !options.some(([key]) => key === "default")))
      throw new ParseError(`the helper "${name}" is not supported, since a template cannot read the environment`, 0);
    const helper = this.helpers.get(name);
    if (helper) return { kind: "call", name, helper, args, options, block };
    if (args.length + options.length > 0)
      throw new ParseError(`there is no helper "${name}".${didYouMean(name, this.helpers.keys(), 2)}`, 0);
    const path = this.#node(tag.path, depth);
    return block ? { kind: "call", name, helper: section, args: [path], options, block } : path;
  }
}

function parseProgram(source: string): hbs.AST.Program {
  try {
    return library().parse(source, { ignoreStandalone: true });
  } catch (error) {
    // The parser's message has the error on its first line, the source on its second, and then a list of tokens.
    const [what = "", near] = errorMessage(error).split("\n");
    const hint = /CLOSE_(UNESCAPED|RAW_BLOCK)'$/.test(errorMessage(error)) ? '. Put a space between "}}" and "}"' : "";
    throw new ParseError(near === undefined ? what : `${what.replace(/[:.]$/, "")}, near ${near}${hint}`, 0);
  }
}

/** Returns a parser for templates that may call the built-in helpers and `moreHelpers`. It caches its results. */
export function handlebarsParser(moreHelpers: Record<string, HandlebarsHelper>): (source: string) => HandlebarsBody {
  const helpers = new Map(Object.entries({ ...HELPERS, ...moreHelpers }));
  return memoize((written) => {
    const source = withBracketedIndexes(written);
    return new TreeReader(source, helpers).body(parseProgram(source), 0);
  }, 10_000);
}
