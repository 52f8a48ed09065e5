import { createHash } from "node:crypto";
import { percentDecode } from "../http/text.js";
import { isNumber, type Json, type JsonKey } from "../json/value.js";
import { isJwt } from "../model/value-heuristics.js";
import { getOrCreate } from "../util/collections.js";
import type { RecordedExchange } from "./exchange.js";
import { type RecordedPiece, type RecordedValue, type RecordedValues, splitAtValues } from "./recorded-values.js";
import { resourceOfPath } from "./resource-names.js";

const LARGEST_INLINE = 4096;
const ELEMENT_TEXT = /(?<=<(?:[\w-]+:)?([\w-]+)>)[^<]+/g;

/** What all the exchanges of a recorded session share. */
export interface RecordingSession {
  target: URL;
  values: RecordedValues;
  /** The strings in the requests that succeeded. A secret among them is a valid one. */
  accepted: ReadonlySet<string>;
  /** The strings that any request sends as a credential. A response may return one of them under any name. */
  credentials: ReadonlySet<string>;
  /** The headers that the user must pass with `verify -H`, each with its value. */
  givenHeaders: Map<string, RecordedValue>;
  /** The headers that carry a credential in any request. */
  credentialHeaders: ReadonlySet<string>;
  /** The names of the cookies that the provider has set. */
  cookies: Set<string>;
  /** Writes a body file that a contract names. `file` is relative to the folder. */
  writeBody(file: string, bytes: Buffer): void;
}

/** What is known about one recorded exchange while it is turned into a contract. */
export class ExchangeContext {
  readonly values: RecordedValues;
  /** The decoded segments of the request's path. */
  readonly segments: string[];
  /** The resource that the exchange is about, such as "post". */
  resource: string;
  /** The values that first occur in this exchange. */
  readonly newValues = new Set<RecordedValue>();
  /** How each value first occurs in this exchange's JSON, which makes its variable a number or a string. */
  readonly firstJsonValues = new Map<RecordedValue, Json>();

  constructor(
    readonly exchange: RecordedExchange,
    readonly session: RecordingSession,
  ) {
    this.values = session.values;
    this.segments = exchange.request.rawPath.split("/").map((segment) => percentDecode(segment));
    this.resource = resourceOfPath(this.segments);
  }

  add(...value: Parameters<RecordedValues["add"]>): RecordedValue {
    const added = this.values.add(...value);
    this.newValues.add(added);
    return added;
  }

  /** Whether a string in the response is a secret, whatever its key is called. */
  isToken(text: string): boolean {
    return isJwt(text) || (this.session.credentials.has(text) && !this.values.sent.has(text));
  }

  /** Notes that a value is a whole JSON string or number. Returns whether its variable has the leaf's type. */
  noteJsonType(value: RecordedValue, leaf: Json): boolean {
    if (value.role === "token" || value.role === "password") return isNumber(leaf) === isNumber(value.example);
    value.hasTwoTypes ||= isNumber(leaf) !== isNumber(value.example);
    return isNumber(getOrCreate(this.firstJsonValues, value, () => leaf)) === isNumber(leaf);
  }

  /** Splits a text body at its values. In XML, an element's name is used in the same way as a JSON key. */
  splitBody(
    text: string,
    at: (path: JsonKey[], text: string) => RecordedValue | undefined,
    rest = (part: string): RecordedPiece[] => this.values.split(part),
  ): RecordedPiece[] {
    return splitAtValues(text, ELEMENT_TEXT, ([content, name = ""]) => at([name], content), rest);
  }

  bytes(bytes: Buffer): { base64: string } | { file: string } {
    if (bytes.length <= LARGEST_INLINE) return { base64: bytes.toString("base64") };
    const file = `bodies/${createHash("sha256").update(bytes).digest("hex").slice(0, 16)}.bin`;
    this.session.writeBody(file, bytes);
    return { file };
  }
}
