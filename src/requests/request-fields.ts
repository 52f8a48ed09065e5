import { parseMediaType } from "../http/media-type.js";
import { type FormPart, writeMultipart } from "../http/multipart.js";
import { cookiePairs, decodePairs, encodePairs, headerValues, type Pair, splitTarget } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import { isMultipart } from "../openapi/media.js";
import { BOUNDARY } from "./body.js";
import { changeRequest } from "./request-parts.js";

// Reads and replaces the named fields of a request that has been built, and leaves the rest of it as it is.

export type FieldLocation = "queries" | "headers" | "cookies" | "forms";

/** The fields at a location, decoded. The fields of a form do not include its files. */
export function readFields(request: MockRequest, location: FieldLocation): readonly Pair[] {
  if (location === "queries") return request.standardQueries;
  return request[location];
}

function replaceHeaders(request: MockRequest, isReplaced: (name: string) => boolean, pairs: readonly Pair[]): Pair[] {
  return [...request.headers.filter(([name]) => !isReplaced(name)), ...pairs];
}

/** Replaces the body. A request that had no Content-Type gets `type`, and one without a body loses its own. */
export function replaceBody(request: MockRequest, body: Buffer, type?: string): MockRequest {
  const ownType = body.length > 0 ? (request.header("content-type") ?? type) : undefined;
  const about: Pair[] = ownType === undefined ? [] : [["Content-Type", ownType]];
  const headers = replaceHeaders(request, (name) => /^content-(type|length)$/i.test(name), [
    ...about,
    ["Content-Length", ""],
  ]);
  return changeRequest(request, { headers, body });
}

/** Replaces pairs in a query or a URL-encoded form. The other pairs keep their escapes. */
function replaceEncoded(text: string, isReplaced: (name: string) => boolean, pairs: readonly Pair[]): string {
  const kept = text.split("&").filter((pair) => decodePairs(pair).some(([name]) => !isReplaced(name)));
  return [...kept, encodePairs(pairs)].filter(Boolean).join("&");
}

const isMultipartRequest = (request: MockRequest): boolean => isMultipart(request.header("content-type") ?? "");

export function replaceParts(
  request: MockRequest,
  isReplaced: (name: string) => boolean,
  parts: readonly FormPart[],
): MockRequest {
  const boundary = parseMediaType(request.header("content-type") ?? "").parameters.get("boundary") ?? BOUNDARY;
  const kept = (request.parts ?? []).filter(({ name }) => !isReplaced(name));
  return replaceBody(request, writeMultipart([...kept, ...parts], boundary));
}

/** Removes the fields whose names `isReplaced` accepts, and adds `pairs`. */
export function replaceFields(
  request: MockRequest,
  location: FieldLocation,
  isReplaced: (name: string) => boolean,
  pairs: readonly Pair[],
): MockRequest {
  switch (location) {
    case "queries": {
      const { path, query } = splitTarget(request.target);
      const changed = replaceEncoded(query, isReplaced, pairs);
      return changeRequest(request, { target: changed === "" ? path : `${path}?${changed}` });
    }
    case "headers":
      return changeRequest(request, { headers: replaceHeaders(request, isReplaced, pairs) });
    case "cookies": {
      const kept = headerValues(request.headers, "cookie")
        .flatMap((line) => line.split(/;\s*/))
        .filter((pair) => cookiePairs(pair).some(([name]) => !isReplaced(name)));
      const line = [...kept, ...pairs.map((pair) => pair.join("="))].join("; ");
      return replaceFields(request, "headers", hasName("headers", "Cookie"), line === "" ? [] : [["Cookie", line]]);
    }
    case "forms": {
      const parts = pairs.map(([name, value]) => ({ name, bytes: Buffer.from(value) }));
      if (isMultipartRequest(request)) return replaceParts(request, isReplaced, parts);
      const text = replaceEncoded(request.body.toString("latin1"), isReplaced, pairs);
      return replaceBody(request, Buffer.from(text, "latin1"), "application/x-www-form-urlencoded");
    }
  }
}

/** Returns a test for the name of a field. The names of headers are compared in any case. */
export const hasName =
  (location: FieldLocation, name: string) =>
  (other: string): boolean =>
    other === name || (location === "headers" && other.toLowerCase() === name.toLowerCase());
