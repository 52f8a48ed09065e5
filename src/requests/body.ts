import { encode } from "../http/charset.js";
import { charsetOf, typeOfFile } from "../http/media-type.js";
import type { Pair } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { printJson } from "../json/print.js";
import { entriesOf, isObject, type Json, memberOf, objectFrom } from "../json/value.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { javaText } from "../languages/json-path/select.js";
import { escapeXml, parseXml, printXml } from "../languages/xml.js";
import { readFileRef } from "../load/files.js";
import type { Sketch } from "../match/kind.js";
import { jsonSample } from "../match/kinds/json.js";
import { xmlSample } from "../match/kinds/xml.js";
import type { Field, JsonCondition, ValueCondition } from "../model/model.js";
import { groupBy } from "../util/collections.js";
import { unlessMalformed } from "../util/errors.js";
import { buildForm } from "./form.js";
import { JsonDocument, leafFor } from "./json-document.js";
import type { BuiltBody } from "./values.js";
import { type Attempt, mustBeAbsent, solve, solveRepeated } from "./values.js";
import { buildXml } from "./xml-document.js";

const wantedByName = (sketch: Sketch, field: Field): [string, ValueCondition[]][] =>
  [...groupBy(sketch.valuesOf(field), ({ name }) => name)].filter(([, tests]) => !mustBeAbsent(tests));

/** Merges two values deeply. Where both have a value, the second wins. */
function merged(first: Json | undefined, second: Json): Json {
  if (!isObject(first) || !isObject(second)) return second;
  return objectFrom([
    ...entriesOf(first),
    ...entriesOf(second).map(([key, value]): [string, Json] => [key, merged(memberOf(first, key), value)]),
  ]);
}

/**
 * Cuts each array to its first item. A `struct` sample is matched by its first item only, so its other items might not
 * match.
 */
function firstItemsOnly(sample: Json): Json {
  if (Array.isArray(sample)) return sample.slice(0, 1).map(firstItemsOnly);
  return isObject(sample) ? objectFrom(entriesOf(sample).map(([key, item]) => [key, firstItemsOnly(item)])) : sample;
}

function buildJson(sketch: Sketch, attempt: Attempt): string | undefined {
  const samples = sketch.json;
  const paths = wantedByName(sketch, "jsonPath");
  if (samples.length === 0 && paths.length === 0) return undefined;
  const filled = (sample: JsonCondition): Json =>
    attempt.variables.fillJson(jsonSample(sample), attempt.lookup, attempt.typed);
  const ofMode = (mode: string): Json | undefined =>
    samples
      .filter((sample) => sample.mode === mode)
      .map(filled)
      .reduce<Json | undefined>(merged, undefined);
  const whole = ofMode("equal");
  if (whole !== undefined) return printJson(whole);
  const document = new JsonDocument(ofMode("contains"), attempt.seed);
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
        ? attempt.variables.soleName(tests[0].operand)
        : undefined;
    for (const text of solveRepeated(tests, "jsonPath", attempt)) {
      const fresh =
        name === undefined
          ? leafFor(text, shape !== undefined && attempt.seed % 2 === 1 ? "" : undefined)
          : attempt.typed(name);
      document.put(parseJsonPath(path), (present) => {
        if (present === undefined) return fresh;
        if (Array.isArray(present) && tests.some(({ operator }) => operator !== "exist")) return [...present, fresh];
        return tests.every(({ operator }) => operator === "exist") ||
          solve(tests, "jsonPath", attempt, [javaText(present)]) === javaText(present)
          ? present
          : undefined;
      });
    }
  }
  for (const path of document.rootPaths) document.put(path, (present) => present ?? 1);
  return printJson(document.root === undefined ? (shape ?? {}) : merged(shape, document.root));
}

function buildXmlText(sketch: Sketch, attempt: Attempt): string | undefined {
  const samples = sketch.xml;
  const sample = samples.find(({ mode }) => mode === "equal") ?? samples[0];
  const text =
    sample &&
    attempt.variables
      .fill(xmlSample(sample.sample), attempt.lookup, "body", escapeXml)
      .replace(/^(\s*<\?xml[^>]*encoding\s*=\s*["'])[\w.-]+/, "$1UTF-8");
  const paths = wantedByName(sketch, "xpath");
  if (paths.length === 0 || sample?.mode === "equal") return text;
  const wanted = paths.flatMap(([path, tests]): [string, string | undefined][] =>
    tests.every(({ operator }) => operator === "exist")
      ? [[path, undefined]]
      : solveRepeated(tests, "xpath", attempt).map((value) => [path, value]),
  );
  return printXml(buildXml(text === undefined ? undefined : parseXml(text).root, wanted, attempt.seed));
}

function typeOfText(text: string): string {
  if (/^\s*[[{]/.test(text) && unlessMalformed(() => parseJson(text)) !== undefined) return "application/json";
  return unlessMalformed(() => parseXml(text)) ? "application/xml" : "text/plain; charset=utf-8";
}

/** Builds a body that satisfies the constraints. Returns undefined if they ask for none. */
export function buildBody(sketch: Sketch, attempt: Attempt): BuiltBody | undefined {
  const textBody = (text: string, type: string): BuiltBody => ({
    bytes: encode(text, charsetOf(attempt.contentType)),
    type,
  });
  const { bytes } = sketch;
  if (bytes) return { bytes, type: "application/octet-stream" };
  const tests = sketch.valuesOf("text");
  const file = tests.find(({ operator, operand }) => operator === "eq" && typeof operand !== "string")?.operand;
  if (typeof file === "object") return { bytes: readFileRef(file), type: typeOfFile(file.name) };
  const fields = wantedByName(sketch, "form").flatMap(([name, each]) =>
    solveRepeated(each, "form", attempt).map((value): Pair => [name, value]),
  );
  const buildStructured = (): BuiltBody | undefined => {
    const json = buildJson(sketch, attempt);
    if (json !== undefined) return textBody(json, "application/json");
    const xml = buildXmlText(sketch, attempt);
    if (xml !== undefined) return textBody(xml, "application/xml");
    return fields.length + sketch.uploads.length > 0 ? buildForm(fields, sketch.uploads, attempt) : undefined;
  };
  const structured = buildStructured();
  if (tests.length === 0 || mustBeAbsent(tests)) return structured;
  const text = solve(tests, "text", attempt, structured ? [structured.bytes.toString()] : []);
  return text === undefined ? structured : textBody(text, structured?.type ?? typeOfText(text));
}
