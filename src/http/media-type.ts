import { memoize } from "../util/collections.js";

export interface MediaType {
  /** In lower case. */
  type: string;
  parameters: Map<string, string>;
}

const PARAMETER = /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

/** Reads `type; name=value`, the form of Content-Type and Content-Disposition. */
export function parseMediaType(header: string): MediaType {
  const parameters = new Map<string, string>();
  for (const [, name = "", quoted, bare = ""] of header.matchAll(PARAMETER)) {
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? bare.trim());
  }
  return { type: (header.split(";", 1)[0] ?? "").trim().toLowerCase(), parameters };
}

const charsetIn = memoize((contentType) => parseMediaType(contentType).parameters.get("charset"), 100);

export const charsetOf = (contentType: string | undefined): string | undefined =>
  contentType?.includes(";") ? charsetIn(contentType) : undefined;

/** Whether `actual` has the expected type and every expected parameter. It may have more parameters. */
export function matchesMediaType(expected: string, actual: string): boolean {
  const wanted = parseMediaType(expected);
  const got = parseMediaType(actual);
  const normal = (name: string, value: string | undefined): string | undefined =>
    name === "charset" ? value?.toLowerCase().replace("utf8", "utf-8") : value;
  return (
    wanted.type === got.type &&
    [...wanted.parameters].every(([name, value]) => normal(name, value) === normal(name, got.parameters.get(name)))
  );
}

export const isJsonType = (contentType: string | undefined): boolean =>
  /^[^;]*[/+]json\s*(;|$)/i.test(contentType ?? "");
export const isXmlType = (contentType: string | undefined): boolean => /^[^;]*[/+]xml\s*(;|$)/i.test(contentType ?? "");
export const isJsonFile = (name: string): boolean => /\.json$/i.test(name);

// Moco's own table, plus the types that a browser needs for mounted files. A library's table would change Moco's
// responses: it has other types for .js, .gz and .xml, and Moco sends any unknown file as text.
const TYPES_BY_EXTENSION = new Map(
  Object.entries({
    css: "text/css",
    gif: "image/gif",
    gz: "application/x-gzip",
    htm: "text/html",
    html: "text/html",
    ico: "image/x-icon",
    jpeg: "image/jpeg",
    jpg: "image/jpeg",
    js: "application/javascript",
    json: "application/json",
    mjs: "application/javascript",
    pdf: "application/pdf",
    png: "image/png",
    svg: "image/svg+xml",
    tar: "application/x-tar",
    tiff: "image/tiff",
    txt: "text/plain",
    wasm: "application/wasm",
    webp: "image/webp",
    xml: "text/xml",
    zip: "application/zip",
  }),
);

export function typeOfFile(name: string, charset?: string): string {
  const type = TYPES_BY_EXTENSION.get(name.slice(name.lastIndexOf(".") + 1).toLowerCase());
  if (type && !charset) return type;
  return `${type ?? "text/plain"}; charset=${charset?.toLowerCase() ?? "utf-8"}`;
}
