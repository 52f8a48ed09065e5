import { printPath, textOf } from "../json/print.js";
import { entriesOf, isNumber, isObject, type Json, type Key, mapLeaves, stringsIn } from "../json/value.js";
import { groupBy } from "../util/collections.js";
import { isRead } from "./exchange.js";
import { type Piece, spell, type Value, valuesIn } from "./ledger.js";
import { isLink, isRespelt, splitLink } from "./links.js";
import { idName, isCursorKey, isIdKey, isPlural, kindAt, lastKey } from "./nouns.js";
import type { Page } from "./page.js";
import { isCode, isCredential, isMoment, isRandom } from "./signs.js";

/** A string or a number in the response. */
interface Spot {
  path: Key[];
  leaf: Json;
  /** The recorded value that the whole leaf is. `isSource` is true if the value first occurs here. */
  value?: Value;
  isSource?: boolean;
  pieces?: Piece[];
  isLoose?: boolean;
}

const anyIndex = (path: readonly Key[]): string =>
  printPath(path.map((key) => (typeof key === "number" ? -1 : key))).replaceAll("[-1]", "[*]");

/**
 * The JSON body of a recorded response. It is read in the order of the session, and written after later requests have
 * shown which of its values must be captured.
 */
export class JsonAnswer {
  readonly #spots: Spot[] = [];
  readonly #rules = new Map<string, string>();

  constructor(
    readonly page: Page,
    readonly json: Json,
  ) {
    this.#walk(json, []);
    // Links are split later, in `split`, because they may contain an id that comes further down in the body.
    for (const spot of this.#spots) if (!isLink(textOf(spot.leaf)) || this.#isSecret(spot)) this.#identify(spot);
  }

  #walk(json: Json, path: Key[]): void {
    if (typeof json === "string" || isNumber(json)) this.#spots.push({ path, leaf: json });
    else if (Array.isArray(json)) {
      const keys = json.map((item) => stringsIn(item).find(isRandom) ?? "");
      const isSortedByChance = keys.every((key, index) => key > (keys[index - 1] ?? ""));
      if (json.length > 1 && isSortedByChance) this.#rules.set(printPath(path), "anyOrder");
      for (const [index, item] of json.entries()) this.#walk(item, [...path, index]);
    } else if (isObject(json)) {
      const { ledger, subject } = this.page;
      const isId = (key: string): boolean => isRandom(key) || ledger.findId(key, kindAt(path, subject))?.role === "id";
      if (Object.keys(json).some(isId)) this.#rules.set(printPath(path), "map");
      for (const [key, item] of entriesOf(json)) this.#walk(item, [...path, key]);
    }
  }

