import { withoutBom } from "../../http/charset.js";
import { getMember, type Json, type JsonKey, valueAt } from "../../json/value.js";
import { parseXml, type XmlDocument } from "../../languages/xml.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Rule } from "../../model/rule.js";
import type { ShapeOptions } from "../../shape/compile.js";
import { TEXT_KEY } from "../../shape/xml/json-form.js";
import { XmlShape } from "../../shape/xml/xml-shape.js";
import { printXmlWitness, printXpath, unanchoredRuleKeys, XML_DOCUMENTS } from "../../solver/xml.js";
import { tryParse } from "../../util/errors.js";
import { type ResponseChange, ResponsePartDiff } from "./part-diff.js";

/**
 * The elements that used to hold text and now hold child elements. Comparing shapes misses this, because the empty
 * string is still a string.
 */
function findReplacedTexts(
  old: Json | undefined,
  now: Json | undefined,
  path: readonly JsonKey[],
): Omit<Mismatch, "at">[] {
  const children = (element: Json | undefined): string[] =>
    Object.keys(element ?? {}).filter((key) => Array.isArray(getMember(element, key)) && key !== TEXT_KEY);
  if (
    getMember(old, TEXT_KEY) &&
    getMember(now, TEXT_KEY) === "" &&
    children(old).length === 0 &&
    children(now).length > 0
  )
    return [{ path: ["selector", printXpath([...path, TEXT_KEY])], wanted: "a text", actual: undefined }];
  return children(old).flatMap((key) =>
    findReplacedTexts(valueAt(old, [key, 0]), valueAt(now, [key, 0]), [...path, key]),
  );
}

/** The XML documents that an example and its rules allow, for comparison with another version. */
export class XmlBodyDiff {
  readonly #document: XmlDocument | undefined;

  constructor(
    readonly text: string | undefined,
    readonly rules: readonly Rule[],
    readonly options: ShapeOptions,
  ) {
    this.#document = text === undefined ? undefined : tryParse(() => parseXml(withoutBom(text)));
  }

  #compile(document: XmlDocument): XmlShape {
    return new XmlShape(document, this.rules, { ...this.options, extraKeys: this.options.extraKeys === true });
  }

  #toPartDiff({ shape }: XmlShape): ResponsePartDiff {
    const show = (value: Json = null): { body: string } => ({ body: printXmlWitness(value) });
    return new ResponsePartDiff(shape, {
      isText: true,
      sendable: XML_DOCUMENTS,
      toPath: (keys) => ["selector", printXpath(keys)],
      show,
    });
  }

  #shapeChangeFrom(old: XmlBodyDiff): ResponseChange | undefined {
    if (!old.#document) return undefined;
    if (!this.#document) return { kind: "unknown", reason: "the new answer has no example that is XML" };
    const before = old.#compile(old.#document);
    const after = this.#compile(this.#document);
    // A shape does not record the order of elements, so first check the new example against the old contract in full.
    const broken = after.check(this.#document).length === 0 ? before.check(this.#document) : [];
    const lost = findReplacedTexts(before.shape.example, after.shape.example, []);
    const mismatches = [...broken, ...lost].map((mismatch) => ({ ...mismatch, at: this.options.at }));
    if (mismatches.length > 0) return { kind: "breaking", mismatches, shown: { body: this.text } };
    return this.#toPartDiff(after).changeFrom(old.#toPartDiff(before));
  }

  changeFrom(old: XmlBodyDiff): ResponseChange | undefined {
    const kept = unanchoredRuleKeys(this.rules, this.#document);
    const isKept = unanchoredRuleKeys(old.rules, old.#document).every((rule) => kept.includes(rule));
    const reason = "a rule has changed whose XPath names nothing in the example";
    return this.#shapeChangeFrom(old) ?? (isKept ? undefined : { kind: "unknown", reason });
  }
}
