import { cookiePairs, type Pair, percentDecode } from "../http/text.js";
import { FixedPlace } from "../json/place.js";
import { type Json, mapLeaves } from "../json/value.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { MismatchPath } from "../model/mismatch-path.js";
import { isTokenHeader } from "../model/value-heuristics.js";

export const MASK = "***";
/** A shorter secret is masked only in its own header, because it would match other text by chance. */
const SHORTEST_SEARCHED = 4;

/** Remembers the credentials of a run and masks them in reports, also where the provider sends them back. */
export class SecretMasker {
  readonly #names: Set<string>;
  readonly #values = new Set<string>();

  /** `given` are the headers that the user passed for every request. They all count as secret. */
  constructor(given: readonly Pair[]) {
    this.#names = new Set([
      "authorization",
      "proxy-authorization",
      "cookie",
      "set-cookie",
      ...given.map(([name]) => name.toLowerCase()),
    ]);
    this.remember(given);
  }

  isSecretHeader(header: string): boolean {
    return this.#names.has(header.toLowerCase()) || isTokenHeader(header);
  }

  remember(headers: readonly Pair[]): void {
    for (const [name, value] of headers.filter((pair) => this.isSecretHeader(pair[0]))) {
      const cookies = /cookie$/i.test(name)
        ? cookiePairs(value)
            .slice(0, /^set/i.test(name) ? 1 : undefined)
            .map(([, each]) => each)
        : undefined;
      for (const secret of cookies?.flatMap((each) => [each, percentDecode(each)]) ?? [
        value,
        value.replace(/^\w+ +/, ""),
      ]) {
        if (secret.length >= SHORTEST_SEARCHED && secret !== "true" && secret !== "false")
          this.#values
            .add(secret)
            .add(JSON.stringify(secret).slice(1, -1))
            .add(encodeURIComponent(Buffer.from(secret).toString()));
      }
    }
  }

  mask(text: string, masked: (secret: string) => string = () => MASK): string {
    if (this.#values.size === 0) return text;
    return [...this.#values]
      .sort((a, b) => b.length - a.length)
      .reduce((result, secret) => result.replaceAll(secret, masked), text);
  }

  /** The keys of a path come from the response, which may use a secret as a key. */
  #maskPath([part, ...keys]: MismatchPath): MismatchPath {
    return [part, ...keys.map((key) => (typeof key === "string" ? this.mask(key) : key))] as MismatchPath;
  }

  maskWarning({ path, message, at }: ResponseWarning): ResponseWarning {
    return { path: this.#maskPath(path), message: this.mask(message), at };
  }

  maskMismatch({ path, expected, actual, wanted, got, count, at }: Mismatch): Mismatch {
    const [part, name, attribute] = path;
    const isWhollySecret =
      (part === "cookies" && attribute === undefined) || (part === "headers" && this.isSecretHeader(String(name)));
    const hide = (value: Json | undefined): Json | undefined => {
      if (value === undefined) return undefined;
      return isWhollySecret ? MASK : mapLeaves(value, (leaf) => (typeof leaf === "string" ? this.mask(leaf) : leaf));
    };
    const position = at.position();
    // The mask has the length of the secret here, so that the carets under the line stay in place.
    const lineText = this.mask(position.lineText, (secret) => "*".repeat(secret.length));
    const words =
      isWhollySecret && expected !== undefined && actual !== undefined ? "another value" : wanted && this.mask(wanted);
    return {
      path: this.#maskPath(path),
      expected: hide(expected),
      actual: hide(actual),
      wanted: words,
      got: got && this.mask(got),
      count,
      at: new FixedPlace(at.source, () => ({ ...position, lineText })),
    };
  }
}
