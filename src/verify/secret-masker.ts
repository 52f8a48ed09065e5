import type { RestResponse } from "../compare/response.js";
import { cookiePairs, encodeComponent, type Pair, percentDecode, recordToPairs } from "../http/text.js";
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
  readonly #queries = new Set<string>();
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
      const secrets = cookies?.flatMap((each) => [each, percentDecode(each)]) ?? [value, value.replace(/^\w+ +/, "")];
      for (const secret of secrets) this.rememberValue(secret);
    }
  }

  rememberCookies({ headers }: RestResponse): void {
    const cookies = headers["set-cookie"];
    if (cookies) this.remember(recordToPairs({ "set-cookie": cookies }));
  }

  rememberValue(secret: string): void {
    if (secret.length < SHORTEST_SEARCHED || secret === "true" || secret === "false" || this.#values.has(secret))
      return;
    const wellFormed = secret.toWellFormed();
    for (const form of [
      secret,
      JSON.stringify(secret).slice(1, -1),
      encodeURIComponent(wellFormed),
      encodeComponent(wellFormed),
      new URLSearchParams({ "": wellFormed }).toString().slice(1),
    ])
      this.#values.add(form);
  }

  /** Remembers where a security scheme sends its credential, so that even a short one is masked there. */
  rememberField(location: "query" | "header" | "cookie", name: string): void {
    if (location === "header") this.#names.add(name.toLowerCase());
    if (location === "query") this.#queries.add(encodeComponent(name));
  }

  maskUrl(url: string): string {
    const hide = (pair: string, start: string, name: string): string =>
      this.#queries.has(name) ? `${start}${name}=${MASK}` : pair;
    return this.mask(url.replace(/([?&])([^=&]*)=[^&]*/g, hide));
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
