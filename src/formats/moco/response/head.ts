// The response keys for the status line, the headers, the latency and connection faults.

import { TOKEN } from "../../../http/text.js";
import type { Place } from "../../../json/place.js";
import { mapValues, objectFrom } from "../../../json/value.js";
import {
  type CookieDefinition,
  type DurationDefinition,
  FAULTS,
  type ResponseDefinition,
  type TextDefinition,
} from "../../../model/definition.js";
import type { ResponsePart, ResponsePartOf } from "../../../model/response-part.js";
import { omitKey, type ReportLoss } from "../../losses.js";
import type { ResponseKeys } from "../key-table.js";
import {
  DURATION_DEFS,
  DURATION_FIELDS,
  isLongForm,
  isSet,
  itemsWithPlaces,
  membersWithPlaces,
  readDuration,
  readFlag,
  readStatus,
  refuse,
} from "../read-values.js";
import { choice, fields, flag, map, ofTypes, oneOrList, ref, SCALAR, string } from "../schema-builders.js";
import { readTemplate, readText, writeText } from "../text.js";

export function validateHeaderName(name: string, at: Place): string {
  return TOKEN.test(name.trim()) ? name.trim() : refuse(at, `"${name}" cannot be the name of a header or cookie.`);
}

export const status: ResponseKeys["status"] = {
  schema: ofTypes("integer string", "The status code. The default is 200."),
  read: (value, at) => [{ kind: "status", status: readStatus(value, at), at }],
  write: (part) => (part.kind === "status" ? part.status : undefined),
};

export const version: ResponseKeys["version"] = {
  schema: ref("text", "HTTP/1.0 or HTTP/1.1."),
  read: (value, at) => [{ kind: "version", version: readText(value, at), at }],
  write: (part) => (part.kind === "version" ? writeText(part.version) : undefined),
};

function joinHeaderValues(values: TextDefinition | TextDefinition[], lose: ReportLoss): TextDefinition {
  if (!Array.isArray(values)) return values;
  lose("a header that is sent several times (its values are joined)");
  return values.every((each) => typeof each === "string") ? values.join(", ") : (values[0] ?? "");
}

export const headers: ResponseKeys["headers"] = {
  schema: map(
    oneOrList("text", "A value, or a list to send the header several times."),
    "Headers. {name} captures a variable.",
  ),
  read: (written, at) =>
    membersWithPlaces(written, at).flatMap(([name, values, place]) =>
      itemsWithPlaces(values, place).map(
        ([value, valueAt]): ResponsePart => ({
          kind: "header",
          name: validateHeaderName(name, place),
          value: readText(value, valueAt),
          at: valueAt,
        }),
      ),
    ),
  write: (part) => (part.kind === "header" ? objectFrom([[part.name, writeText(part.value)]]) : undefined),
  downgrade: (written, { lose }) => ({ headers: mapValues(written, (values) => joinHeaderValues(values, lose)) }),
};

const isRange = (
  value: ResponseDefinition["latency"],
): value is { min?: DurationDefinition; max: DurationDefinition } =>
  typeof value === "object" && ("min" in value || "max" in value);

export const latency: ResponseKeys["latency"] = {
  schema: ofTypes(
    "number string object",
    "A pause before the answer: milliseconds, a duration with a unit, or a random one from min to max.",
    fields({
      ...DURATION_FIELDS,
      min: ref("duration", "The shortest pause."),
      max: ref("duration", "The longest pause."),
    }),
  ),
  defs: DURATION_DEFS,
  read(value, at) {
    if (!isRange(value)) return [{ kind: "latency", ms: readDuration(value, at) ?? 0, at }];
    const ms = readDuration(value.min, at.child("min")) ?? 0;
    const mostMs = readDuration(value.max, at.child("max")) ?? -1;
    return mostMs < ms
      ? refuse(at, 'A random pause needs a "max" of "min" or more.')
      : [{ kind: "latency", ms, mostMs, at }];
  },
  write(part) {
    if (part.kind !== "latency") return undefined;
    return part.mostMs === undefined ? part.ms : { min: part.ms, max: part.mostMs };
  },
  downgrade(value, { lose }) {
    if (isRange(value)) lose("a random latency (the shortest is kept)");
    return { latency: Math.ceil(Number(isRange(value) ? value.min : value)) || undefined };
  },
};

export const fault: ResponseKeys["fault"] = {
  schema: choice(FAULTS, "The connection fails in this way. It is served, and not verified."),
  read: (value, at) => [{ kind: "fault", fault: value, at }],
  write: (part) => (part.kind === "fault" ? part.fault : undefined),
  downgrade: (_, { lose }) => omitKey(lose, "fault"),
};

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
