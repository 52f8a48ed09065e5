import { decodeXml } from "../../http/charset.js";
import type { Json } from "../../json/value.js";
import { escapeXml, parseXml } from "../../languages/xml.js";
import { readFileRef, unlessMissing } from "../../load/files.js";
import type { FileRef, XmlCondition } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Variables } from "../../model/variables.js";
import type { FitOptions } from "../../shape/fits.js";
import { inspectRules } from "../../shape/rule-defects.js";
import type { Shape } from "../../shape/shape.js";
import { MOST_STEPS_IN_A_REQUEST, tooMuchAt, unlessTooMuch } from "../../shape/work.js";
import { XmlShape } from "../../shape/xml/check.js";
import { xmlSet } from "../body-sets.js";
import type { Check, ConditionKind } from "../kind.js";
import { BODY_SLOT, shownBody } from "../kind.js";
import type { Bindings } from "../operators.js";
import { textTest } from "../operators.js";
import type { MockRequest } from "../request.js";

export const xmlSample = (sample: string | FileRef): string =>
  typeof sample === "string" ? sample : decodeXml(readFileRef(sample));

function shapeOf({ sample, mode, rules = [], at }: XmlCondition, variables: Variables): XmlShape {
  const isPlaceholder = (text: string): boolean => variables.namesIn(text, "body").length > 0;
  // Without rules, XML is compared as Moco does: by prefix, and without trimming text.
  const reading = { byPrefix: rules.length === 0, trimsText: rules.length > 0, structOnly: mode === "struct" };
  return new XmlShape(parseXml(xmlSample(sample)), rules, { at, isPlaceholder, ...reading });
}

function xmlCheck(condition: XmlCondition, variables: Variables): Check {
  const { sample, at } = condition;
  const compile = (): XmlShape => shapeOf(condition, variables);
  const fixed = typeof sample === "string" ? compile() : undefined;
  const takes = (text: Json | undefined, actual: Json, bound?: Bindings): boolean =>
    typeof text === "string" && typeof actual === "string" && textTest("eq", text, variables, "body")(actual, bound);
  const options: FitOptions = {
    mostSteps: MOST_STEPS_IN_A_REQUEST,
    placeholder: (text, actual, like) => like || takes(text, actual),
  };
  const diff = (request: MockRequest, bound?: Bindings): Mismatch[] => {
    const { xml: document } = request;
    if (!document) return [{ path: "body", expected: undefined, wanted: "XML", actual: shownBody(request), at }];
    const bind = bound && ((shape: Shape, actual: Json): boolean => takes(shape.example, actual, bound));
    return unlessTooMuch(() => (fixed ?? compile()).check(document, options, bind), tooMuchAt(at));
  };
  return { test: (request, bound) => diff(request, bound).length === 0, explain: (request) => diff(request) };
}

/** The body must be XML that matches an example. */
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
  set: (condition, variables) =>
    xmlSet(condition, parseXml(xmlSample(condition.sample)), shapeOf(condition, variables).shape, variables),
  defects({ sample, rules = [], at }, found) {
    inspectRules(rules, "XPath", found);
    if (typeof sample === "string") found.tryCompile("XML", at, () => parseXml(sample));
  },
  lint({ sample, at }, found) {
    if (typeof sample !== "string") found.tryCompile("XML in this file", at, () => parseXml(xmlSample(sample)));
  },
};
