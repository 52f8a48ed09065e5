import type { Mismatch } from "../../contract/mismatch.js";
import type { FileRef, XmlCondition } from "../../contract/model.js";
import type { Variables } from "../../contract/variables.js";
import { decodeXml } from "../../http/charset.js";
import { readFileRef, unlessMissing } from "../../load/files.js";
import { diffXml } from "../../shape/xml-diff.js";
import { escapeXml, parseXml } from "../../syntax/xml.js";
import type { Check, ConditionKind } from "../kind.js";
import { BODY_SLOT, shownBody } from "../kind.js";
import type { Bindings } from "../operators.js";
import { textTest } from "../operators.js";
import type { MockRequest } from "../request.js";

export const xmlSample = (sample: string | FileRef): string =>
  typeof sample === "string" ? sample : decodeXml(readFileRef(sample));

function xmlCheck({ sample, mode, at }: XmlCondition, variables: Variables): Check {
  const fixed = typeof sample === "string" ? parseXml(sample) : undefined;
  const diff = (request: MockRequest, bound?: Bindings): Mismatch[] => {
    if (!request.xml) return [{ path: "body", expected: undefined, wanted: "XML", actual: shownBody(request), at }];
    const sameText = (expected: string, actual: string): boolean =>
      textTest("eq", expected, variables, "body")(actual, bound);
    return diffXml((fixed ?? parseXml(xmlSample(sample))).root, request.xml.root, {
      at,
      shapeOnly: mode === "struct",
      sameText,
    });
  };
  return { test: (request, bound) => diff(request, bound).length === 0, explain: diff };
}

/** The body is XML, compared with a sample. */
export const xml: ConditionKind<XmlCondition> = {
  compile: xmlCheck,
  slot: () => BODY_SLOT,
  sketch: (condition, sketch) => sketch.xml.push(condition),
  isLiteral: () => true,
  fill(condition, filler) {
    const written = unlessMissing(() => xmlSample(condition.sample));
    const filled = written && filler.text(written, "body", escapeXml);
    return filled === undefined || filled === written ? condition : { ...condition, sample: filled };
  },
  defects({ sample, at }, found) {
    if (typeof sample === "string") found.attempt("XML", at, () => parseXml(sample));
  },
  lint({ sample, at }, found) {
    if (typeof sample !== "string") found.attempt("XML in this file", at, () => parseXml(xmlSample(sample)));
  },
};
