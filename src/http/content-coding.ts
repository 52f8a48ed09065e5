import { pipeline, type Readable, type Transform } from "node:stream";
import zlib from "node:zlib";

interface Coding {
  pack(bytes: Buffer): Buffer;
  unpack(bytes: Buffer, options: { maxOutputLength?: number }): Buffer;
  unpacking(): Transform;
}

const GZIP: Coding = { pack: zlib.gzipSync, unpack: zlib.gunzipSync, unpacking: zlib.createGunzip };
const BROTLI: Coding = {
  pack: zlib.brotliCompressSync,
  unpack: zlib.brotliDecompressSync,
  unpacking: zlib.createBrotliDecompress,
};
const DEFLATE: Coding = {
  pack: zlib.deflateSync,
  // Servers send deflate both with and without the zlib header.
  unpack: (bytes, options) => (((bytes[0] ?? 0) & 0x0f) === 8 ? zlib.inflateSync : zlib.inflateRawSync)(bytes, options),
  unpacking: zlib.createInflate,
};
const CODINGS = new Map(Object.entries({ gzip: GZIP, "x-gzip": GZIP, br: BROTLI, deflate: DEFLATE }));

// Node has zstd from version 22.15.
const { zstdCompressSync, zstdDecompressSync, createZstdDecompress } = zlib as typeof zlib & {
  zstdCompressSync?: Coding["pack"];
  zstdDecompressSync: Coding["unpack"];
  createZstdDecompress: Coding["unpacking"];
};
if (zstdCompressSync)
  CODINGS.set("zstd", { pack: zstdCompressSync, unpack: zstdDecompressSync, unpacking: createZstdDecompress });

/** Removes from an Accept-Encoding header the codings that `decompress` cannot undo. */
export function onlyReadableCodings(acceptEncoding: string): string {
  const offered = acceptEncoding.split(",").map((item) => item.trim());
  const isReadable = (item: string): boolean => CODINGS.has(item.replace(/\s*;.*/, "").toLowerCase());
  return offered.filter((item) => isReadable(item) || /^identity\b/i.test(item)).join(", ") || "identity";
}

const parseCodings = (header: string | undefined): string[] =>
  (header ?? "")
    .toLowerCase()
    .split(/\s*,\s*/)
    .filter((name) => name !== "" && name !== "identity");

function findCoding(name: string): Coding {
  const coding = CODINGS.get(name);
  if (!coding && name === "zstd") throw new Error("reading zstd needs Node.js 22.15 or later");
  if (!coding) throw new Error(`the content encoding "${name}" is not supported`);
  return coding;
}

/** Undoes a Content-Encoding. It throws on a broken or unknown one, and when the result would pass the limit. */
export function decompress(bytes: Buffer, header: string | undefined, maxOutputLength?: number): Buffer {
  if (bytes.length === 0) return bytes;
  return parseCodings(header).reduceRight(
    (packed, name) => findCoding(name).unpack(packed, { maxOutputLength }),
    bytes,
  );
}

/** Undoes a Content-Encoding on a stream. Errors are emitted on the returned stream. */
export const decompressStream = (body: Readable, header: string): Readable =>
  parseCodings(header).reduceRight((packed, name) => pipeline(packed, findCoding(name).unpacking(), () => {}), body);

export const compress = (bytes: Buffer, header: string | undefined): Buffer =>
  parseCodings(header).reduce((plain, name) => CODINGS.get(name)?.pack(plain) ?? plain, bytes);
