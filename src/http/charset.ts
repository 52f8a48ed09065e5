import { isUtf8 } from "node:buffer";
import { lazy } from "../util/lazy.js";

const iconv = lazy<typeof import("iconv-lite")>("iconv-lite");

const isUtf8Name = (charset: string | undefined): charset is undefined => !charset || /^utf-?8$/i.test(charset);

export const isKnownCharset = (charset: string): boolean =>
  /^utf-?8$/i.test(charset) || iconv().encodingExists(charset);

/** Decodes bytes in a charset. A missing or unknown charset means UTF-8. */
export function decode(bytes: Buffer, charset?: string): string {
  return isUtf8Name(charset) || !isKnownCharset(charset) ? bytes.toString() : iconv().decode(bytes, charset);
}

export function encode(text: string, charset?: string): Buffer {
  return isUtf8Name(charset) || !isKnownCharset(charset) ? Buffer.from(text) : iconv().encode(text, charset);
}

/** The text, or undefined if the bytes are not text in that charset. */
export function decodeExactly(bytes: Buffer, charset?: string): string | undefined {
  if (isUtf8Name(charset) || !isKnownCharset(charset)) return isUtf8(bytes) ? bytes.toString() : undefined;
  const text = decode(bytes, charset);
  return text.includes("\ufffd") ? undefined : text;
}

/** Detects UTF-8, UTF-16 or UTF-32 from a byte-order mark, or from the zero bytes around ASCII characters. */
function detectMarkedCharset(bytes: Buffer): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (c === 0 && d === 0 && ((a === 0xff && b === 0xfe) || (a && b === 0))) return "utf-32le";
  if (a === 0 && b === 0 && d) return "utf-32be";
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  return (a === 0xfe && b === 0xff) || (a === 0 && b) ? "utf-16be" : undefined;
}

export const withoutBom = (text: string): string => (text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);

/** Chinese in GBK is pairs of high bytes. An accented Latin letter mostly stands alone among ASCII. */
function looksLikeGbk(bytes: Buffer): boolean {
  const runs = bytes.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
  const paired = runs.filter((run) => run.length > 1).length;
  return paired * 2 > runs.length && decodeExactly(bytes, "gbk") !== undefined;
}

const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])/g;

/** Decodes UTF-8 that has a few Windows-1252 bytes in it. `at` is the offset of the first of them in the text. */
function decodeMixed(bytes: Buffer): { text: string; at: number } | undefined {
  const raw = bytes.toString("latin1");
  const found = Array.from(raw.matchAll(UTF8_OR_STRAY));
  const strays = found.filter(([, stray]) => stray !== undefined);
  if (strays.length * 2 >= found.length) return undefined;
  const text = raw.replace(UTF8_OR_STRAY, (piece, stray) =>
    decode(Buffer.from(piece, "latin1"), stray && "windows-1252"),
  );
  return { text, at: bytes.toString("utf8", 0, strays[0]?.index).length };
}

/** Decodes a file. If the encoding had to be guessed, `assumed` names it and `at` is the first affected offset. */
export function decodeFile(bytes: Buffer, encoding?: string): { text: string; assumed?: string; at?: number } {
  const charset = detectMarkedCharset(bytes) ?? encoding;
  if (charset !== undefined || isUtf8(bytes)) return { text: withoutBom(decode(bytes, charset)) };
  const mixed = decodeMixed(bytes);
  if (mixed) return { ...mixed, assumed: "UTF-8 with stray bytes of Windows-1252" };
  const assumed = looksLikeGbk(bytes) ? "GBK" : "Windows-1252";
  const text = decode(bytes, assumed);
  return { text, assumed, at: text.search(/[^\0-~]/) };
}

/** An XML document's text: in the charset of its Content-Type, else in the one that it names itself. */
export function decodeXml(bytes: Buffer, charset?: string): string {
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
  return withoutBom(decode(bytes, charset ?? detectMarkedCharset(bytes) ?? declared));
}
