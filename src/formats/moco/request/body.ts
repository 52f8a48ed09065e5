// The keys that compare the body with a sample, as JSON or as XML.

import { parseJson } from "../../../json/parse.js";
import type { Place } from "../../../json/place.js";
import { printPath, toText } from "../../../json/print.js";
import { type Json, mapLeaves, objectFrom } from "../../../json/value.js";
import type { Condition, JsonCondition, XmlCondition } from "../../../model/condition.js";
import type { BodyValueDefinition } from "../../../model/definition.js";
import { ParseError } from "../../../util/errors.js";
import { toJsonKey } from "../../literal.js";
import { omitKey } from "../../losses.js";
import type { RequestKeys } from "../key-table.js";
import {
  EMPTY,
  isLongForm,
  membersWithPlaces,
  type ReadSettings,
  readBase64,
  readFileName,
  refuse,
} from "../read-values.js";
import { readRules, rulesSchema, writeRules } from "../rules.js";
import { anyJson, fields, object, ofTypes, ref, SCALAR, string } from "../schema-builders.js";
import { OPERATOR_SCHEMAS, readValues, writeTest } from "./operators.js";

function readJsonSample(written: unknown): JsonCondition["sample"] {
  if (typeof written !== "string") return { value: written as Json };
  try {
    return { value: parseJson(written, { lenient: true }) };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { value: written, fault: error };
  }
}

const jsonCondition = (mode: JsonCondition["mode"], sample: JsonCondition["sample"], at: Place): Condition => ({
  kind: "json",
  mode,
  sample,
  rules: EMPTY,
  at,
});

const xmlCondition = (mode: XmlCondition["mode"], sample: XmlCondition["sample"], at: Place): Condition => ({
  kind: "xml",
  mode,
  sample,
  at,
});

function writeJsonSample(condition: Condition, mode: JsonCondition["mode"]): Json | undefined {
  if (condition.kind !== "json" || condition.mode !== mode || !("value" in condition.sample)) return undefined;
  const { value, fault } = condition.sample;
  return fault ? value : toJsonKey(value);
}

export const sampleKeys: Pick<RequestKeys, "json" | "json_contains" | "xml" | "struct" | "json_match" | "xml_match"> = {
  json: {
    schema: anyJson("The body is this JSON value."),
    read: (value, at) => [jsonCondition("equal", readJsonSample(value), at)],
    write: (condition) => writeJsonSample(condition, "equal") ?? undefined,
    downgrade: (json, { definition }) => (definition.json_match ? { struct: { json } } : { json }),
  },
  json_contains: {
    schema: anyJson("The body is this JSON value, but its objects may hold more keys."),
    read: (value, at) => [jsonCondition("contains", readJsonSample(value), at)],
    write: (condition) => writeJsonSample(condition, "contains") ?? undefined,
    downgrade(json, { definition, lose }) {
      if (definition.json_match) return { struct: { json } };
      lose("json_contains (it became json_paths, which compare as text)");
      const paths: [string, string][] = [];
      mapLeaves(json as Json, (leaf, path) => leaf !== null && paths.push([printPath(path), toText(leaf)]));
      return { json_paths: paths.length > 0 ? objectFrom(paths) : undefined };
    },
  },
  xml: {
    schema: string("The body is this XML document."),
    read: (sample, at) => [xmlCondition("equal", sample, at)],
  },
  struct: {
    schema: object("The body has the shape of a sample.", {
      json: anyJson("A JSON sample."),
      xml: string("An XML sample."),
    }),
    read: (samples, at) =>
      membersWithPlaces(samples, at).map(([key, sample, place]) =>
        key === "json"
          ? jsonCondition("struct", readJsonSample(sample), place)
          : xmlCondition("struct", String(sample), place),
      ),
    write(condition) {
      if (condition.kind === "xml" && condition.mode === "struct") return { xml: String(condition.sample) };
      const json = writeJsonSample(condition, "struct");
      return json === undefined ? undefined : { json };
    },
  },
  json_match: {
    schema: rulesSchema("JSONPath → a rule for the values of json or json_contains."),
    read(rules, at, { earlier }) {
      const json = earlier.find((condition) => condition.kind === "json");
      if (!json) refuse(at, '"json_match" needs an example beside it, in "json" or "json_contains".');
      json.rules = readRules(rules, at);
      return [];
    },
    write: (condition) => (condition.kind === "json" ? writeRules(condition.rules) : undefined),
    downgrade: (_, { lose }) => omitKey(lose, "json_match (only the shape of the example is matched)"),
  },
  xml_match: {
    schema: rulesSchema("XPath → a rule for the nodes of xml."),
    read(rules, at, { earlier }) {
      const xml = earlier.find((condition) => condition.kind === "xml");
      if (!xml) refuse(at, '"xml_match" needs an example beside it, in "xml".');
      xml.rules = readRules(rules, at);
      return [];
    },
    write: (condition) => (condition.kind === "xml" ? writeRules(condition.rules ?? EMPTY) : undefined),
    downgrade: (_, { lose }) => omitKey(lose, "xml_match (only the example itself is matched)"),
  },
};

