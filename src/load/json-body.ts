import { decodeFile } from "../http/charset.js";
import { isJsonFile } from "../http/media-type.js";
import { parseJson } from "../json/parse.js";
import type { Json } from "../json/value.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { selectSteps } from "../languages/json-path/select.js";
import type { Contract } from "../model/contract.js";
import type { ResponsePart } from "../model/response-part.js";
import { allParts } from "../model/walk.js";
import { tryParse } from "../util/errors.js";
import { locateFile, readFileAt, tryStat, unlessMissing } from "./files.js";

/** A larger body file is streamed, so variables in it are not filled in. */
export const MAX_BUFFERED_FILE_BYTES = 1024 * 1024;

export const parseJsonFile = (bytes: Buffer, charset: string | undefined): Json | undefined =>
  tryParse(() => parseJson(decodeFile(bytes, charset).text));

/** The JSON that a body is written as, inline or in a `.json` file, before its variables are filled. */
export function jsonOfBody(part: ResponsePart): Json | undefined {
  if (part.kind !== "body") return undefined;
  const { content, charset } = part;
  if (content.kind === "json") {
    const { value } = content;
    return typeof value === "string" ? tryParse(() => parseJson(value)) : value;
  }
  if (content.kind !== "file" || content.name.kind !== "literal" || !isJsonFile(content.name.text)) return undefined;
  const { text: name } = content.name;
  return unlessMissing(() => {
    const file = locateFile({ name, folders: content.folders });
    return (tryStat(file)?.size ?? 0) > MAX_BUFFERED_FILE_BYTES
      ? undefined
      : parseJsonFile(readFileAt(file, file), charset);
  });
}

/** The value in a contract's example body at the path from which it captures a variable. */
export function capturedExample(contract: Contract, name: string): Json | undefined {
  const path = contract.verify.capture.find((capture) => capture.name === name)?.path;
  if (path === undefined) return undefined;
  const body = allParts(contract.response)
    .map(jsonOfBody)
    .find((json) => json !== undefined);
  return body === undefined ? undefined : tryParse(() => selectSteps(parseJsonPath(path).steps, body)[0]?.value);
}
