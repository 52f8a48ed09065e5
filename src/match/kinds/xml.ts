import { decodeXml } from "../../http/charset.js";
import type { Json } from "../../json/value.js";
import { escapeXml, parseXml } from "../../languages/xml.js";
import { readFileRef, unlessMissing } from "../../load/files.js";
import type { XmlCondition } from "../../model/condition.js";
import type { FileRef } from "../../model/file-ref.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Variables } from "../../model/variables.js";
import { inspectRules } from "../../shape/lint.js";
import type { ShapeMatchOptions } from "../../shape/matcher.js";
import type { Shape } from "../../shape/shape.js";
import { catchStepLimit, MAX_STEPS_PER_REQUEST, stepLimitMismatch } from "../../shape/step-limit.js";
import { XmlShape } from "../../shape/xml/xml-shape.js";
import { BODY_SLOT, bodyForReport, type ConditionKind, type RequestMatcher } from "../condition-kind.js";
import { type RequestBindings, textTest } from "../operators.js";
import type { MockRequest } from "../request.js";
import { xmlBodySet } from "../sets/body-sets.js";

export const xmlSample = (sample: string | FileRef): string =>
  typeof sample === "string" ? sample : decodeXml(readFileRef(sample));

function buildXmlShape({ sample, mode, rules = [], at }: XmlCondition, variables: Variables): XmlShape {
  const isPlaceholder = (text: string): boolean => variables.namesIn(text, "body").length > 0;
  // Without rules, XML is compared as Moco does: by prefix, and without trimming text.
  const compareOptions = { byPrefix: rules.length === 0, trimsText: rules.length > 0, structOnly: mode === "struct" };
  return new XmlShape(parseXml(xmlSample(sample)), rules, { at, isPlaceholder, ...compareOptions });
}

function compileXml(condition: XmlCondition, variables: Variables): RequestMatcher {
  const { sample, at } = condition;
  const compile = (): XmlShape => buildXmlShape(condition, variables);
  const fixed = typeof sample === "string" ? compile() : undefined;
  const matchesPlaceholder = (text: Json | undefined, actual: Json, bound?: RequestBindings): boolean =>
    typeof text === "string" && typeof actual === "string" && textTest("eq", text, variables, "body")(actual, bound);
  const options: ShapeMatchOptions = {
    maxSteps: MAX_STEPS_PER_REQUEST,
    placeholder: (text, actual, like) => like || matchesPlaceholder(text, actual),
  };
  const diff = (request: MockRequest, bound?: RequestBindings): Mismatch[] => {
    const { xml: document } = request;
    if (!document) return [{ path: ["body"], wanted: "XML", actual: bodyForReport(request), at }];
    const bind = bound && ((shape: Shape, actual: Json): boolean => matchesPlaceholder(shape.example, actual, bound));
    return catchStepLimit(() => (fixed ?? compile()).check(document, options, bind), stepLimitMismatch(at));
  };
  return { test: (request, bound) => diff(request, bound).length === 0, explain: (request) => diff(request) };
}

/** The body must be XML that matches an example. */
export const xml: ConditionKind<XmlCondition> = {
  compile: compileXml,
  slot: () => BODY_SLOT,
  constraints: (condition, constraints) => constraints.xml.push(condition),
  isLiteral: () => true,
  fill(condition, filler) {
    const written = unlessMissing(() => xmlSample(condition.sample));
    const filled = written && filler.text(written, "body", escapeXml);
    return filled === undefined || filled === written ? condition : { ...condition, sample: filled };
  },
  set: (condition, variables) =>
    xmlBodySet(condition, parseXml(xmlSample(condition.sample)), buildXmlShape(condition, variables).shape, variables),
  defects({ sample, rules = [], at }, found) {
    inspectRules(rules, "XPath", found);
    if (typeof sample === "string") found.tryCompile("XML", at, () => parseXml(sample));
  },
  lint({ sample, at }, found) {
    if (typeof sample !== "string") found.tryCompile("XML in this file", at, () => parseXml(xmlSample(sample)));
  },
};