// The keys that give the whole body: as text, as bytes, or in a file.

const BODY_OPERATORS = { ...OPERATOR_SCHEMAS, json: anyJson("Compare as JSON."), xml: string("Compare as XML.") };

/** With `inFile`, each operand is the name of the file that holds it. */
function readBody(value: BodyValueDefinition | { name: string }, at: Place, inFile?: ReadSettings): Condition[] {
  const members: [string, unknown, Place][] = isLongForm(value)
    ? membersWithPlaces<unknown>({ ...value }, at)
    : [["eq", value, at]];
  if (members.length === 0) refuse(at, 'Expected a text, or an operator such as { "json": "…" }.');
  return members.flatMap(([key, operand, place]): Condition[] => {
    const file = inFile && key !== "exist" ? readFileName(operand, place, inFile) : undefined;
    if (key === "xml") return [xmlCondition("equal", file ?? String(operand), place)];
    if (key === "json") return [jsonCondition("equal", file ?? readJsonSample(operand), place)];
    const conditions = readValues("text", "", { [key === "name" ? "eq" : key]: operand }, at);
    return conditions.map((condition) => ({ ...condition, operand: file ?? condition.operand, at: place }));
  });
}

const readInFile: RequestKeys["file"]["read"] = (value, at, { settings }) => readBody(value, at, settings);

export const bodyKeys: Pick<RequestKeys, "text" | "file" | "path_resource" | "base64"> = {
  text: {
    schema: ofTypes(`${SCALAR} object`, "The body as text.", fields(BODY_OPERATORS)),
    read: (value, at) => readBody(value, at),
    write(condition, { nameFile }) {
      if (condition.kind === "value" && condition.field === "text" && typeof condition.operand === "string")
        return writeTest(condition, nameFile);
      // Moco's jar accepts an XML matcher only as `text: { xml }`.
      const isXml = condition.kind === "xml" && condition.mode === "equal";
      return isXml && typeof condition.sample === "string" ? { xml: condition.sample } : undefined;
    },
  },
  file: {
    schema: ref("requestFile", "The body is the content of this file."),
    defs: {
      requestFile: ofTypes(
        "string object",
        "A file, or an operator with its operand in a file.",
        fields({ ...BODY_OPERATORS, name: string("The file.") }),
      ),
    },
    read: readInFile,
    write(condition, { nameFile }) {
      if (condition.kind === "value" && typeof condition.operand !== "string") return writeTest(condition, nameFile);
      if (condition.kind === "json" && "folders" in condition.sample) return { json: nameFile(condition.sample) };
      return condition.kind === "xml" && typeof condition.sample !== "string"
        ? { xml: nameFile(condition.sample) }
        : undefined;
    },
  },
  path_resource: { schema: ref("requestFile", "The same as file."), read: readInFile },
  base64: {
    schema: string("The body is these bytes."),
    read: (text, at) => [{ kind: "bytes", bytes: readBase64(text, at), at }],
    write: (condition) => (condition.kind === "bytes" ? condition.bytes.toString("base64") : undefined),
    downgrade: (_, { lose }) => omitKey(lose, "a binary request body"),
  },
};
