import { unlessMalformed } from "../../contract/errors.js";
import type { Json } from "../../contract/json/value.js";
import type { Rule } from "../../contract/rule.js";
import { withoutBom } from "../../http/charset.js";
import type { ShapeOptions } from "../../shape/compile.js";
import { DOCUMENTS, looseRules, printDocument, printXpath } from "../../shape/inclusion/xml.js";
import { XmlShape } from "../../shape/xml/check.js";
import { parseXml, type XmlDocument } from "../../syntax/xml.js";
import { Aspect, type Change } from "./aspect.js";

/** The documents that an XML example and its rules allow. */
export class XmlBody {
  readonly #document: XmlDocument | undefined;

  constructor(
    readonly text: string | undefined,
    readonly rules: readonly Rule[],
    readonly options: ShapeOptions,
  ) {
    this.#document = text === undefined ? undefined : unlessMalformed(() => parseXml(withoutBom(text)));
  }

  #shapeOf(document: XmlDocument): XmlShape {
    return new XmlShape(document, this.rules, { ...this.options, extraKeys: this.options.extraKeys === true });
  }

  #aspectOf({ shape }: XmlShape): Aspect {
    const show = (value: Json = null): { body: string } => ({ body: printDocument(value) });
    return new Aspect(shape, { isText: true, sendable: DOCUMENTS, printPath: printXpath, show });
  }

  #shapeChangeFrom(old: XmlBody): Change | undefined {
    if (!old.#document) return undefined;
    if (!this.#document) return { kind: "unknown", reason: "the new answer has no example that is XML" };
    const before = old.#shapeOf(old.#document);
    // The whole check also sees the order of the elements, which a shape does not hold.
    const mismatches = before.check(this.#document).map((mismatch) => ({ ...mismatch, at: this.options.at }));
    if (mismatches.length > 0) return { kind: "breaking", mismatches, shown: { body: this.text } };
    return this.#aspectOf(this.#shapeOf(this.#document)).changeFrom(old.#aspectOf(before));
  }

  changeFrom(old: XmlBody): Change | undefined {
    const kept = looseRules(this.rules, this.#document);
    const isKept = looseRules(old.rules, old.#document).every((rule) => kept.includes(rule));
    const reason = "a rule has changed whose XPath names nothing in the example";
    return this.#shapeChangeFrom(old) ?? (isKept ? undefined : { kind: "unknown", reason });
  }
}
