import { isUtf8 } from "node:buffer";
import { decode } from "../../http/charset.js";
import { charsetOf } from "../../http/media-type.js";
import { readAllParts } from "../../http/multipart.js";
import { encodePath, headerValues, type Pair } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { getOrCreate } from "../../util/collections.js";
import { nodeCrypto } from "../../util/lazy.js";
import type { RenderScope } from "../scope.js";
import { clientAddress } from "../template-data.js";
import { UUID } from "./helpers/random.js";
import { type HandlebarsValue, multiValue, multiValueMap, PrintableCollection } from "./values.js";

function headersValue(headers: readonly Pair[]): PrintableCollection {
  const inAnyCase = (name: string): HandlebarsValue => {
    const values = headerValues(headers, name);
    return values.length > 0 ? multiValue(values) : undefined;
  };
  return new PrintableCollection(
    () => `{${headers.map((pair) => pair.join("=")).join(", ")}}`,
    multiValueMap(headers),
    inAnyCase,
  );
}

function pathValue({ request, pathValues }: RenderScope): PrintableCollection {
  const segments = request.rawPath.split("/").slice(1);
  const named = (name: string): HandlebarsValue =>
    pathValues.has(name) ? encodePath(pathValues.get(name) ?? "") : undefined;
  return new PrintableCollection(() => request.rawPath, request.rawPath === "/" ? [] : segments, named);
}

function partsValue({ request }: RenderScope): HandlebarsValue {
  const parts = readAllParts(request.body, request.header("content-type") ?? "");
  return new Map(
    parts.map(({ name, contentType, headers, bytes }, index) => [
      name ?? `part-${index}`,
      new Map<string, HandlebarsValue>([
        ["name", name],
        ["headers", headersValue(headers)],
        ["body", decode(bytes, charsetOf(contentType))],
        ["bodyAsBase64", bytes.toString("base64")],
        ["binary", !isUtf8(bytes)],
      ]),
    ]),
  );
}

const schemeOf = ({ holes, request }: RenderScope): string =>
  holes?.mark({ pattern: "https?", label: "http" }) ?? (request.client?.isSecure ? "https" : "http");

function baseUrlOf(scope: RenderScope): string {
  const port = scope.defaultPort ?? `:${toText(scope.lookup("port"))}`;
  return `${schemeOf(scope)}://${toText(scope.lookup("host"))}${port}`;
}

const MEMBERS = new Map<string, (scope: RenderScope) => HandlebarsValue>([
  ["id", ({ holes }) => holes?.mark(UUID) ?? nodeCrypto().randomUUID()],
  ["method", ({ request }) => request.method],
  ["url", ({ request }) => request.target],
  ["path", pathValue],
  ["pathSegments", pathValue],
  ["query", ({ request }) => multiValueMap(request.queries)],
  ["scheme", schemeOf],
  ["host", (scope) => toText(scope.lookup("host"))],
  ["port", (scope) => Number(toText(scope.lookup("port")))],
  ["baseUrl", baseUrlOf],
  ["headers", ({ request }) => headersValue(request.headers)],
  ["cookies", ({ request }) => multiValueMap(request.cookies)],
  ["body", ({ request }) => request.text],
  ["bodyAsBase64", ({ request }) => request.body.toString("base64")],
  ["parts", partsValue],
  ["multipart", ({ request }) => /^multipart\//i.test(request.header("content-type") ?? "")],
  ["clientIp", clientAddress],
]);

/** WireMock's `request`. A member is worked out when a template first asks for it. */
export function requestModel(scope: RenderScope): HandlebarsValue {
  const known = new Map<string, HandlebarsValue>();
  const member = (key: string): HandlebarsValue =>
    key === "requestLine" ? model : getOrCreate(known, key, () => MEMBERS.get(key)?.(scope));
  const model: PrintableCollection = new PrintableCollection(
    () => `${scope.request.method} ${scope.request.target}`,
    new Map(),
    member,
  );
  return model;
}
