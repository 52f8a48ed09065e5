import { editYamlText } from "../formats/yaml/edit.js";
import { parseYaml } from "../formats/yaml/parse.js";
import { decodeFile, encode, isKnownCharset } from "../http/charset.js";
import { editJsonText, type JsonEdit } from "../json/edit.js";
import { parseJson } from "../json/parse.js";
import { canonicalJson } from "../json/print.js";
import type { Json } from "../json/value.js";
import { applyChange } from "../shape/samples/change.js";
import { tryParse } from "../util/errors.js";
import type { LazyContractFile } from "./contract-file.js";
import { FileError } from "./files.js";
import { writeFile } from "./write-file.js";

const BOM = "\ufeff";

/** Edits the values in a contract file, and keeps its comments, its layout and its encoding. */
export class FileEditor {
  #text: string;
  #data: Json;

  constructor(readonly file: LazyContractFile) {
    this.#text = file.text;
    // The text is parsed again, because loading adds the shared definitions to the rules in `file.data`.
    this.#data = this.#parse(file.text) ?? null;
  }

  #parse(text: string): Json | undefined {
    return tryParse(() => (this.file.isYaml ? parseYaml(text).data : parseJson(text, { lenient: true })));
  }

  /**
   * Makes all the edits or none. It returns false if they would change anything else, as an edit does below a YAML
   * anchor that is used twice.
   */
  apply(edits: readonly JsonEdit[]): boolean {
    let text = this.#text;
    let data = this.#data;
    for (const edit of edits) {
      text = this.file.isYaml ? editYamlText(text, edit) : editJsonText(text, data, edit);
      data = applyChange(data, edit);
      if (canonicalJson(this.#parse(text) ?? null) !== canonicalJson(data)) return false;
    }
    this.#text = text;
    this.#data = data;
    return true;
  }

  /** Replaces the file, in the encoding that gives its present bytes. */
  save(): void {
    const { bytes, text, options, path, displayName } = this.file;
    const charsets = [options.encoding, "utf-8", "utf-16le", "utf-16be", decodeFile(bytes).assumed]
      .filter((name) => name !== undefined)
      .filter(isKnownCharset);
    const encoders = charsets.flatMap((charset) =>
      ["", BOM].map((mark) => (content: string) => encode(mark + content, charset)),
    );
    const content = encoders.find((encoder) => encoder(text).equals(bytes))?.(this.#text);
    if (!content || decodeFile(content, options.encoding).text !== this.#text)
      throw new FileError(
        `Cannot write ${displayName}: it has changed since it was read, or its encoding cannot hold the new values.`,
      );
    writeFile(path, content);
  }
}
