import { isJsonType } from "../http/media-type.js";
import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import type { Json } from "../json/value.js";
import { jsonOfBody } from "../load/json-body.js";
import type { Contract } from "../model/contract.js";
import type { ResponsePart } from "../model/response-part.js";
import { allParts } from "../model/walk.js";
import { tryParse } from "../util/errors.js";

export interface JsonExample {
  example: Json;
  /** Whether its strings are templates. */
  isTemplate: boolean;
  at: Place;
}

const isJsonContentType = (part: ResponsePart): boolean =>
  part.kind === "header" &&
  /^content-type$/i.test(part.name) &&
  part.value.kind === "literal" &&
  isJsonType(part.value.text);

/** Each JSON body that a contract may answer with, before its variables and templates are filled. */
export function listJsonExamples({ response, verify }: Contract): JsonExample[] {
  const parts = allParts(response);
  const textIsJson = parts.some(isJsonContentType) || verify.match.length > 0;
  return parts.flatMap((part): JsonExample[] => {
    if (part.kind !== "body") return [];
    const { content, at } = part;
    if (content.kind === "jsonTemplate") return [{ example: content.value, isTemplate: true, at }];
    const text = content.kind === "text" && content.text.kind === "literal" ? content.text.text : "";
    const example = textIsJson && /^\s*[[{]/.test(text) ? tryParse(() => parseJson(text)) : jsonOfBody(part);
    return example === undefined ? [] : [{ example, isTemplate: false, at }];
  });
}

export const containsTemplate = (text: string): boolean => /\$\{|<[#@]/.test(text);
