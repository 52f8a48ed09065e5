import path from "node:path";
import { encode } from "../http/charset.js";
import { charsetOf, parseMediaType, typeOfFile } from "../http/media-type.js";
import { type FormPart, writeMultipart } from "../http/multipart.js";
import { encodePairs, type Pair } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { printJson } from "../json/print.js";
import { entriesOf, getMember, isObject, type Json, objectFrom } from "../json/value.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { javaText } from "../languages/json-path/select.js";
import { escapeXml, parseXml, printXml } from "../languages/xml.js";
import { readFileRef, withSlashes } from "../load/files.js";
import type { RequestConstraints } from "../match/condition-kind.js";
import { jsonSample } from "../match/kinds/json.js";
import { uploadBytes } from "../match/kinds/upload.js";
import { xmlSample } from "../match/kinds/xml.js";
import type { JsonCondition, RequestField, UploadCondition, ValueCondition } from "../model/condition.js";
import { groupBy } from "../util/collections.js";
import { tryParse } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { buildGraphqlParameters } from "./graphql.js";
import { inferLeaf, JsonBuilder } from "./json-builder.js";
import { type BuiltBody, buildValue, buildValues, mustBeAbsent, type ValueContext } from "./values.js";
import { buildXml } from "./xml-builder.js";

const requiredValuesByName = (constraints: RequestConstraints, field: RequestField): [string, ValueCondition[]][] =>
  [...groupBy(constraints.forField(field), ({ name }) => name)].filter(([, tests]) => !mustBeAbsent(tests));

/** Merges two values deeply. Where both have a value, the second wins. */
function mergeJson(first: Json | undefined, second: Json): Json {
  if (!isObject(first) || !isObject(second)) return second;
  return objectFrom([
    ...entriesOf(first),
    ...entriesOf(second).map(([key, value]): [string, Json] => [key, mergeJson(getMember(first, key), value)]),
  ]);
}

/** Cuts each array to its first item, because a `struct` sample is matched by its first item only. */
function firstItemsOnly(sample: Json): Json {
  if (Array.isArray(sample)) return sample.slice(0, 1).map(firstItemsOnly);
  return isObject(sample) ? objectFrom(entriesOf(sample).map(([key, item]) => [key, firstItemsOnly(item)])) : sample;
}

function buildJson(constraints: RequestConstraints, context: ValueContext): string | undefined {
  const samples = constraints.json;
  const paths = requiredValuesByName(constraints, "jsonPath");
  if (samples.length === 0 && paths.length === 0) return undefined;
  const filled = (sample: JsonCondition): Json =>
    context.variables.fillJson(jsonSample(sample), context.lookup, context.typed);
  const ofMode = (mode: string): Json | undefined =>
    samples
      .filter((sample) => sample.mode === mode)
      .map(filled)
      .reduce<Json | undefined>(mergeJson, undefined);
  const whole = ofMode("equal");
  if (whole !== undefined) return printJson(whole);
  const document = new JsonBuilder(ofMode("contains"), context.seed);
  const sample = ofMode("struct");
  const shape = sample === undefined ? undefined : firstItemsOnly(sample);
  // Paths that select one place are built first, so that wildcards, filters and length() can reuse what they made.
  const ordered = paths.toSorted(
    ([a], [b]) =>
      Number(/[*?(]|\.\./.test(a)) + Number(a.endsWith(")")) - Number(/[*?(]|\.\./.test(b)) - Number(b.endsWith(")")),
  );
  for (const [path, tests] of ordered) {
    const name =
      tests[0]?.operator === "eq" && typeof tests[0].operand === "string"
        ? context.variables.soleName(tests[0].operand)
        : undefined;
    for (const text of buildValues(tests, "jsonPath", context)) {
      const fresh =
        name === undefined
          ? inferLeaf(text, shape !== undefined && context.seed % 2 === 1 ? "" : undefined)
          : context.typed(name);
      document.put(parseJsonPath(path), (present) => {
        if (present === undefined) return fresh;
        if (Array.isArray(present) && tests.some(({ operator }) => operator !== "exist")) return [...present, fresh];
        return tests.every(({ operator }) => operator === "exist") ||
          buildValue(tests, "jsonPath", context, [javaText(present)]) === javaText(present)
          ? present
          : undefined;
      });
    }
  }
  for (const path of document.rootPaths) document.put(path, (present) => present ?? 1);
  return printJson(document.root === undefined ? (shape ?? {}) : mergeJson(shape, document.root));
}

function buildXmlText(constraints: RequestConstraints, context: ValueContext): string | undefined {
  const samples = constraints.xml;
  const sample = samples.find(({ mode }) => mode === "equal") ?? samples[0];
  const text =
    sample &&
    context.variables
      .fill(xmlSample(sample.sample), context.lookup, "body", escapeXml)
      .replace(/^(\s*<\?xml[^>]*encoding\s*=\s*["'])[\w.-]+/, "$1UTF-8");
  const paths = requiredValuesByName(constraints, "xpath");
  if (paths.length === 0 || sample?.mode === "equal") return text;
  const wanted = paths.flatMap(([path, tests]): [string, string | undefined][] =>
    tests.every(({ operator }) => operator === "exist")
      ? [[path, undefined]]
      : buildValues(tests, "xpath", context).map((value) => [path, value]),
  );
  return printXml(buildXml(text === undefined ? undefined : parseXml(text).root, wanted, context.seed));
}

function guessContentType(text: string): string {
  if (/^\s*[[{]/.test(text) && tryParse(() => parseJson(text)) !== undefined) return "application/json";
  return tryParse(() => parseXml(text)) ? "application/xml" : "text/plain; charset=utf-8";
}

/** Builds a body that satisfies the constraints. Returns undefined if they ask for none. */
export function buildBody(constraints: RequestConstraints, context: ValueContext): BuiltBody | undefined {
  const textBody = (text: string, type: string): BuiltBody => ({
    bytes: encode(text, charsetOf(context.contentType)),
    type,
  });
  const { bytes, graphql } = constraints;
  if (bytes) return { bytes, type: "application/octet-stream" };
  if (graphql) return textBody(printJson(buildGraphqlParameters(graphql, context)), "application/json");
  const tests = constraints.forField("text");
  const file = tests.find(({ operator, operand }) => operator === "eq" && typeof operand !== "string")?.operand;
  if (typeof file === "object") return { bytes: readFileRef(file), type: typeOfFile(file.name) };
  const fields = requiredValuesByName(constraints, "form").flatMap(([name, each]) =>
    buildValues(each, "form", context).map((value): Pair => [name, value]),
  );
  const buildStructured = (): BuiltBody | undefined => {
    const json = buildJson(constraints, context);
    if (json !== undefined) return textBody(json, "application/json");
    const xml = buildXmlText(constraints, context);
    if (xml !== undefined) return textBody(xml, "application/xml");
    return fields.length + constraints.uploads.length > 0 ? buildForm(fields, constraints.uploads, context) : undefined;
  };
  const structured = buildStructured();
  if (tests.length === 0 || mustBeAbsent(tests)) return structured;
  const text = buildValue(tests, "text", context, structured ? [structured.bytes.toString()] : []);
  return text === undefined ? structured : textBody(text, structured?.type ?? guessContentType(text));
}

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
function buildForm(fields: readonly Pair[], uploads: readonly UploadCondition[], context: ValueContext): BuiltBody {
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
