import { isNumber, type Json, objectFrom } from "../../json/value.js";
import { ISO_8601, printDate } from "../java-date/calendar.js";
import { datePattern } from "../java-date/simple-format.js";
import { hasPlaceholders, type ResponsePlaceholders, UnpredictableError } from "../placeholders.js";
import { type TemplateContext, TemplateRun } from "../template/template-run.js";
import type { XmlDocument } from "../xml.js";
import { FormattedDate, type HandlebarsValue, isMissing, PrintableCollection, unwrap } from "./values.js";

const CHARACTERS_PER_STEP = 64;

export const unpredictableError = (): UnpredictableError =>
  new UnpredictableError("its template computes with the time or a random value");

/** The state of one rendering of a template: its assigned variables, and what is left of its step and size limits. */
export class HandlebarsRun {
  readonly assigned = new Map<string, HandlebarsValue>();
  /** Caches of parsed texts, since a template often reads the same body many times. */
  readonly json = new Map<string, Json | undefined>();
  readonly xml = new Map<string, XmlDocument | undefined>();
  readonly limits: Pick<TemplateRun, "spend" | "checkLength">;
  /** Set while verifying. The time and random values are then printed as markers that match by pattern. */
  readonly placeholders: ResponsePlaceholders | undefined;

  constructor(context: TemplateContext) {
    this.limits = new TemplateRun(context);
    this.placeholders = context.placeholders;
  }

  /** Joins the text of each item, and throws as soon as the step or size limit is passed. */
  join<T>(items: Iterable<T>, textOf: (item: T, index: number) => string, separator = ""): string {
    let joined = "";
    let index = 0;
    for (const item of items) {
      const text = (index > 0 ? separator : "") + textOf(item, index++);
      this.limits.spend();
      this.limits.checkLength(joined.length + text.length);
      joined += text;
    }
    return joined;
  }

  /** A value as Java prints it. */
  print(value: HandlebarsValue): string {
    if (isMissing(value)) return "";
    if (value instanceof PrintableCollection) return this.countText(value.text());
    if (value instanceof FormattedDate) return this.#printDate(value);
    const inner = (item: HandlebarsValue): string => (item === null ? "null" : this.print(item));
    if (Array.isArray(value)) return `[${this.join(value, inner, ", ")}]`;
    if (value instanceof Map) return `{${this.join(value, ([key, item]) => `${key}=${inner(item)}`, ", ")}}`;
    return String(value);
  }

  #printDate({ date, format = ISO_8601, zone }: FormattedDate): string {
    if (date) return printDate(date, format, zone);
    const isCount = format === "epoch" || format === "unix";
    return (
      this.placeholders?.mark({ pattern: isCount ? "\\d+" : datePattern(format), label: `<date as ${format}>` }) ?? ""
    );
  }

  /** Counts a text against the step and size limits, and returns it. */
  countText(text: string): string {
    this.limits.checkLength(text.length);
    this.limits.spend(text.length / CHARACTERS_PER_STEP);
    return text;
  }

  /** Prints a value that a helper will compute with. Throws if it contains the marker of an unknown value. */
  text(value: HandlebarsValue): string {
    const text = this.countText(this.print(value));
    if (this.placeholders && hasPlaceholders(text)) throw unpredictableError();
    return text;
  }

  toJson(value: HandlebarsValue): Json {
    this.limits.spend();
    const inner = unwrap(value);
    if (Array.isArray(inner)) {
      const isOneOfMany = value instanceof PrintableCollection && value.hidden !== undefined && inner.length === 1;
      return isOneOfMany ? this.text(value) : inner.map((item) => this.toJson(item));
    }
    if (inner instanceof Map) return objectFrom(Array.from(inner, ([key, item]) => [key, this.toJson(item)]));
    if (isMissing(inner)) return null;
    return isNumber(inner) || typeof inner === "boolean" ? inner : this.text(inner);
  }
}
