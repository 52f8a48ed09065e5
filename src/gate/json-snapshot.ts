import { printJson } from "../json/print.js";
import { fromPlain, type Json, toPlain } from "../json/value.js";
import { lazy } from "../util/lazy.js";

const deepEqual = lazy<typeof import("deep-equal")>("deep-equal");

/** JSON data with its serialised text, so that repeated comparisons are cheap. */
export class JsonSnapshot {
  readonly text: string;

  constructor(readonly data: unknown) {
    this.text = printJson(data as Json);
  }

  /** deep-equal is slow, so it is asked only where the order of keys may be all that differs. */
  equals(other: JsonSnapshot): boolean {
    if (this.text === other.text || this.text.length !== other.text.length) return this.text === other.text;
    const letters = ({ text }: JsonSnapshot): string => [...text].sort().join("");
    const plain = ({ data }: JsonSnapshot): unknown => toPlain(fromPlain(data), true);
    return letters(this) === letters(other) && deepEqual()(plain(this), plain(other), { strict: true });
  }
}
