import type { CookieAttributes, ResponsePartOf } from "../../model/contract.js";
import { MocozError } from "../../util/errors.js";
import type { PartKind } from "../kind.js";
import { addHeader } from "../reply.js";
import { fillTextVariables, inspectText, renderText } from "../text.js";

const NOT_IN_COOKIE = /[^\x21\x23-\x2b\x2d-\x3a\x3c-\x5b\x5d-\x7e\ufdd0-\ufdd3]/gu;

/** Percent-encodes only what a cookie cannot hold. */
export const escapeInCookie = (value: string): string =>
  value.replace(NOT_IN_COOKIE, (char) => encodeURIComponent(Buffer.from(char).toString()));

function setCookieLine(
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

export const cookie: PartKind<ResponsePartOf<"cookie">> = {
  render({ name, value, attributes, at }, { reply, scope }) {
    addHeader(
      reply,
      "Set-Cookie",
      setCookieLine(name, renderText(value, scope, "field", escapeInCookie), attributes),
      at,
    );
  },
  // With Max-Age the cookie also gets an Expires attribute, which depends on the clock.
  isConstant: ({ value, attributes }) => value.kind === "literal" && attributes.maxAgeMs === undefined,
  captures: true,
  fill: (part, filler) => ({ ...part, value: fillTextVariables(part.value, filler) }),
  defects: ({ value }, inspection) => inspectText(value, inspection),
};
