import path from "node:path";
import { encode } from "../http/charset.js";
import { parseMediaType } from "../http/media-type.js";
import type { FormPart } from "../http/multipart.js";
import { writeMultipart } from "../http/multipart.js";
import type { Pair } from "../http/text.js";
import { encodePairs } from "../http/text.js";
import { withSlashes } from "../load/files.js";
import { uploadBytes } from "../match/kinds/upload.js";
import type { UploadCondition } from "../model/contract.js";
import { lazy } from "../util/lazy.js";
import type { BuiltBody, ValueContext } from "./values.js";
import { buildValue, mustBeAbsent } from "./values.js";

const mime = lazy<typeof import("mime")>("mime");

export const BOUNDARY = "mocoz-boundary";

function buildUpload({ field, filename, contentType, content }: UploadCondition, context: ValueContext): FormPart {
  const ownName = typeof content === "object" && "name" in content ? path.basename(withSlashes(content.name)) : field;
  const name = mustBeAbsent(filename) ? undefined : buildValue(filename, "form", context, [ownName]);
  const ownType =
    mime().default.getType(name ?? "") ?? (typeof content === "string" ? "text/plain" : "application/octet-stream");
  const type = mustBeAbsent(contentType) ? undefined : buildValue(contentType, "header", context, [ownType]);
  const filled = typeof content === "string" ? context.variables.fill(content, context.lookup, "body") : content;
  return { name: field, filename: name, contentType: type, bytes: uploadBytes(filled ?? "example") };
}

function buildMultipart(parts: readonly FormPart[], given: string | undefined): BuiltBody {
  let boundary = given ?? BOUNDARY;
  while (given === undefined && parts.some(({ bytes }) => bytes.includes(boundary))) boundary += "-x";
  return { bytes: writeMultipart(parts, boundary), type: `multipart/form-data; boundary=${boundary}` };
}

/** Builds a form body: multipart if it has files or the Content-Type says so, and URL-encoded otherwise. */
export function buildForm(
  fields: readonly Pair[],
  uploads: readonly UploadCondition[],
  context: ValueContext,
): BuiltBody {
  const { type, parameters } = parseMediaType(context.contentType ?? "");
  const charset = parameters.get("charset");
  if (type.startsWith("multipart/") || uploads.length > 0) {
    const texts = fields.map(([name, value]) => ({ name, bytes: encode(value, charset) }));
    return buildMultipart(
      [...texts, ...uploads.map((upload) => buildUpload(upload, context))],
      parameters.get("boundary"),
    );
  }
  const inCharset = (escapes: string): string =>
    encode(decodeURIComponent(escapes), charset).toString("hex").replace(/../g, "%$&");
  return {
    bytes: Buffer.from(charset ? encodePairs(fields).replace(/(%[89A-F].)+/g, inCharset) : encodePairs(fields)),
    type: "application/x-www-form-urlencoded",
  };
}