  /**
   * Whether this is the id of a resource that the exchange created. It may equal the id of a resource that was deleted.
   */
  #isMade(path: readonly Key[], text: string): boolean {
    const { exchange, subject, segments, ledger, born } = this.page;
    const { request, status } = exchange;
    const creates = status === 201 || (request.method === "POST" && status < 300 && isPlural(segments.at(-1) ?? ""));
    if (!creates || path.some((key) => typeof key === "number") || kindAt(path, subject) !== subject) return false;
    const earlier = ledger.find(text, ({ kind }) => kind === subject);
    const isAddressed = earlier !== undefined && segments.at(-1) === text;
    return !isAddressed && !(earlier && (born.has(earlier) || this.page.typed.has(earlier)));
  }

  /**
   * Whether a leaf is a secret. A key such as "password" may instead have an error message, or the time of the last
   * change.
   */
  #isSecret({ path, leaf }: Spot): boolean {
    if (typeof leaf !== "string") return false;
    if (this.page.isToken(leaf)) return true;
    if (isRandom(leaf)) return path.some((_, index) => isCredential(path.slice(0, index + 1), leaf));
    return isCredential(path, leaf) && this.page.exchange.status < 400 && !isMoment("", leaf);
  }

  #newValue(spot: Spot): Value | undefined {
    const { page } = this;
    const { path, leaf } = spot;
    const text = textOf(leaf);
    const key = lastKey(path);
    if (this.#isSecret(spot)) return page.add("token", leaf, key);
    if (isIdKey(key)) return page.add("id", leaf, idName(kindAt(path, page.subject)), kindAt(path, page.subject));
    if (isMoment(key, text)) return page.add("moment", leaf, key);
    const isMadeUp =
      isCode(text) && !isRead(page.exchange) && page.exchange.status < 400 && !page.ledger.sent.has(text);
    const isCursor = isCursorKey(key) && typeof leaf === "string";
    return isRandom(text) || isMadeUp || isCursor ? page.add("code", leaf, key, page.subject) : undefined;
  }

  #identify(spot: Spot): void {
    const { page } = this;
    const { path, leaf } = spot;
    const text = textOf(leaf);
    if (text === "") return;
    const known = page.ledger.findAt(path, text, page.subject);
    const isMade = isIdKey(lastKey(path)) && this.#isMade(path, text);
    // Two logins within one second may return the same token, although another run returns two. So a login always gives
    // a new value.
    const isRenewed = known?.role === "token" && !isRead(page.exchange) && !page.born.has(known);
    spot.isSource = !known || isMade || isRenewed;
    spot.value = spot.isSource ? this.#newValue(spot) : known;
    if (isMade && spot.value) page.ledger.use(spot.value);
  }

  /** Finds the values inside strings and links. Call it after the response's headers have been read. */
  split(): void {
    const { page } = this;
    for (const spot of this.#spots) {
      const { path, leaf, value } = spot;
      const text = textOf(leaf);
      if (value) {
        // A time is not treated as the earlier value that it equals, because two times may be equal by chance.
        const isEcho = value.role === "own" && page.typed.has(value);
        const isTime = !spot.isSource && !isEcho && isMoment(lastKey(path), text);
        spot.isLoose = value.role !== "constant" && (isTime || !page.type(value, leaf));
      } else if (isLink(text)) {
        spot.pieces = splitLink(page, text, lastKey(path), "json");
        spot.isLoose = isRespelt(page, text);
      } else if (typeof leaf === "string") {
        spot.pieces = page.ledger.split(text);
        spot.isLoose = !page.ledger.sent.has(text) && this.#mentionsId(text);
      }
    }
  }

  /** Whether a string may mention a known id, as "Order 7 is gone" does. */
  #mentionsId(text: string): boolean {
    const numbers = text.match(/(?<![\w.,:])\d+(?![.,:]?\w)/g) ?? [];
    return numbers.some((number) => this.page.ledger.find(number, ({ role, name }) => role === "id" && !!name));
  }

  write(): { json: Json; match: Map<string, string>; capture: Map<string, string>; essence: Json } {
    const leaves = new Map<string, Json>();
    const capture = new Map<string, string>();
    const loose = new Set<Spot>();
    const maps = [...this.#rules].flatMap(([path, rule]) => (rule === "map" ? [path] : []));
    const isInMap = (path: string): boolean =>
      maps.some((map) => path.startsWith(`${map}.`) || path.startsWith(`${map}[`));
    for (const spot of this.#spots) {
      const path = printPath(spot.path);
      const { value, pieces = [] } = spot;
      const isOpen = (each: Value): boolean => each.name === undefined && each.role !== "constant";
      if (value?.role === "constant") continue;
      if (value)
        leaves.set(path, value.name === undefined || spot.isLoose ? exampleLike(value, spot.leaf) : spell([value]));
      else if (spot.pieces) leaves.set(path, spell(pieces.map(writtenOut)));
      const source = spot.isSource && value ? value : valuesIn(pieces).find(({ role }) => role === "link");
      if (source?.name !== undefined && this.page.born.has(source)) capture.set(source.name, path);
      else if ((spot.isLoose || valuesIn(value ? [value] : pieces).some(isOpen)) && !isInMap(path)) loose.add(spot);
    }
    const match = new Map([...this.#rules].filter(([path]) => !isInMap(path)));
    for (const [path, spots] of groupBy(this.#spots, (spot) => anyIndex(spot.path))) {
      const isUniform = spots.every((spot) => loose.has(spot) && isNumber(spot.leaf) === isNumber(spots[0]?.leaf));
      if (isUniform && spots.length > 1) match.set(path, "like");
      else for (const spot of spots) if (loose.has(spot)) match.set(printPath(spot.path), "like");
    }
    const json = mapLeaves(this.json, (leaf, path) => leaves.get(printPath(path)) ?? leaf);
    const loosePaths = new Set(Array.from(loose, (spot) => printPath(spot.path)));
    const essence = mapLeaves(json, (leaf, path) => (loosePaths.has(printPath(path)) ? null : leaf));
    return { json, match, capture, essence };
  }
}

/** A link that is captured is written to the body as its own text, and not as a variable. */
const writtenOut = (piece: Piece): Piece =>
  typeof piece !== "string" && piece.role === "link" ? textOf(piece.example) : piece;

/** Returns the leaf as it was received, unless it is a secret. */
const exampleLike = (value: Value, leaf: Json): Json =>
  value.role === "token" || value.role === "password" ? value.example : leaf;
