import { printPath, textOf } from "../json/print.js";
import { entriesOf, isNumber, isObject, type Json, type Key, mapLeaves, stringsIn } from "../json/value.js";
import { groupBy } from "../util/collections.js";
import { isRead } from "./exchange.js";
import { type Piece, spell, type Value, valuesIn } from "./ledger.js";
import { isLink, isRespelt, splitLink } from "./links.js";
import { idName, isCursorKey, isIdKey, isPlural, kindAt, lastKey } from "./nouns.js";
import type { Page } from "./page.js";
import { isCode, isCredential, isMoment, isRandom } from "./signs.js";

/** A string or a number of the answer. */
interface Spot {
  path: Key[];
  leaf: Json;
  /** The value that it is, and whether this is where the value is first seen. */
  value?: Value;
  isSource?: boolean;
  pieces?: Piece[];
  isLoose?: boolean;
}

const anyIndex = (path: readonly Key[]): string =>
  printPath(path.map((key) => (typeof key === "number" ? -1 : key))).replaceAll("[-1]", "[*]");

/** The JSON of an answer. It is read in its turn, and written once the session has shown which values come back. */
export class JsonAnswer {
  readonly #spots: Spot[] = [];
  readonly #rules = new Map<string, string>();

  constructor(
    readonly page: Page,
    readonly json: Json,
  ) {
    this.#walk(json, []);
    // A link or a message may hold an id that comes further down.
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

  /** Whether the exchange made a new thing, whose id this is. It may equal that of one since deleted. */
  #isMade(path: readonly Key[], text: string): boolean {
    const { exchange, subject, segments, ledger, born } = this.page;
    const { request, status } = exchange;
    const creates = status === 201 || (request.method === "POST" && status < 300 && isPlural(segments.at(-1) ?? ""));
    if (!creates || path.some((key) => typeof key === "number") || kindAt(path, subject) !== subject) return false;
    const earlier = ledger.find(text, ({ kind }) => kind === subject);
    const isAddressed = earlier !== undefined && segments.at(-1) === text;
    return !isAddressed && !(earlier && (born.has(earlier) || this.page.typed.has(earlier)));
  }

  /** Under a secret's name there may also be why it was refused, or when it was changed. */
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
    // Two logins within a second may give one token, where another run gives two.
    const isRenewed = known?.role === "token" && !isRead(page.exchange) && !page.born.has(known);
    spot.isSource = !known || isMade || isRenewed;
    spot.value = spot.isSource ? this.#newValue(spot) : known;
    if (isMade && spot.value) page.ledger.use(spot.value);
  }

  /** The second step, after the headers have shown their values. */
  split(): void {
    const { page } = this;
    for (const spot of this.#spots) {
      const { path, leaf, value } = spot;
      const text = textOf(leaf);
      if (value) {
        // Two times may be equal by chance.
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

  /** As "Order 7 is gone" does, or may do. */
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

/** A link that is captured stands in the body as itself. */
const writtenOut = (piece: Piece): Piece =>
  typeof piece !== "string" && piece.role === "link" ? textOf(piece.example) : piece;

/** The leaf as it came, unless it is a secret. */
const exampleLike = (value: Value, leaf: Json): Json =>
  value.role === "token" || value.role === "password" ? value.example : leaf;
