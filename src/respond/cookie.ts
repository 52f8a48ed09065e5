import { MocozError } from "../contract/errors.js";
import type { CookieAttributes } from "../contract/model.js";

const NOT_IN_COOKIE = /[^\x21\x23-\x2b\x2d-\x3a\x3c-\x5b\x5d-\x7e\ufdd0-\ufdd3]/gu;

/** Percent-encodes only what a cookie cannot hold. */
export const escapeInCookie = (value: string): string =>
  value.replace(NOT_IN_COOKIE, (char) => encodeURIComponent(Buffer.from(char).toString()));

export function setCookieLine(
  name: string,
  value: string,
  { maxAgeMs, path, domain, secure, httpOnly, sameSite }: CookieAttributes,
): string {
  const bare = value.replace(/^"(.*)"$/, "$1");
  if (escapeInCookie(bare) !== bare)
    throw new MocozError(`the cookie ${name} holds a space or another character that no cookie may`);
  const seconds = maxAgeMs === undefined ? undefined : Math.floor(maxAgeMs / 1000);
  const attributes = [
    seconds !== undefined && `Max-Age=${seconds}; Expires=${new Date(Date.now() + seconds * 1000).toUTCString()}`,
    path && `Path=${path}`,
    domain && `Domain=${domain}`,
    secure && "Secure",
    httpOnly && "HttpOnly",
    sameSite && `SameSite=${sameSite}`,
  ];
  return [`${name}=${value}`, ...attributes.filter(Boolean)].join("; ");
}
