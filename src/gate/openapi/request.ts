import { isJsonType, isXmlType } from "../../http/media-type.js";
import type { MockRequest } from "../../match/request.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import { decodeScalar } from "../../openapi/decode.js";
import { findMedia, isForm } from "../../openapi/media.js";
import type { MediaContent } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import { formMismatches, schemaMismatches } from "../../openapi/validate.js";

export const describeMediaTypes = (content: readonly MediaContent[]): string =>
  content.map(({ type }) => type).join(" or ");

/**
 * Validates a request's body. If the contract names no Content-Type (`namesType` is false), any declared type of the
 * same kind applies: JSON, XML or form.
 */
export function bodyMismatches(operation: Operation, request: MockRequest, namesType = true): Mismatch[] {
  const { body } = operation.read();
  const values = operation.schemas.request;
  const mismatch = (path: MismatchPath, wanted: string, actual?: string): Mismatch[] => [
    { path, wanted, actual, at: (body ?? operation).at },
  ];
  if (request.body.length === 0)
    return body?.required ? mismatch(["body"], `a body in ${describeMediaTypes(body.content)}`) : [];
  if (!body) return mismatch(["body"], "nothing", request.text);
  const type = request.header("content-type") ?? "";
  const isOfItsKind = (each: MediaContent): boolean =>
    [isJsonType, isXmlType, isForm].some((is) => is(type) && is(each.type));
  const media = findMedia(body.content, type) ?? (namesType ? undefined : body.content.find(isOfItsKind));
  if (!media) return mismatch(["headers", "Content-Type"], describeMediaTypes(body.content), type);
  if (isForm(type)) return formMismatches(values, media, request);
  if (/^text\/plain/i.test(type))
    return schemaMismatches(values, media, decodeScalar(values.schemas, values.schemaOf(media), request.text), [
      "body",
    ]);
  if (!isJsonType(type)) return [];
  if (request.json === undefined) return mismatch(["body"], "JSON", request.text);
  return schemaMismatches(values, media, request.json, ["json"]);
}

/** Moves a mismatch from the document to the key of the contract's request that it is about. */
export function inContract(mismatch: Mismatch, { at }: Contract): Mismatch {
  const [part, ...keys] = mismatch.path;
  const where = { variable: ["uri"], body: ["text"] }[String(part)] ?? [
    part,
    ...keys.filter((key) => typeof key !== "object"),
  ];
  return { ...mismatch, at: at.below(["request", ...where]) };
}
