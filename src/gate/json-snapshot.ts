import { canonicalJson, printJson } from "../json/print.js";
import { fromPlain, type Json } from "../json/value.js";

/** JSON data with its serialised text, so that repeated comparisons are cheap. */
export class JsonSnapshot {
  readonly text: string;

  constructor(readonly data: unknown) {
    this.text = printJson(data as Json);
  }

  /** Whether the data is the same, whatever the order of its keys. */
  equals(other: JsonSnapshot): boolean {
    if (this.text === other.text) return true;
    const sorted = ({ data }: JsonSnapshot): string => canonicalJson(fromPlain(data), printJson);
    return this.text.length === other.text.length && sorted(this) === sorted(other);
  }
}
