import type { Place } from "../../../json/place.js";
import { objectFrom } from "../../../json/value.js";
import type { ResponsePart, ResponsePartOf } from "../../../model/contract.js";
import type { CookieDefinition } from "../../../model/definition.js";
import { readDuration } from "../duration.js";
import type { ResponseKeys } from "../key-table.js";
import { isLongForm, isSet, membersWithPlaces, readFlag, refuse } from "../read-values.js";
import { fields, flag, map, ofTypes, ref, SCALAR, string } from "../schema-builders.js";
import { readTemplate, readText, writeText } from "../text.js";
import { validateHeaderName } from "./head.js";

const SAME_SITE = ["Strict", "Lax", "None"];

function readCookie(name: string, cookie: CookieDefinition, at: Place): ResponsePart {
  const { value, template, path, domain, sameSite } = cookie;
  const site = SAME_SITE.find((each) => each.toLowerCase() === sameSite?.trim().toLowerCase());
  if (isSet(sameSite) && !site) refuse(at.child("sameSite"), "sameSite is Strict, Lax or None.");
  const attributes = {
    path: path ?? undefined,
    domain: domain ?? undefined,
    maxAgeMs: readDuration(cookie.maxAge, at.child("maxAge")),
    secure: readFlag(cookie.secure, at.child("secure")),
    httpOnly: readFlag(cookie.httpOnly, at.child("httpOnly")),
    sameSite: site,
  };
  const text = isSet(template)
    ? readTemplate(template, at.child("template"))
    : readText(value ?? "", at.child("value"));
  return { kind: "cookie", name: validateHeaderName(name, at), value: text, attributes, at };
}

function writeCookie({ value: text, attributes }: ResponsePartOf<"cookie">): string | CookieDefinition {
  const value = writeText(text);
  if (typeof value === "string" && Object.values(attributes).every((each) => each === undefined)) return value;
  const { maxAgeMs, ...others } = attributes;
  const written = typeof value === "object" && value.template ? value : { value };
  return { ...written, ...others, maxAge: maxAgeMs };
}

export const cookies: ResponseKeys["cookies"] = {
  schema: map(ref("cookie"), "Cookies to set."),
  defs: {
    cookie: ofTypes(
      `${SCALAR} object`,
      "A value, or a value with attributes.",
      fields({
        value: ref("text", "The value."),
        template: ref("template", "The value, as a template."),
        path: string("The Path attribute."),
        domain: string("The Domain attribute."),
        maxAge: ref("duration", "How long it lasts."),
        secure: flag("The Secure attribute."),
        httpOnly: flag("The HttpOnly attribute."),
        sameSite: string("Strict, Lax or None."),
      }),
    ),
  },
  read: (written, at) =>
    membersWithPlaces(written, at).map(([name, cookie, place]) =>
      readCookie(name, isLongForm(cookie) ? cookie : { value: cookie }, place),
    ),
  write: (part) => (part.kind === "cookie" ? objectFrom([[part.name, writeCookie(part)]]) : undefined),
};
