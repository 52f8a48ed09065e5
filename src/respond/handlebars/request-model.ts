import { isUtf8 } from "node:buffer";
import { decode } from "../../http/charset.js";
import { charsetOf } from "../../http/media-type.js";
import { readAllParts } from "../../http/multipart.js";
import { encodePath, headerValues, type Pair } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { getOrCreate } from "../../util/collections.js";
import { nodeCrypto } from "../../util/lazy.js";
import type { Scope } from "../scope.js";
import { UUID } from "./helpers/random.js";
import { byName, oneOrMany, Shown, type Value } from "./values.js";

function headersOf(headers: readonly Pair[]): Shown {
  const inAnyCase = (name: string): Value => {
    const values = headerValues(headers, name);
    return values.length > 0 ? oneOrMany(values) : undefined;
  };
  return new Shown(() => `{${headers.map((pair) => pair.join("=")).join(", ")}}`, byName(headers), inAnyCase);
}

function pathOf({ request, pathValues }: Scope): Shown {
  const segments = request.rawPath.split("/").slice(1);
  const named = (name: string): Value => (pathValues.has(name) ? encodePath(pathValues.get(name) ?? "") : undefined);
  return new Shown(() => request.rawPath, request.rawPath === "/" ? [] : segments, named);
}

function partsOf({ request }: Scope): Value {
  const parts = readAllParts(request.body, request.header("content-type") ?? "");
  return new Map(
    parts.map(({ name, contentType, headers, bytes }, index) => [
      name ?? `part-${index}`,
      new Map<string, Value>([
        ["name", name],
        ["headers", headersOf(headers)],
        ["body", decode(bytes, charsetOf(contentType))],
        ["bodyAsBase64", bytes.toString("base64")],
        ["binary", !isUtf8(bytes)],
      ]),
    ]),
  );
}

const schemeOf = ({ holes, request }: Scope): string =>
  holes?.mark({ pattern: "https?", label: "http" }) ?? (request.client?.isSecure ? "https" : "http");

function baseUrlOf(scope: Scope): string {
  const port = scope.defaultPort ?? `:${toText(scope.lookup("port"))}`;
  return `${schemeOf(scope)}://${toText(scope.lookup("host"))}${port}`;
}

const MEMBERS = new Map<string, (scope: Scope) => Value>([
  ["id", ({ holes }) => holes?.mark(UUID) ?? nodeCrypto().randomUUID()],
  ["method", ({ request }) => request.method],
  ["url", ({ request }) => request.target],
  ["path", pathOf],
  ["pathSegments", pathOf],
  ["query", ({ request }) => byName(request.queries)],
  ["scheme", schemeOf],
  ["host", (scope) => toText(scope.lookup("host"))],
  ["port", (scope) => Number(toText(scope.lookup("port")))],
  ["baseUrl", baseUrlOf],
  ["headers", ({ request }) => headersOf(request.headers)],
  ["cookies", ({ request }) => byName(request.cookies)],
  ["body", ({ request }) => request.text],
  ["bodyAsBase64", ({ request }) => request.body.toString("base64")],
  ["parts", partsOf],
  ["multipart", ({ request }) => /^multipart\//i.test(request.header("content-type") ?? "")],
  [
    "clientIp",
    ({ request, holes }) =>
      holes?.mark({ pattern: "[\\da-fA-F.:]+", label: "<address>" }) ??
      request.client?.address?.replace(/^::ffff:/, ""),
  ],
]);

/** WireMock's `request`. A member is worked out when a template first asks for it. */
export function requestModel(scope: Scope): Value {
  const known = new Map<string, Value>();
  const member = (key: string): Value =>
    key === "requestLine" ? model : getOrCreate(known, key, () => MEMBERS.get(key)?.(scope));
  const model: Shown = new Shown(() => `${scope.request.method} ${scope.request.target}`, new Map(), member);
  return model;
}
