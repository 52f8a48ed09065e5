import path from "node:path";
import type { BuiltInFile } from "../formats/built-in-converter.js";
import type { FileLocation } from "../formats/converter.js";
import { parseYaml, type RepeatedKey } from "../formats/yaml/parse.js";
import { decodeFile } from "../http/charset.js";
import { parseJson } from "../json/parse.js";
import { Place, type Position, SourceText } from "../json/place.js";
import { loadError } from "../json/snippet.js";
import type { Json } from "../json/value.js";
import type { ContractProblem } from "../model/mismatch.js";
import { ContractLoadError, ParseError } from "../util/errors.js";
import { DEFAULT_LIMITS } from "../util/limits.js";
import { FileError, isInside, readFileAt, tryStat } from "./files.js";
import type { LoadOptions } from "./plugin.js";

export const DATA_FILE = /\.(jsonc?|ya?ml)$/i;
const NOTHING_BUT_COMMENTS = /^(?:\s|\/\/.*\n?|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/;

/** A file that is read, decoded and parsed only when a converter asks. */
export class LazyContractFile implements BuiltInFile {
  readonly problems: ContractProblem[] = [];
  /** Where a converter has warned, which usually means that it could not apply what is written there. */
  readonly warnedAt: { message: string; where: FileLocation | undefined }[] = [];
  repeatedYamlKeys: RepeatedKey[] = [];
  #source: SourceText | undefined;
  #parsed: { data: Json | undefined } | undefined;

  constructor(
    readonly path: string,
    readonly displayName: string,
    readonly named: boolean,
    readonly options: LoadOptions,
    /** For a file from git or npm: the folder outside which nothing may be read. */
    readonly boundary?: string,
    /** The errors so far. The array is shared with the files that this one refers to. */
    readonly refusals: ContractLoadError[] = [],
    /** The files that a converter has asked for beside this one, or beside one of those. */
    readonly siblings = new Set<string>(),
  ) {}

  sibling(relativePath: string): LazyContractFile {
    const beside = (file: string): string => path.join(path.dirname(file), relativePath);
    this.siblings.add(beside(this.path));
    const { options, boundary, refusals, siblings } = this;
    return new LazyContractFile(
      beside(this.path),
      beside(this.displayName),
      true,
      options,
      boundary,
      refusals,
      siblings,
    );
  }

  get source(): SourceText {
    if (this.#source) return this.#source;
    const { text, assumed, at: start = 0 } = decodeFile(this.bytes, this.options.encoding);
    this.#source = new SourceText(this.displayName, text);
    if (assumed) {
      const message = `This file is not valid UTF-8, so it was read as ${assumed}. Pass --encoding if that is wrong.`;
      this.problems.push({ severity: "warning", message, position: this.#source.position({ start, end: start }) });
    }
    return this.#source;
  }

  get bytes(): Buffer {
    const limit = this.options.limits?.contractFile ?? DEFAULT_LIMITS.contractFile;
    const where = { file: this.displayName };
    if (this.boundary !== undefined && !isInside(this.boundary, this.path)) {
      throw new ContractLoadError(`${this.displayName} is outside its source, so it is not read.`, where);
    }
    if ((tryStat(this.path)?.size ?? 0) > limit) {
      throw new ContractLoadError(
        `${this.displayName} is larger than ${limit} bytes. Split it, or raise --max-file-size.`,
        where,
      );
    }
    try {
      return readFileAt(this.path, this.displayName);
    } catch (error) {
      throw error instanceof FileError
        ? new ContractLoadError(`Cannot load contracts: ${error.message}.`, where)
        : error;
    }
  }

  get text(): string {
    return this.source.text;
  }

  get isYaml(): boolean {
    return /\.ya?ml$/i.test(this.path);
  }

  get data(): Json | undefined {
    try {
      this.#parsed ??= { data: this.#parse() };
      return this.#parsed.data;
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      const position = this.source.position({ start: error.offset, end: error.offset });
      throw loadError(position, `This is not valid ${this.isYaml ? "YAML" : "JSON"}: ${error.message}.`);
    }
  }

  #parse(): Json | undefined {
    if (!DATA_FILE.test(this.path) && !(this.named && /^\s*(?:[[{]|\/[/*]|$)/.test(this.text))) return undefined;
    if (this.isYaml) {
      const { data, locate, repeated } = parseYaml(this.text);
      this.repeatedYamlKeys = repeated;
      this.source.locate = locate;
      return data;
    }
    if (this.text.length < 10_000 && NOTHING_BUT_COMMENTS.test(this.text)) return null;
    const onTrailingText = (start: number): void => {
      const position = this.source.position({ start, end: this.text.length });
      this.problems.push({ severity: "warning", message: "The text after the closing bracket is ignored.", position });
    };
    return parseJson(this.text, { lenient: true, onTrailingText });
  }

  position(where: FileLocation = 1): Position {
    if (typeof where === "number") return this.source.position(this.source.lineSpan(where));
    return new Place(this.source).below(where).position();
  }

  fail(message: string, where?: FileLocation): never {
    throw loadError(this.position(where), message);
  }

  refuse(message: string, where?: FileLocation): void {
    this.refusals.push(loadError(this.position(where), message));
  }

  warn(message: string, where?: FileLocation): void {
    this.warnedAt.push({ message, where });
    this.problems.push({ severity: "warning", message, position: this.position(where) });
  }
}
