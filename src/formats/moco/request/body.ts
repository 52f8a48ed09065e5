// The keys that give the whole body: as text, as bytes, or in a file.

import type { Place } from "../../../json/place.js";
import type { Condition } from "../../../model/contract.js";
import type { BodyValueDefinition } from "../../../model/definition.js";
import { omitKey } from "../../losses.js";
import type { RequestKeys } from "../key-table.js";
import type { ReadSettings } from "../read-values.js";
import { isLongForm, membersWithPlaces, readBase64, readFileName, refuse } from "../read-values.js";
import { anyJson, fields, ofTypes, ref, SCALAR, string } from "../schema-builders.js";
import { OPERATOR_SCHEMAS, readValues, writeTest } from "./operators.js";
import { jsonCondition, readJsonSample, xmlCondition } from "./samples.js";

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
