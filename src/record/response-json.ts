import { printPath, toText } from "../json/print.js";
import { entriesOf, isNumber, isObject, type Json, type JsonKey, mapLeaves, stringsIn } from "../json/value.js";
import {
  isCredential,
  isCursorKey,
  isIdKey,
  isTimeValue,
  lastKey,
  looksLikeCode,
  looksRandom,
} from "../model/value-heuristics.js";
import { groupBy } from "../util/collections.js";
import { isRead } from "./exchange.js";
import type { ExchangeContext } from "./exchange-context.js";
import { differsFromMockLink, isLink, splitLink } from "./links.js";
import { printPieces, type RecordedPiece, type RecordedValue, valuesIn } from "./recorded-values.js";
import { idVariableName, isPlural, resourceOfKey } from "./resource-names.js";

/** A string or a number in the response. */
interface JsonLeaf {
  path: JsonKey[];
  leaf: Json;
  /** The recorded value that the whole leaf is. `isSource` is true if the value first occurs here. */
  value?: RecordedValue;
  isSource?: boolean;
  pieces?: RecordedPiece[];
  needsLikeRule?: boolean;
}

const pathWithWildcards = (path: readonly JsonKey[]): string =>
  printPath(path.map((key) => (typeof key === "number" ? -1 : key))).replaceAll("[-1]", "[*]");

/**
 * The JSON body of a recorded response. It is read in the order of the session, and written after later requests have
 * shown which of its values must be captured.
 */
export class RecordedJsonBody {
  readonly #leaves: JsonLeaf[] = [];
  readonly #rules = new Map<string, string>();

  constructor(
    readonly context: ExchangeContext,
    readonly json: Json,
  ) {
    this.#walk(json, []);
    // Links are split later, in `split`, because they may contain an id that comes further down in the body.
    for (const item of this.#leaves) if (!isLink(toText(item.leaf)) || this.#isSecret(item)) this.#identify(item);
  }

  #walk(json: Json, path: JsonKey[]): void {
    if (typeof json === "string" || isNumber(json)) this.#leaves.push({ path, leaf: json });
    else if (Array.isArray(json)) {
      const keys = json.map((item) => stringsIn(item).find(looksRandom) ?? "");
      const isSortedByChance = keys.every((key, index) => key > (keys[index - 1] ?? ""));
      if (json.length > 1 && isSortedByChance) this.#rules.set(printPath(path), "anyOrder");
      for (const [index, item] of json.entries()) this.#walk(item, [...path, index]);
    } else if (isObject(json)) {
      const { values, resource: subject } = this.context;
      const isId = (key: string): boolean =>
        looksRandom(key) || values.findId(key, resourceOfKey(path, subject))?.role === "id";
      if (Object.keys(json).some(isId)) this.#rules.set(printPath(path), "map");
      for (const [key, item] of entriesOf(json)) this.#walk(item, [...path, key]);
    }
  }

