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

/** What all the exchanges of a session share. */
export interface Session {
  target: URL;
  ledger: Ledger;
  /** The texts of the requests that succeeded. A secret among them is a right one. */
  accepted: ReadonlySet<string>;
  /** The texts that any request sends as a credential. An answer may hand one out under any name. */
  credentials: ReadonlySet<string>;
  /** For each header that `verify -H` must give, its value. */
  givenHeaders: Map<string, Value>;
  /** The headers that carry a credential in any request. */
  credentialHeaders: ReadonlySet<string>;
  /** The names of the cookies that have been set. */
  cookies: Set<string>;
  /** Writes a body that a contract names, by its path in the folder. */
  keep(file: string, bytes: Buffer): void;
}

/** One exchange on its way to a contract. */
export class Page {
  readonly ledger: Ledger;
  /** The decoded segments of the request's path. */
  readonly segments: string[];
  /** The kind of thing that it is about. */
  subject: string;
  /** The values that are first seen here. */
  readonly born = new Set<Value>();
  /** The first spelling of each value in its JSON, which gives the variable its type here. */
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

  /** Whether a text of the answer is a secret, whatever it is called. */
  isToken(text: string): boolean {
    return isJwt(text) || (this.session.credentials.has(text) && !this.ledger.sent.has(text));
  }

  /** Notes a value that is a whole JSON leaf, and says whether its variable would have the leaf's type. */
  type(value: Value, leaf: Json): boolean {
    if (value.role === "token" || value.role === "password") return isNumber(leaf) === isNumber(value.example);
    value.hasTwoTypes ||= isNumber(leaf) !== isNumber(value.example);
    return isNumber(ensure(this.typed, value, () => leaf)) === isNumber(leaf);
  }

  /** A text body. In XML, an element is known by its name, as a key is. */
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
