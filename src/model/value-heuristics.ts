// This file guesses from a name or a value alone whether it is a secret, an id or a time.

import type { JsonKey } from "../json/value.js";
import { memoize } from "../util/collections.js";

const CREDENTIAL =
  /pass(word|wd|phrase|code)|(^|\[)(pass|pwd?|pin|otp|jwt|sid|session|bearer)$|secret(?!ar)|(?<!(page|next|continuation)[-_]?)token$|(api|access|private|session)[-_]?key$|authorization|session[-_]?id|credential|signature|[cx]srf/i;
const ABOUT_CREDENTIAL = /(policy|type|length|method|algorithm|version)$/i;
const HOLDS_CREDENTIALS = /(pass(word|wd|phrase|code)|secret)s?$/i;
const CREDENTIAL_HEADER = /auth(?!enticate|or\b)|session|(?<!idempotency)-key$/i;
const VOLATILE_HEADER =
  /^(date|server|etag|last-modified|expires|age|vary|via|pragma|cache-control|content-encoding|accept-ranges|alt-svc|nel|report-to|retry-after|server-timing|strict-transport-security|referrer-policy|origin-agent-cluster|access-control-.*|cross-origin-.*|cf-.*|x-(powered-by|runtime|cache.*|served-by|timer|content-type-options|frame-options|xss-protection|forwarded-.*|real-ip|requested-with|amzn?-.*|b3-.*|envoy-.*))$|policy|request-?id|trace|correlation|idempotency|rate-?limit|time|nonce/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*( ?(Z|UTC|[+-][\d:]+))?|\w{3}, \d\d \w{3} \d{4} [\d:]+ GMT)$/;
const MEASUREMENT = /^(took|elapsed|uptime|latency|(response|execution|processing)_?time)(_?(ms|seconds))?$/i;
const YEAR_MS = 366 * 86_400_000;

export const wordsOf = memoize(
  (name): readonly string[] =>
    name
      .replace(/(\p{Ll}|\d)(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/[\p{L}\d]+/gu) ?? [],
);

export const lastKey = (path: readonly JsonKey[]): string => path.findLast((key) => typeof key === "string") ?? "";

export const isIdKey = (key: string): boolean => /^(id|ids|uuid|guid|pk)$/.test(wordsOf(key).at(-1) ?? "");

export const isCursorKey = (key: string): boolean =>
  wordsOf(key).some((word) => /^(cursor|after|before|marker|next|prev|since|continuation|token)$/.test(word));

/** Whether a provider usually generates the value of such a key, as it does for an id or a timestamp. */
export const isGeneratedKey = (key: string): boolean =>
  /^(id|ids|uuid|guid|token|nonce|etag|timestamp|created|updated|modified|at|ts)$/.test(wordsOf(key).at(-1) ?? "");

/** A looser test than `looksRandom`, for a value that is already known to differ between two responses. */
export const looksGenerated = (text: string): boolean => /^(?=.*\d)(?=.*[a-z])[\w.=+/-]{16,}$/i.test(text);

/** Whether a string is a secret by its path, such as `password`, `user[pass]`, `password.old` or `tokens[0]`. */
export function isCredential(path: readonly JsonKey[], text: string): boolean {
  const name = lastKey(path).replace(typeof path.at(-1) === "number" ? /s$/ : /[[\]]+$/, "");
  // A field named just "key" often identifies a ticket or a row. Such keys are words or hexadecimal, unlike secret
  // ones.
  if (name.toLowerCase() === "key") return looksRandom(text) && /[^\da-f-]/.test(text);
  return !ABOUT_CREDENTIAL.test(name) && (CREDENTIAL.test(name) || HOLDS_CREDENTIALS.test(String(path.at(-2))));
}

export const isCredentialHeader = (name: string): boolean => CREDENTIAL.test(name) || CREDENTIAL_HEADER.test(name);

/** A stricter test than `isCredentialHeader`, for reports, where a masked value can hide a real difference. */
export const isTokenHeader = (name: string): boolean => /(auth|access|session)-token$|api-?key$/i.test(name);

/** Whether a header describes one call or the infrastructure, and says nothing about the API. */
export const isVolatileHeader = (name: string): boolean => VOLATILE_HEADER.test(name);

export const isJwt = (text: string): boolean => /^eyJ[\w-]+\.eyJ[\w-]+\.[\w-]*$/.test(text);

/** Whether a string is one word with both letters and digits, such as a booking code. */
export const looksLikeCode = (text: string): boolean => /^(?=.*\d)(?=.*[a-z])[\w+=.~:-]+$/i.test(text);

/**
 * Whether a string looks like a UUID, a digest or a cursor. These have a long run of letters and digits, which file
 * names and media types lack.
 */
export const looksRandom = (text: string): boolean =>
  UUID.test(text) || (/^(W\/)?"?[\w+/=.~:-]+"?$/.test(text) && /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{16}/i.test(text));

/** Whether a value is a time or a duration. A number or a date counts only if it is close to the present. */
export function isTimeValue(key: string, text: string): boolean {
  if (TIMESTAMP.test(text) || MEASUREMENT.test(key)) return true;
  const fromNow = (ms: number): number => Math.abs(ms - Date.now());
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return fromNow(Date.parse(text)) < 2 * 86_400_000;
  return /^\d{10}/.test(text) && [1, 1000].some((unit) => fromNow(Number(text) * unit) < YEAR_MS);
}

/** Whether a string is so unusual that it cannot occur by chance anywhere. */
export const isUniqueAnywhere = (text: string): boolean => text.length >= 8 && /^\S*[^a-z\s]\S*$/i.test(text);

/** Whether a string is so unusual that it cannot equal another resource's id by chance. */
export const isUniqueAmongIds = (text: string): boolean =>
  looksLikeCode(text) || /^\d{4}/.test(text) || isUniqueAnywhere(text);
