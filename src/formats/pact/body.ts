import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType, isXmlType, parseMediaType } from "../../http/media-type.js";
import { parseJson } from "../../json/parse.js";
import { isObject, type Json } from "../../json/value.js";
import { parseXml } from "../../languages/xml.js";
import { tryParse } from "../../util/errors.js";

/** The first bytes of each type of file, in hex. `..` is any byte. */
const SIGNATURES: [type: RegExp, ...signatures: string[]][] = [
  [/^image\/jpe?g$/, "ffd8ff"],
  [/^image\/png$/, "89504e470d0a1a0a"],
  [/^image\/gif$/, "47494638"],
  [/^image\/webp$/, "52494646........57454250"],
  [/^image\/bmp$/, "424d"],
  [/^image\/tiff$/, "49492a00", "4d4d002a"],
  [/^image\/(x-icon|vnd\.microsoft\.icon)$/, "00000100"],
  [/^application\/pdf$/, "255044462d"],
  [/^application\/(x-)?gzip$/, "1f8b"],
  [/[/+]zip$|^application\/(java-archive|vnd\.openxmlformats-|vnd\.oasis\.opendocument\.)/, "504b"],
  [/^application\/(msword|vnd\.ms-(excel|powerpoint))$/, "d0cf11e0", "504b"],
  [/^audio\/mpeg$/, "494433", "ff"],
  [/^audio\/(x-)?wav$/, "52494646........57415645"],
  [/^(audio|video|application)\/ogg$/, "4f676753"],
  [/^(audio|video)\/(mp4|quicktime)$|^image\/(avif|heic)$/, "........66747970"],
  [/^(audio|video)\/webm$/, "1a45dfa3"],
];

/** A byte above ASCII may have been decoded as text and become U+FFFD, so the pattern accepts that too. */
function bytePattern(hex: string): string {
  if (hex === "..") return ".?";
  return hex < "80" ? `\\x${hex}` : `[\\x${hex}\\ufffd]`;
}

export const isTextType = (contentType: string): boolean =>
  /^text\/|json|xml\b|urlencoded|javascript|graphql|yaml|csv/.test(parseMediaType(contentType).type);

/** A pattern for Pact's `contentType` matcher, which looks at the first bytes. An unknown type accepts any body. */
export function contentPattern(contentType: string): string {
  const { type } = parseMediaType(contentType);
  const [, ...signatures] = SIGNATURES.find(([names]) => names.test(type)) ?? [];
  if (signatures.length > 0) return `(?s)(?:${signatures.map((hex) => hex.replace(/../g, bytePattern)).join("|")}).*`;
  if (isJsonType(type)) return "(?s)\\s*[\\[{].*";
  if (isXmlType(type)) return "(?s)\\s*<.*";
  return isTextType(type) ? "[^\\x00]*" : "(?s).+";
}

export type PactBody =
  /** Pact libraries write `null` or `""` for no body. `orText` is that JSON text, which is accepted too. */
  | { kind: "empty"; orText?: string }
  | { kind: "json"; value: Json }
  | { kind: "text" | "xml" | "form"; text: string }
  | { kind: "binary"; bytes: Buffer }
  | { kind: "multipart"; bytes: Buffer; contentType: string };

const isBase64 = (text: string): boolean => text.length % 4 === 0 && /^[A-Za-z\d+/]+={0,2}$/.test(text);

function textBody(text: string, contentType: string | undefined): PactBody {
  if (isJsonType(contentType)) return { kind: "json", value: tryParse(() => parseJson(text)) ?? text };
  if (parseMediaType(contentType ?? "").type === "application/x-www-form-urlencoded") return { kind: "form", text };
  const mayBeXml = contentType === undefined ? /^\s*<\?xml/.test(text) : isXmlType(contentType);
  return { kind: mayBeXml && tryParse(() => parseXml(text)) ? "xml" : "text", text };
}

/** Reads a body. V4 wraps it in an object with its encoding. Earlier versions write a binary type as base64. */
export function readBody(written: Json | undefined, header: string | undefined, isV4: boolean): PactBody | undefined {
  const wrapper = isV4 && isObject(written) && ("content" in written || "encoded" in written) ? written : undefined;
  const content = wrapper ? wrapper.content : written;
  const contentType = header ?? (typeof wrapper?.contentType === "string" ? wrapper.contentType : undefined);
  if (content === undefined) return undefined;
  if (content === null) return { kind: "empty", orText: "null" };
  if (content === "") return { kind: "empty", orText: isJsonType(contentType) ? '""' : undefined };
  if (typeof content !== "string") return { kind: "json", value: content };
  const isText = contentType === undefined || isTextType(contentType);
  const isEncoded = wrapper ? /^(base64|true)$/i.test(String(wrapper.encoded)) : !isText && isBase64(content);
  const bytes = Buffer.from(content, isEncoded ? "base64" : "utf8");
  if (contentType && /^multipart\/form-data/i.test(contentType)) return { kind: "multipart", bytes, contentType };
  if (!isEncoded) return textBody(content, contentType);
  const text = contentType && isText ? decodeExactly(bytes, charsetOf(contentType)) : undefined;
  return text === undefined || !bytes.equals(Buffer.from(text))
    ? { kind: "binary", bytes }
    : textBody(text, contentType);
}
