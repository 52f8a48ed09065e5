import { isUtf8 } from "node:buffer";
import { decode } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import { readAllParts } from "../http/multipart.js";
import { decodePairs, encodePath, headerValues, type Pair, percentDecode, toWire } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { toText } from "../json/print.js";
import { renderNodes } from "../languages/handlebars/evaluate.js";
import type { HandlebarsHelper } from "../languages/handlebars/helper-call.js";
import { UUID } from "../languages/handlebars/helpers/random.js";
import { handlebarsParser } from "../languages/handlebars/parse.js";
import { HandlebarsRun } from "../languages/handlebars/run.js";
import {
  fromJson,
  type HandlebarsValue,
  multiValue,
  multiValueMap,
  PrintableCollection,
  unwrap,
} from "../languages/handlebars/values.js";
import { TemplateError } from "../languages/template/values.js";
import type { TemplateVar } from "../model/response-part.js";
import { getOrCreate } from "../util/collections.js";
import { ParseError, tryParse } from "../util/errors.js";
import { nodeCrypto } from "../util/lazy.js";
import type { RenderScope } from "./scope.js";
import { clientAddress, templateContext } from "./template-data.js";

function headersValue(headers: readonly Pair[]): PrintableCollection {
  const inAnyCase = (name: string): HandlebarsValue => {
    const values = headerValues(headers, name);
    return values.length > 0 ? multiValue(values) : undefined;
  };
  const print = (): string => `{${headers.map((pair) => pair.join("=")).join(", ")}}`;
  return new PrintableCollection(print, multiValueMap(headers), inAnyCase);
}

function pathValue({ request, pathValues }: RenderScope): PrintableCollection {
  const segments = request.rawPath.split("/").slice(1);
  const named = (name: string): HandlebarsValue =>
    pathValues.has(name) ? encodePath(pathValues.get(name) ?? "") : undefined;
  return new PrintableCollection(() => request.rawPath, request.rawPath === "/" ? [] : segments, named);
}

function partsValue({ request }: RenderScope): HandlebarsValue {
  const parts = readAllParts(request.content, request.header("content-type") ?? "");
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

const schemeOf = ({ placeholders, request }: RenderScope): string =>
  placeholders?.mark({ pattern: "https?", label: "http" }) ?? (request.client?.isSecure ? "https" : "http");

function baseUrlOf(scope: RenderScope): string {
  const port = scope.defaultPort ?? `:${toText(scope.lookup("port"))}`;
  return `${schemeOf(scope)}://${toText(scope.lookup("host"))}${port}`;
}

const MEMBERS = new Map<string, (scope: RenderScope) => HandlebarsValue>([
  ["id", ({ placeholders }) => placeholders?.mark(UUID) ?? nodeCrypto().randomUUID()],
  ["method", ({ request }) => request.method],
  ["url", ({ request }) => request.target],
  ["path", pathValue],
  ["pathSegments", pathValue],
  ["query", ({ request }) => multiValueMap(request.standardQueries)],
  ["scheme", schemeOf],
  ["host", (scope) => toText(scope.lookup("host"))],
  ["port", (scope) => Number(toText(scope.lookup("port")))],
  ["baseUrl", baseUrlOf],
  ["headers", ({ request }) => headersValue(request.headers)],
  ["cookies", ({ request }) => multiValueMap(request.cookies)],
  ["body", ({ request }) => request.text],
  ["bodyAsBase64", ({ request }) => request.content.toString("base64")],
  ["parts", partsValue],
  ["multipart", ({ request }) => /^multipart\//i.test(request.header("content-type") ?? "")],
  ["clientIp", clientAddress],
]);

/** WireMock's `request`. A member is worked out when a template first asks for it. */
function requestModel(scope: RenderScope): HandlebarsValue {
  const known = new Map<string, HandlebarsValue>();
  const member = (key: string): HandlebarsValue =>
    key === "requestLine" ? model : getOrCreate(known, key, () => MEMBERS.get(key)?.(scope));
  const print = (): string => `${scope.request.method} ${scope.request.target}`;
  const model: PrintableCollection = new PrintableCollection(print, new Map(), member);
  return model;
}

const rawPairs = (form: string): Pair[] =>
  Array.from(form.matchAll(/([^&=]+)=?([^&]*)/g), ([, name = "", value = ""]) => [name, value]);

/** These helpers are not with the others in languages/handlebars, because they need the decoders of http/. */
const ENCODING_HELPERS: Record<string, HandlebarsHelper> = {
  base64(call) {
    if (call.flag("decode")) return Buffer.from(call.input(), "base64").toString();
    const encoded = Buffer.from(call.input()).toString("base64");
    return call.flag("padding", true) ? encoded : encoded.replaceAll("=", "");
  },
  urlEncode(call) {
    if (call.flag("decode")) return percentDecode(toWire(call.input()).replaceAll("+", " "), call.option("encoding"));
    return String(new URLSearchParams({ "": call.input() })).slice(1);
  },
  formData(call) {
    const form = call.text(0);
    const pairs = call.flag("urlDecode") ? decodePairs(toWire(form), call.option("encoding")) : rawPairs(form);
    return call.assign(call.args[1], multiValueMap(pairs));
  },
};

const parseHandlebars = handlebarsParser(ENCODING_HELPERS);

/** Converts one of the template's `vars`. A string that is a JSON object or array also exposes its members. */
function varValue(value: unknown): HandlebarsValue {
  if (Array.isArray(value)) return multiValue(value.map(String));
  const text = String(value);
  const inner = /^[[{]/.test(text) ? unwrap(tryParse(() => fromJson(parseJson(text)))) : undefined;
  return inner instanceof Map || Array.isArray(inner) ? new PrintableCollection(() => text, inner) : text;
}

/** Handlebars as WireMock runs it, with its request model and helpers. */
export const handlebars = {
  /** Throws a ParseError for a bad template or an unknown helper. */
  check(source: string): void {
    if (source.includes("{{")) parseHandlebars(source);
  },

  render(source: string, vars: readonly TemplateVar[], scope: RenderScope): string {
    if (!source.includes("{{")) return source;
    const template = parseHandlebars(source);
    const context = templateContext(scope, vars);
    const self = new Map(vars.map(({ name }) => [name, varValue(context.variables.get(name))]));
    // WireMock's webhooks call the request `originalRequest`.
    for (const name of ["request", "originalRequest"]) self.set(name, requestModel(scope));
    try {
      return renderNodes(template, { self, names: new Map([["@root", self]]) }, new HandlebarsRun(context));
    } catch (error) {
      // A helper was given a bad pattern or path, or a value that is nested deeply enough to overflow the stack.
      throw error instanceof ParseError || error instanceof RangeError ? new TemplateError(error.message) : error;
    }
  },
};
