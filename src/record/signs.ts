// What a name or a value gives away by its looks alone.
import type { Key } from "../json/value.js";
import { lastKey } from "./nouns.js";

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

/** Whether a text is a secret by where it stands: under `password`, `user[pass]`, `password.old` or `tokens[0]`. */
export function isCredential(path: readonly Key[], text: string): boolean {
  const name = lastKey(path).replace(typeof path.at(-1) === "number" ? /s$/ : /[[\]]+$/, "");
  // A bare key may be an issue's or a row's, which are words or hexadecimal.
  if (name.toLowerCase() === "key") return isRandom(text) && /[^\da-f-]/.test(text);
  return !ABOUT_CREDENTIAL.test(name) && (CREDENTIAL.test(name) || HOLDS_CREDENTIALS.test(String(path.at(-2))));
}

export const isCredentialHeader = (name: string): boolean => CREDENTIAL.test(name) || CREDENTIAL_HEADER.test(name);

/** Says something about one call or about the infrastructure, and nothing about the API. */
export const isVolatileHeader = (name: string): boolean => VOLATILE_HEADER.test(name);

export const isJwt = (text: string): boolean => /^eyJ[\w-]+\.eyJ[\w-]+\.[\w-]*$/.test(text);

/** Letters and digits in one word, as in a code or a reference. */
export const isCode = (text: string): boolean => /^(?=.*\d)(?=.*[a-z])[\w+=.~:-]+$/i.test(text);

/** A UUID, a digest or a cursor. File names and media types are words, and have no such run. */
export const isRandom = (text: string): boolean =>
  UUID.test(text) || (/^(W\/)?"?[\w+/=.~:-]+"?$/.test(text) && /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{16}/i.test(text));

/** A time, or how long something took. A number or a date counts only if it could be about now. */
export function isMoment(key: string, text: string): boolean {
  if (TIMESTAMP.test(text) || MEASUREMENT.test(key)) return true;
  const fromNow = (ms: number): number => Math.abs(ms - Date.now());
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return fromNow(Date.parse(text)) < 2 * 86_400_000;
  return /^\d{10}/.test(text) && [1, 1000].some((unit) => fromNow(Number(text) * unit) < YEAR_MS);
}

/** Not there by chance, wherever it stands. */
export const isUnmistakable = (text: string): boolean => text.length >= 8 && /^\S*[^a-z\s]\S*$/i.test(text);

/** Not by chance where an id is expected. */
export const isDistinctive = (text: string): boolean => isCode(text) || /^\d{4}/.test(text) || isUnmistakable(text);
