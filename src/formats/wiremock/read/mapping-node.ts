import {
  entriesOf,
  getMember,
  isNumber,
  isObject,
  type Json,
  type JsonKey,
  RespeltNumber,
} from "../../../json/value.js";
import { didYouMean } from "../../../util/wording.js";
import type { BuiltInFile } from "../../built-in-converter.js";

/** A value in a mapping file, with its path. Errors are recorded, not thrown, so that one run reports them all. */
export class MappingNode {
  constructor(
    readonly file: BuiltInFile,
    readonly value: Json | undefined,
    readonly where: readonly JsonKey[] = [],
  ) {}

  /** WireMock treats null as an absent key. */
  get isSet(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get isTrue(): boolean {
    return this.value === true || this.value === "true";
  }

  get(key: JsonKey): MappingNode {
    return new MappingNode(this.file, getMember(this.value, key), [...this.where, key]);
  }

  /** The first of these keys that is set. */
  firstKey<K extends string>(keys: readonly K[]): K | undefined {
    return keys.find((key) => this.get(key).isSet);
  }

  refuse(message: string): undefined {
    this.file.refuse(message, this.where);
    return undefined;
  }

  warn(message: string): void {
    this.file.warn(message, this.where);
  }

  text(): string | undefined {
    if (!this.isSet) return undefined;
    return isObject(this.value) || Array.isArray(this.value)
      ? this.refuse("Expected a text.")
      : RespeltNumber.textOf(this.value);
  }

  number(): number | undefined {
    if (!this.isSet) return undefined;
    const isNumeric = isNumber(this.value) || (typeof this.value === "string" && /^-?\d+(\.\d+)?$/.test(this.value));
    return isNumeric ? Number(String(this.value)) : this.refuse("Expected a number.");
  }

  items(): MappingNode[] {
    if (Array.isArray(this.value)) return this.value.map((_, index) => this.get(index));
    return (this.isSet && this.refuse("Expected a list.")) || [];
  }

  members(): [string, MappingNode][] {
    if (isObject(this.value)) return entriesOf(this.value).map(([key]) => [key, this.get(key)]);
    return (this.isSet && this.refuse("Expected an object.")) || [];
  }

  /** Reports every key that is not in the list, as WireMock does. */
  allowOnly(keys: readonly string[]): void {
    for (const [key, member] of this.members())
      if (member.isSet && !keys.includes(key))
        member.refuse(`WireMock 3 has no key "${key}" here.${didYouMean(key, keys)}`);
  }

  /** Reports a feature that needs a Java extension of WireMock. */
  refuseExtension(kind: string, name: string | undefined): undefined {
    return this.refuse(`The ${kind} "${name}" is an extension of WireMock in Java, which mocoz cannot run.`);
  }
}
