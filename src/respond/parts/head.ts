// The response parts for the status line, the headers, the latency and connection faults.

import { encodeComponent, oneLine } from "../../http/text.js";
import type { CookieAttributes, ResponsePartOf } from "../../model/response-part.js";
import { isLocationHeader, type ValueEscaper } from "../../model/variables.js";
import { MocozError } from "../../util/errors.js";
import type { PartKind } from "../kind.js";
import { addHeader } from "../reply.js";
import { escapeInUrl, fillTextVariables, inspectText, renderText } from "../text.js";

export const status: PartKind<ResponsePartOf<"status">> = {
  render(part, { reply }) {
    reply.status = part.status;
    reply.statusAt = part.at;
  },
  isConstant: () => true,
};

export const version: PartKind<ResponsePartOf<"version">> = {
  render(part, { reply, scope }) {
    const value = renderText(part.version, scope).toUpperCase();
    if (!/^HTTP\/1\.[01]$/.test(value)) throw new MocozError(`the version "${value}" is neither HTTP/1.0 nor HTTP/1.1`);
    reply.version = { value, at: part.at };
  },
  defects: (part, inspection) => inspectText(part.version, inspection),
};

const escapeFor = (name: string): ValueEscaper | undefined => (isLocationHeader(name) ? escapeInUrl : undefined);

export const header: PartKind<ResponsePartOf<"header">> = {
  render({ name, value, inMessage, at }, { reply, scope }) {
    const text = renderText(value, scope, "field", escapeFor(name));
    // In a message, a name such as "connection" has no meaning for the transport.
    if (inMessage) reply.headers.push({ name, value: oneLine(text), at });
    else addHeader(reply, name, text, at);
  },
  isConstant: ({ value }) => value.kind === "literal",
  captures: true,
  fill: (part, filler) => ({ ...part, value: fillTextVariables(part.value, filler, undefined, escapeFor(part.name)) }),
  defects: ({ value }, inspection) => inspectText(value, inspection),
};

export const latency: PartKind<ResponsePartOf<"latency">> = {
  render({ ms, mostMs = ms }, { reply }) {
    reply.delayMs += ms + Math.round(Math.random() * (mostMs - ms));
  },
};

export const fault: PartKind<ResponsePartOf<"fault">> = {
  render(part, { reply }) {
    reply.fault = part.fault;
  },
  unverifiable: "a fault is something to survive, which no provider promises",
};

function disposition(filename: string): string {
  if (/^[ -~]*$/.test(filename) && !/[";,]/.test(filename)) return `attachment; filename=${filename}`;
  const plain = filename.replace(/[^ -~]|["\\]/g, "_");
  return `attachment; filename="${plain}"; filename*=UTF-8''${encodeComponent(filename).replaceAll("'", "%27")}`;
}

export const attachment: PartKind<ResponsePartOf<"attachment">> = {
  render: ({ filename, at }, { reply }) => addHeader(reply, "Content-Disposition", disposition(filename), at),
  isConstant: () => true,
};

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
    const text = renderText(value, scope, "field", escapeInCookie);
    addHeader(reply, "Set-Cookie", setCookieLine(name, text, attributes), at);
  },
  // With Max-Age the cookie also gets an Expires attribute, which depends on the clock.
  isConstant: ({ value, attributes }) => value.kind === "literal" && attributes.maxAgeMs === undefined,
  captures: true,
  fill: (part, filler) => ({ ...part, value: fillTextVariables(part.value, filler) }),
  defects: ({ value }, inspection) => inspectText(value, inspection),
};