  /** Whether this is the id of a resource that the exchange created. It may be the id of a deleted one too. */
  #isCreatedId(path: readonly JsonKey[], text: string): boolean {
    const { exchange, resource: subject, segments, values, newValues } = this.context;
    const { request, status } = exchange;
    const creates = status === 201 || (request.method === "POST" && status < 300 && isPlural(segments.at(-1) ?? ""));
    if (!creates || path.some((key) => typeof key === "number") || resourceOfKey(path, subject) !== subject)
      return false;
    const earlier = values.find(text, ({ resource: kind }) => kind === subject);
    const isAddressed = earlier !== undefined && segments.at(-1) === text;
    return !isAddressed && !(earlier && (newValues.has(earlier) || this.context.firstJsonValues.has(earlier)));
  }

  /** Whether a leaf is a secret. A key such as "password" may instead hold an error message or a time. */
  #isSecret({ path, leaf }: JsonLeaf): boolean {
    if (typeof leaf !== "string") return false;
    if (this.context.isToken(leaf)) return true;
    if (looksRandom(leaf)) return path.some((_, index) => isCredential(path.slice(0, index + 1), leaf));
    return isCredential(path, leaf) && this.context.exchange.status < 400 && !isTimeValue("", leaf);
  }

  #newValue(item: JsonLeaf): RecordedValue | undefined {
    const { context } = this;
    const { path, leaf } = item;
    const text = toText(leaf);
    const key = lastKey(path);
    if (this.#isSecret(item)) return context.add("token", leaf, key);
    if (isIdKey(key))
      return context.add(
        "id",
        leaf,
        idVariableName(resourceOfKey(path, context.resource)),
        resourceOfKey(path, context.resource),
      );
    if (isTimeValue(key, text)) return context.add("moment", leaf, key);
    const isGenerated =
      looksLikeCode(text) &&
      !isRead(context.exchange) &&
      context.exchange.status < 400 &&
      !context.values.sent.has(text);
    const isCursor = isCursorKey(key) && typeof leaf === "string";
    return looksRandom(text) || isGenerated || isCursor ? context.add("code", leaf, key, context.resource) : undefined;
  }

  #identify(item: JsonLeaf): void {
    const { context } = this;
    const { path, leaf } = item;
    const text = toText(leaf);
    if (text === "") return;
    const known = context.values.findAt(path, text, context.resource);
    const isCreated = isIdKey(lastKey(path)) && this.#isCreatedId(path, text);
    // Two logins within one second may return the same token, although another run returns two. So a login always gives
    // a new value.
    const isRenewed = known?.role === "token" && !isRead(context.exchange) && !context.newValues.has(known);
    item.isSource = !known || isCreated || isRenewed;
    item.value = item.isSource ? this.#newValue(item) : known;
    if (isCreated && item.value) context.values.makeVariable(item.value);
  }

  /** Finds the values inside strings and links. Call it after the response's headers have been read. */
  split(): void {
    const { context } = this;
    for (const item of this.#leaves) {
      const { path, leaf, value } = item;
      const text = toText(leaf);
      if (value) {
        // A time is not treated as the earlier value that it equals, because two times may be equal by chance.
        const isEcho = value.role === "own" && context.firstJsonValues.has(value);
        const isTime = !item.isSource && !isEcho && isTimeValue(lastKey(path), text);
        item.needsLikeRule = value.role !== "constant" && (isTime || !context.noteJsonType(value, leaf));
      } else if (isLink(text)) {
        item.pieces = splitLink(context, text, lastKey(path), "json");
        item.needsLikeRule = differsFromMockLink(context, text);
      } else if (typeof leaf === "string") {
        item.pieces = context.values.split(text);
        item.needsLikeRule = !context.values.sent.has(text) && this.#mentionsId(text);
      }
    }
  }

  /** Whether a string may mention a known id, as "Order 7 is gone" does. */
  #mentionsId(text: string): boolean {
    const numbers = text.match(/(?<![\w.,:])\d+(?![.,:]?\w)/g) ?? [];
    return numbers.some((number) => this.context.values.find(number, ({ role, name }) => role === "id" && !!name));
  }

  write(): { json: Json; match: Map<string, string>; capture: Map<string, string>; stableJson: Json } {
    const leaves = new Map<string, Json>();
    const capture = new Map<string, string>();
    const loose = new Set<JsonLeaf>();
    const maps = [...this.#rules].flatMap(([path, rule]) => (rule === "map" ? [path] : []));
    const isInMap = (path: string): boolean =>
      maps.some((map) => path.startsWith(`${map}.`) || path.startsWith(`${map}[`));
    for (const item of this.#leaves) {
      const path = printPath(item.path);
      const { value, pieces = [] } = item;
      const isOpen = (each: RecordedValue): boolean => each.name === undefined && each.role !== "constant";
      if (value?.role === "constant") continue;
      if (value)
        leaves.set(
          path,
          value.name === undefined || item.needsLikeRule ? exampleLike(value, item.leaf) : printPieces([value]),
        );
      else if (item.pieces) leaves.set(path, printPieces(pieces.map(linkAsText)));
      const source = item.isSource && value ? value : valuesIn(pieces).find(({ role }) => role === "link");
      if (source?.name !== undefined && this.context.newValues.has(source)) capture.set(source.name, path);
      else if ((item.needsLikeRule || valuesIn(value ? [value] : pieces).some(isOpen)) && !isInMap(path))
        loose.add(item);
    }
    const match = new Map([...this.#rules].filter(([path]) => !isInMap(path)));
    for (const [path, items] of groupBy(this.#leaves, (item) => pathWithWildcards(item.path))) {
      const isUniform = items.every((item) => loose.has(item) && isNumber(item.leaf) === isNumber(items[0]?.leaf));
      if (isUniform && items.length > 1) match.set(path, "like");
      else for (const item of items) if (loose.has(item)) match.set(printPath(item.path), "like");
    }
    const json = mapLeaves(this.json, (leaf, path) => leaves.get(printPath(path)) ?? leaf);
    const loosePaths = new Set(Array.from(loose, (item) => printPath(item.path)));
    const stableJson = mapLeaves(json, (leaf, path) => (loosePaths.has(printPath(path)) ? null : leaf));
    return { json, match, capture, stableJson };
  }
}

/** A link that is captured is written to the body as its own text, and not as a variable. */
const linkAsText = (piece: RecordedPiece): RecordedPiece =>
  typeof piece !== "string" && piece.role === "link" ? toText(piece.example) : piece;

/** Returns the leaf as it was received, unless it is a secret. */
const exampleLike = (value: RecordedValue, leaf: Json): Json =>
  value.role === "token" || value.role === "password" ? value.example : leaf;
