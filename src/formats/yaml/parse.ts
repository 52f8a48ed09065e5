import type { Document, Node, Pair } from "yaml";
import type { Locator } from "../../json/place.js";
import { type Json, NUMBER_TEXT, objectFrom, parseNumber, RespeltNumber } from "../../json/value.js";
import { errorMessage, ParseError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { MAX_DEPTH } from "../../util/limits.js";

const library = lazy<typeof import("yaml")>("yaml");

/** Values that aliases may add to a document, beyond those that are written in it. */
const MAX_ALIAS_VALUES = 1_000_000;

const TOO_DEEP = `nested deeper than ${MAX_DEPTH} levels`;

/** The library is recursive, and runs out of stack only far beyond our own limit on nesting. */
const explain = (message: string): string => (message.includes("Maximum call stack") ? TOO_DEEP : message);

function keyText({ key }: Pair): string {
  if (library().isAlias(key)) return key.source;
  return library().isScalar(key) ? (key.source ?? String(key.value ?? "")) : "";
}

function spanOf(node: unknown): { start: number; end: number } {
  const [start = 0, end = 0] = (library().isNode(node) && node.range) || [];
  return { start, end };
}

export interface RepeatedKey {
  key: string;
  start: number;
  end: number;
}

/** Reads an unquoted value as another YAML version does, or returns undefined to keep the usual meaning. */
type ReadUnquoted = (source: string) => Json | undefined;

/** `007` and `+1` stay strings, since they are more often meant as a code or a phone number. */
function readNumber(source: string): Json {
  if (NUMBER_TEXT.test(source)) return parseNumber(source);
  if (/^0[xo]/.test(source)) return new RespeltNumber(String(BigInt(source)), source);
  const completed = source.replace(/^(-?)\./, (_, sign) => `${sign}0.`).replace(/\.(?!\d)/, ".0");
  return NUMBER_TEXT.test(completed) ? new RespeltNumber(completed, source) : source;
}

/** Only an unquoted `<<` merges other maps into its own. */
const isMerge = ({ key }: Pair): boolean =>
  library().isScalar(key) && key.type === "PLAIN" && key.source === "<<" && key.tag !== "tag:yaml.org,2002:str";

function toJson(
  document: Document,
  written: number,
  repeated: Map<number, RepeatedKey>,
  readUnquoted?: ReadUnquoted,
): Json {
  const yaml = library();
  const anchors = new Map<string, Node>();
  const targets = new Map<Node, Node | undefined>();
  let budget = MAX_ALIAS_VALUES + written;
  const convert = (node: unknown, depth: number): Json => {
    if (!yaml.isNode(node)) return null;
    const offset = node.range?.[0] ?? 0;
    if (depth > MAX_DEPTH) throw new ParseError(TOO_DEEP, offset);
    if (budget-- < 0) throw new ParseError(`aliases expand to more than ${MAX_ALIAS_VALUES} values`, offset);
    if (yaml.isAlias(node)) {
      if (!targets.has(node)) targets.set(node, anchors.get(node.source));
      if (!targets.get(node)) throw new ParseError(`the alias *${node.source} has no anchor before it`, offset);
      return convert(targets.get(node), depth + 1);
    }
    if (node.anchor && !targets.has(node)) {
      targets.set(node, node);
      anchors.set(node.anchor, node);
    }
    if (yaml.isSeq(node)) return node.items.map((item) => convert(item, depth + 1));
    if (yaml.isMap(node)) {
      const seen = new Set<string>();
      for (const pair of node.items) {
        const { start, end } = spanOf(pair.key);
        if (seen.size === seen.add(keyText(pair)).size) repeated.set(start, { key: keyText(pair), start, end });
      }
      const entries = node.items.map((pair) => ({ pair, value: convert(pair.value, depth + 1) }));
      const merged = entries.filter(({ pair }) => isMerge(pair)).flatMap(({ value }) => [value].flat().toReversed());
      return objectFrom([
        ...merged.flatMap((base) => Object.entries(base ?? {})),
        ...entries.filter(({ pair }) => !isMerge(pair)).map(({ pair, value }) => [keyText(pair), value] as const),
      ]);
    }
    const { value, source = "" } = node;
    const inDialect = node.type === "PLAIN" && !node.tag ? readUnquoted?.(source) : undefined;
    if (inDialect !== undefined) return inDialect;
    if (typeof value === "number") return readNumber(source);
    return value === null || typeof value === "boolean" || typeof value === "string" ? value : source;
  };
  return convert(document.contents, 0);
}

function locator(document: Document): Locator {
  const yaml = library();
  return (path, part) => {
    let node: unknown = document.contents;
    for (const [index, key] of path.entries()) {
      const pair = yaml.isMap(node) ? node.items.findLast((each) => keyText(each) === key) : undefined;
      const side = index === path.length - 1 && part === "key" ? "key" : "value";
      const next = yaml.isSeq(node) ? node.items[Number(key)] : pair?.[side];
      if (!yaml.isNode(next)) break;
      node = next;
    }
    return spanOf(node);
  };
}

/** Several documents in one file are read as a list of them. */
export function parseYaml(
  text: string,
  readUnquoted?: ReadUnquoted,
): { data: Json; locate: Locator; repeated: RepeatedKey[] } {
  const repeated = new Map<number, RepeatedKey>();
  return { ...parseDocuments(text, repeated, readUnquoted), repeated: [...repeated.values()] };
}

/** Looks near a syntax error for a likely cause from copying: a Markdown fence or a no-break space. */
function findPasteError(text: string, [start, end]: [number, number]): ParseError | undefined {
  const from = text.lastIndexOf("\n", start) + 1;
  const found = /^```|(?<=:|^ *-?)[\u00a0\u3000]/m.exec(text.slice(from, end + 2));
  if (!found) return undefined;
  const cause =
    found[0] === "```" ? "this is a Markdown fence: remove it" : "this is a no-break or wide space: use a plain one";
  return new ParseError(cause, from + found.index);
}

function parseDocuments(
  text: string,
  repeated: Map<number, RepeatedKey>,
  readUnquoted?: ReadUnquoted,
): { data: Json; locate: Locator } {
  let documents: Document[];
  try {
    // The library does not take a lone CR for a line break, as YAML does.
    documents = library().parseAllDocuments(text.replace(/\r(?!\n)/g, "\n"), {
      prettyErrors: false,
      uniqueKeys: false,
      merge: false,
    });
  } catch (error) {
    throw new ParseError(explain(errorMessage(error)), 0);
  }
  const [error] = documents.flatMap((document) => document.errors);
  if (error) throw findPasteError(text, error.pos) ?? new ParseError(explain(error.message), error.pos[0]);
  const parsed = documents.map((document) => ({
    data: toJson(document, text.length, repeated, readUnquoted),
    locate: locator(document),
  }));
  const filled = parsed.filter(({ data }) => data !== null);
  if (filled.length < 2) return filled[0] ?? { data: null, locate: () => ({ start: 0, end: 0 }) };
  const items = filled.flatMap(({ data, locate }) =>
    Array.isArray(data)
      ? data.map((item, index) => ({ item, locate, path: [index] }))
      : [{ item: data, locate, path: [] }],
  );
  return {
    data: items.map(({ item }) => item),
    locate: ([index, ...rest], part) => {
      const found = items[Number(index)];
      return found ? found.locate([...found.path, ...rest], part) : { start: 0, end: 0 };
    },
  };
}
