import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType, isXmlType, parseMediaType } from "../../http/media-type.js";
import { parseJson } from "../../json/parse.js";
import { isObject, type Json } from "../../json/value.js";
import { parseXml } from "../../languages/xml.js";
import { tryParse } from "../../util/errors.js";
import { isTextType } from "./content-types.js";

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
