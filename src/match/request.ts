import { decode, decodeXml, withoutBom } from "../http/charset.js";
import { decompress } from "../http/content-coding.js";
import { charsetOf } from "../http/media-type.js";
import { type FormPart, readMultipart } from "../http/multipart.js";
import {
  cookiePairs,
  decodePairs,
  decodeSegments,
  headerValues,
  type Pair,
  pairsFromWire,
  percentDecode,
  splitTarget,
} from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { type Json, toPlain } from "../json/value.js";
import { parseXml, type XmlDocument } from "../languages/xml.js";
import type { ReceivedRequest } from "../model/received-request.js";
import { MocozError, tryParse } from "../util/errors.js";
import { DEFAULT_LIMITS } from "../util/limits.js";
import { type GraphqlCall, type GraphqlFault, readGraphqlCall } from "./graphql-call.js";

export class BodyTooLargeError extends MocozError {
  override name = "BodyTooLargeError";
}

export const NO_BYTES = Buffer.alloc(0);
const GZIP_FIRST_BYTE = 0x1f;

/** The parts of a request that are parsed only when a matcher asks for them. */
interface ParsedParts {
  headers?: Pair[];
  queries?: Pair[];
  cookies?: Pair[];
  forms?: Pair[];
  parts?: FormPart[];
  content?: Buffer;
  text?: string;
  json?: { value: Json | undefined };
  xml?: { value: XmlDocument | undefined };
  graphql?: GraphqlCall | GraphqlFault;
}

const firstValues = (pairs: readonly Pair[]): Record<string, string> =>
  Object.fromEntries([...pairs, ...pairs.toReversed()]);

/** A request as the matchers see it, whether a client sent it or the verifier built it. */
export class MockRequest {
  readonly rawPath: string;
  readonly path: string;
  client: { address?: string; port?: number; isSecure?: boolean } | undefined;
  #parsed: ParsedParts | undefined;

  /** `target` and `rawHeaders` are as on the wire. `bytes` is undefined for a body that is too large to keep. */
  constructor(
    readonly method: string,
    readonly target: string,
    readonly version: string,
    readonly rawHeaders: readonly string[],
    readonly bytes: Buffer | undefined,
  ) {
    const mark = target.indexOf("?");
    const path = mark < 0 ? target : target.slice(0, mark);
    this.rawPath = path.charCodeAt(0) === 47 ? path : path.replace(/^https?:\/\/[^/]*/i, "");
    this.path = percentDecode(this.rawPath);
  }

  get #cache(): ParsedParts {
    this.#parsed ??= {};
    return this.#parsed;
  }

  /** Drops the parsed parts, so that a request in the journal costs only its bytes. */
  clearCache(): void {
    this.#parsed = undefined;
  }

  get body(): Buffer {
    if (!this.bytes) throw new BodyTooLargeError("the request body is too large");
    return this.bytes;
  }

  /** The body without its gzip compression. One that is broken, or too large once unpacked, is left as it is. */
  get content(): Buffer {
    const { body } = this;
    if (body[0] !== GZIP_FIRST_BYTE || !/^(x-)?gzip$/i.test(this.header("content-encoding") ?? "")) return body;
    try {
      this.#cache.content ??= decompress(body, "gzip", DEFAULT_LIMITS.requestBody);
    } catch {
      this.#cache.content = body;
    }
    return this.#cache.content;
  }

  get hasBody(): boolean {
    return this.body.length > 0;
  }

  get segmentedPath(): string {
    return this.rawPath === this.path ? this.path : decodeSegments(this.rawPath);
  }

  get rawQuery(): string {
    return splitTarget(this.target).query;
  }

  get headers(): Pair[] {
    this.#cache.headers ??= pairsFromWire(this.rawHeaders);
    return this.#cache.headers;
  }

  header(name: string): string | undefined {
    return headerValues(this.headers, name)[0];
  }

  /** The query, in which only `&` separates parameters. */
  get standardQueries(): Pair[] {
    return this.target.includes(";") ? decodePairs(this.rawQuery) : this.queries;
  }

  /** The query as Moco reads it, where `;` separates parameters too. */
  get queries(): Pair[] {
    this.#cache.queries ??= decodePairs(this.rawQuery.replaceAll(";", "&"));
    return this.#cache.queries;
  }

  get cookies(): Pair[] {
    this.#cache.cookies ??= headerValues(this.headers, "cookie").flatMap(cookiePairs);
    return this.#cache.cookies;
  }

  /** Undefined unless the body is multipart. */
  get parts(): FormPart[] | undefined {
    const type = this.header("content-type") ?? "";
    if (/^\s*multipart\/.*;\s*boundary\s*=/i.test(type)) this.#cache.parts ??= readMultipart(this.content, type);
    return this.#cache.parts;
  }

  get forms(): Pair[] {
    const charset = charsetOf(this.header("content-type"));
    this.#cache.forms ??=
      this.parts
        ?.filter(({ filename }) => filename === undefined)
        .map(({ name, contentType, bytes }): Pair => [name, decode(bytes, charsetOf(contentType) ?? charset)]) ??
      decodePairs(this.content.toString("latin1"), charset);
    return this.#cache.forms;
  }

  get text(): string {
    this.#cache.text ??= decode(this.content, charsetOf(this.header("content-type")));
    return this.#cache.text;
  }

  get json(): Json | undefined {
    this.#cache.json ??= {
      value: this.text === "" ? undefined : tryParse(() => parseJson(withoutBom(this.text))),
    };
    return this.#cache.json.value;
  }

  get xml(): XmlDocument | undefined {
    this.#cache.xml ??= {
      value: tryParse(() => parseXml(decodeXml(this.content, charsetOf(this.header("content-type"))))),
    };
    return this.#cache.xml.value;
  }

  /** The request as a GraphQL server reads it, or why no such server would run it. */
  get graphql(): GraphqlCall | GraphqlFault {
    this.#cache.graphql ??= readGraphqlCall(this);
    return this.#cache.graphql;
  }

  /** The same request as plain data, for users' functions and tests. */
  toReceived(): ReceivedRequest {
    if (!this.bytes)
      return new MockRequest(this.method, this.target, this.version, this.rawHeaders, NO_BYTES).toReceived();
    const { json } = this;
    const mayBeForm = json === undefined && /^[^\s<]*=|^--/.test(this.text);
    return {
      method: this.method,
      url: this.target,
      uri: this.path,
      version: this.version,
      headers: firstValues(this.headers.map(([name, value]) => [name.toLowerCase(), value])),
      queries: firstValues(this.queries),
      cookies: firstValues(this.cookies),
      forms: mayBeForm ? firstValues(this.forms) : {},
      body: this.body,
      text: this.text,
      json: json === undefined ? undefined : toPlain(json),
    };
  }
}

class StandardQueryRequest extends MockRequest {
  override get standardQueries(): Pair[] {
    return decodePairs(this.rawQuery);
  }

  override get queries(): Pair[] {
    return this.standardQueries;
  }
}

/** The request as every format but Moco's sees it: a `;` in the query belongs to its value. */
export function withStandardQuery(request: MockRequest): MockRequest {
  const { method, target, version, rawHeaders, bytes, client } = request;
  if (!target.includes(";")) return request;
  return Object.assign(new StandardQueryRequest(method, target, version, rawHeaders, bytes), { client });
}

/** Wraps a WebSocket or socket message as a request that has only a body. */
export const messageRequest = (body: Buffer): MockRequest => new MockRequest("", "", "", [], body);
