import { exactMatcher, substringMatcher } from "../formats/literal.js";
import { mergeRequests } from "../formats/moco/request.js";
import type { RequestDefinition, ValueDefinition } from "../model/definition.js";
import { UsageError } from "../util/errors.js";

/** What a request must have. */
export class Matcher {
  /** The matcher as it would be written under `request` in a contract file. */
  readonly request: RequestDefinition;

  /** @internal */
  constructor(request: RequestDefinition) {
    this.request = request;
  }

  and(...others: Matcher[]): Matcher {
    return and(this, ...others);
  }

  or(...others: Matcher[]): Matcher {
    return or(this, ...others);
  }

  not(): Matcher {
    return not(this);
  }
}

export function unwrapMatcher(matcher: Matcher): RequestDefinition {
  if (matcher instanceof Matcher) return matcher.request;
  throw new UsageError(
    matcher && (matcher as unknown) instanceof Field
      ? "A field is not yet a matcher: add .eq(…), .matches(…) or .exists()."
      : 'Expected a matcher, such as uri("/hello").',
  );
}

export const and = (first: Matcher, ...others: Matcher[]): Matcher =>
  new Matcher(mergeRequests([first, ...others].map(unwrapMatcher)));
export const or = (first: Matcher, ...others: Matcher[]): Matcher =>
  new Matcher({ any_of: [first, ...others].map(unwrapMatcher) });
export const not = (matcher: Matcher): Matcher => new Matcher({ not: unwrapMatcher(matcher) });

/** Translates a JavaScript RegExp into Java's syntax, which is what contracts use. */
export function toJavaPattern({ source, flags }: RegExp): string {
  const inClass = (members: string): string =>
    flags.includes("v")
      ? members
      : members.replace(/\\.|[[&]/g, (token) => (token.length === 1 ? `\\${token}` : token));
  const translated = source
    .replace(/\\u\{/g, "\\x{")
    .replace(
      /\\[pPx]\{[^}]*\}|\\.|\[(\^?)((?:\\.|[^\]\\])*)\]|\{(?!\d+,?\d*\})/g,
      (token, negated?: string, members?: string) => {
        if (members === undefined) return token === "{" ? "\\{" : token;
        if (members !== "") return `[${negated}${inClass(members)}]`;
        return negated ? "[\\s\\S]" : "(?!)";
      },
    );
  const modes = flags.replace(/[^ims]/g, "").replace("i", "iu");
  return `${modes && `(?${modes})`}${translated.replace(/^ /, "\\x20").replace(/ $/, "\\x20")}`;
}

/** A part of a request that can be compared in several ways. */
export class Field {
  readonly #toRequest: (value: ValueDefinition) => RequestDefinition;
  /** @internal How a template variable reads this field from the request, such as `{ header: "X-Id" }`. */
  readonly extractor: Record<string, string> | undefined;

  /** @internal */
  constructor(toRequest: (value: ValueDefinition) => RequestDefinition, extractor?: Record<string, string>) {
    this.#toRequest = toRequest;
    this.extractor = extractor;
  }

  readonly eq = (value: string | number | boolean): Matcher =>
    new Matcher(this.#toRequest(exactMatcher(String(value))));
  /** The pattern must cover the whole value. A string is a Java pattern. */
  readonly matches = (pattern: RegExp | string): Matcher =>
    new Matcher(this.#toRequest({ match: typeof pattern === "string" ? pattern : toJavaPattern(pattern) }));
  readonly startsWith = (text: string): Matcher => new Matcher(this.#toRequest(substringMatcher("startsWith", text)));
  readonly endsWith = (text: string): Matcher => new Matcher(this.#toRequest(substringMatcher("endsWith", text)));
  readonly contains = (text: string): Matcher => new Matcher(this.#toRequest(substringMatcher("contain", text)));
  readonly exists = (exists = true): Matcher => new Matcher(this.#toRequest({ exist: String(exists) }));
}
