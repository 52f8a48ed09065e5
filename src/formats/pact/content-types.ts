import { isJsonType, isXmlType, parseMediaType } from "../../http/media-type.js";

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
