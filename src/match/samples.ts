import { parseJson } from "../contract/json/parse.js";
import type { Json } from "../contract/json/value.js";
import type { FileRef, JsonCondition } from "../contract/model.js";
import { decodeFile, decodeXml } from "../http/charset.js";
import { readFileRef } from "../load/files.js";

// What a condition compares with. A file is read each time, as in Moco, so that an edit shows at once.

export const textSample = (operand: string | FileRef): string =>
  typeof operand === "string" ? operand : readFileRef(operand).toString();

export const xmlSample = (sample: string | FileRef): string =>
  typeof sample === "string" ? sample : decodeXml(readFileRef(sample));

export function jsonSample({ sample }: JsonCondition): Json {
  if (!("value" in sample)) return parseJson(decodeFile(readFileRef(sample)).text, { lenient: true });
  if (sample.fault) throw sample.fault;
  return sample.value;
}
