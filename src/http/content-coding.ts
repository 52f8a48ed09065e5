import zlib from "node:zlib";

const codingsIn = (header: string | undefined): string[] =>
  (header ?? "")
    .toLowerCase()
    .split(/\s*,\s*/)
    .filter((coding) => coding !== "" && coding !== "identity");

/** Undoes a Content-Encoding. It throws on a broken or unknown one, and when the result would pass the limit. */
export function decompress(bytes: Buffer, header: string | undefined, maxOutputLength?: number): Buffer {
  if (bytes.length === 0) return bytes;
  return codingsIn(header).reduceRight((packed, coding) => {
    if (coding === "br") return zlib.brotliDecompressSync(packed, { maxOutputLength });
    if (/^(x-)?gzip$/.test(coding)) return zlib.gunzipSync(packed, { maxOutputLength });
    if (coding !== "deflate") throw new Error(`the content encoding "${coding}" is not supported`);
    // Servers send deflate both with and without the zlib header.
    const inflate = ((packed[0] ?? 0) & 0x0f) === 8 ? zlib.inflateSync : zlib.inflateRawSync;
    return inflate(packed, { maxOutputLength });
  }, bytes);
}

export function compress(bytes: Buffer, header: string | undefined): Buffer {
  return codingsIn(header).reduce((plain, coding) => {
    if (coding === "br") return zlib.brotliCompressSync(plain);
    if (coding === "deflate") return zlib.deflateSync(plain);
    return /^(x-)?gzip$/.test(coding) ? zlib.gzipSync(plain) : plain;
  }, bytes);
}
