import { decode, decodeFile, withoutBom } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import type { Mismatch } from "../model/mismatch.js";
import { ParseError } from "../util/errors.js";
import { ReceivedJson } from "./received-json.js";
import { headerLines, type RestResponse } from "./response.js";

/** The body of a response or a message. Comparing it needs nothing but its bytes and its content type. */
export class ReceivedBody {
  #json: { value: ReceivedJson | undefined } | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly type: string | undefined,
    readonly text = decode(bytes, charsetOf(type)),
  ) {}

  static of(response: RestResponse): ReceivedBody {
    const { buffer, byteOffset, length } = response.bytes;
    const [type] = headerLines(response, "content-type");
    return new ReceivedBody(Buffer.from(buffer, byteOffset, length), type, response.body);
  }

  /** Undefined unless the body is JSON. */
  get json(): ReceivedJson | undefined {
    const read = (text: string): ReceivedJson | undefined => ReceivedJson.read(withoutBom(text));
    // JSON may be in UTF-16 without a charset that says so. Zero bytes give that away.
    this.#json ??= {
      value: read(this.text) ?? (this.text.includes("\0") ? read(decodeFile(this.bytes).text) : undefined),
    };
    return this.#json.value;
  }

  notJsonMismatch(at: Place): Mismatch {
    let wanted = "JSON";
    try {
      parseJson(withoutBom(this.text));
    } catch (error) {
      if (error instanceof ParseError && /^\s*[[{]/.test(this.text)) wanted = `valid JSON (${error.message})`;
    }
    return { path: ["json"], wanted, actual: this.text || undefined, at };
  }
}
