import { createHash } from "node:crypto";
import { percentDecode } from "../http/text.js";
import { isNumber, type Json, type Key } from "../json/value.js";
import { ensure } from "../util/collections.js";
import type { Exchange } from "./exchange.js";
import { type Ledger, type Piece, piecesOf, type Value } from "./ledger.js";
import { subjectOf } from "./nouns.js";
import { isJwt } from "./signs.js";

const LARGEST_INLINE = 4096;
const ELEMENT_TEXT = /(?<=<(?:[\w-]+:)?([\w-]+)>)[^<]+/g;

/** What all the exchanges of a recorded session share. */
export interface Session {
  target: URL;
  ledger: Ledger;
  /** The strings in the requests that succeeded. A secret among them is a valid one. */
  accepted: ReadonlySet<string>;
  /** The strings that any request sends as a credential. A response may return one of them under any name. */
  credentials: ReadonlySet<string>;
  /** The headers that the user must pass with `verify -H`, each with its value. */
  givenHeaders: Map<string, Value>;
  /** The headers that carry a credential in any request. */
  credentialHeaders: ReadonlySet<string>;
  /** The names of the cookies that the provider has set. */
  cookies: Set<string>;
  /** Writes a body file that a contract names. `file` is relative to the folder. */
  keep(file: string, bytes: Buffer): void;
}

/** What is known about one recorded exchange while it is turned into a contract. */
export class Page {
  readonly ledger: Ledger;
  /** The decoded segments of the request's path. */
  readonly segments: string[];
  /** The resource that the exchange is about, such as "post". */
  subject: string;
  /** The values that first occur in this exchange. */
  readonly born = new Set<Value>();
  /**
   * How each value first occurs in this exchange's JSON. That decides whether its variable is a number or a string
   * here.
   */
  readonly typed = new Map<Value, Json>();

  constructor(
    readonly exchange: Exchange,
    readonly session: Session,
  ) {
    this.ledger = session.ledger;
    this.segments = exchange.request.rawPath.split("/").map((segment) => percentDecode(segment));
    this.subject = subjectOf(this.segments);
  }

  add(...value: Parameters<Ledger["add"]>): Value {
    const added = this.ledger.add(...value);
    this.born.add(added);
    return added;
  }

  /** Whether a string in the response is a secret, whatever its key is called. */
  isToken(text: string): boolean {
    return isJwt(text) || (this.session.credentials.has(text) && !this.ledger.sent.has(text));
  }

  /**
   * Notes that a value is a whole JSON string or number. Returns whether its variable would have the same type as that
   * leaf.
   */
  type(value: Value, leaf: Json): boolean {
    if (value.role === "token" || value.role === "password") return isNumber(leaf) === isNumber(value.example);
    value.hasTwoTypes ||= isNumber(leaf) !== isNumber(value.example);
    return isNumber(ensure(this.typed, value, () => leaf)) === isNumber(leaf);
  }

  /** Splits a text body at its values. In XML, an element's name is used in the same way as a JSON key. */
  splitBody(
    text: string,
    at: (path: Key[], text: string) => Value | undefined,
    rest = (part: string): Piece[] => this.ledger.split(part),
  ): Piece[] {
    return piecesOf(text, ELEMENT_TEXT, ([content, name = ""]) => at([name], content), rest);
  }

  bytes(bytes: Buffer): { base64: string } | { file: string } {
    if (bytes.length <= LARGEST_INLINE) return { base64: bytes.toString("base64") };
    const file = `bodies/${createHash("sha256").update(bytes).digest("hex").slice(0, 16)}.bin`;
    this.session.keep(file, bytes);
    return { file };
  }
}
