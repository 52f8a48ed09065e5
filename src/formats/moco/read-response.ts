import { listOf } from "../../contract/collections.js";
import type {
  BodyDefinition,
  CookieDefinition,
  CorsDefinition,
  ProxyDefinition,
  RecordingDefinition,
  ResponseDefinition,
  SseEventDefinition,
} from "../../contract/definition.js";
import { textOf } from "../../contract/json/print.js";
import type { Json } from "../../contract/json/value.js";
import type { Cors, Forward, Part, Recording, SseEvent } from "../../contract/model.js";
import type { Place } from "../../contract/place.js";
import { TOKEN } from "../../http/text.js";
import { underContext, withTrailingSlash } from "./context.js";
import { literal, readBodies, readTemplate, readText } from "./read-body.js";
import {
  isLongForm,
  isSet,
  itemsOf,
  membersOf,
  readDuration,
  readFile,
  readFlag,
  readStatus,
  refuse,
  type Surroundings,
  trim,
} from "./reading.js";

type PartKey = Exclude<keyof ResponseDefinition, keyof BodyDefinition>;
type Reader<T> = (value: T, at: Place, around: Surroundings) => Part[];

const SAME_SITE = ["Strict", "Lax", "None"];

function checkedName(name: string, at: Place): string {
  return TOKEN.test(name.trim()) ? name.trim() : refuse(at, `"${name}" cannot be the name of a header or cookie.`);
}

function readCookie(name: string, cookie: CookieDefinition, at: Place): Part {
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
  return { kind: "cookie", name: checkedName(name, at), value: text, attributes, at };
}

function readCors(options: CorsDefinition, at: Place): Cors {
  if (membersOf({ ...options }, at).length === 0) return { origin: "*", methods: ["*"], headers: ["*"] };
  const get = <K extends keyof CorsDefinition>(key: K, header: string): CorsDefinition[K] =>
    options[key] ?? options[`Access-Control-${header}` as K] ?? undefined;
  const words = (value: string | string[] | undefined): string[] | undefined =>
    value === undefined ? undefined : listOf(value).flatMap((item) => item.split(",").map(trim));
  return {
    origin: get("allowOrigin", "Allow-Origin"),
    methods: words(get("allowMethods", "Allow-Methods")),
    headers: words(get("allowHeaders", "Allow-Headers")),
    exposed: words(get("exposeHeaders", "Expose-Headers")),
    credentials: readFlag(get("allowCredentials", "Allow-Credentials"), at.child("allowCredentials")),
    maxAgeMs: readDuration(get("maxAge", "Max-Age"), at.child("maxAge")),
  };
}

export function readForward(proxy: string | ProxyDefinition, at: Place, around: Surroundings): Forward {
  if (!isLongForm(proxy)) return { target: { url: literal(proxy, at) } };
  const { url, from, to } = proxy;
  if (!isSet(url) && !(isSet(from) && isSet(to))) refuse(at, 'A proxy needs "url", or "from" and "to".');
  const target = isSet(url)
    ? { url: readText(url, at.child("url")) }
    : { from: withTrailingSlash(underContext(trim(from ?? ""), around)), to: withTrailingSlash(trim(to ?? "")) };
  const mode = isSet(proxy.playback) ? "playback" : "failover";
  const saved = proxy[mode];
  if (!isSet(saved)) return { target };
  const { file, status } = isLongForm(saved) ? saved : { file: saved, status: undefined };
  const outages = itemsOf(status ?? [400], at.below([mode, "status"])).map(([code, place]) => readStatus(code, place));
  return { target, saved: { mode, file: readFile(file, at.child(mode), around), outages } };
}

function readRecording(recording: string | RecordingDefinition, at: Place, around: Surroundings): Recording {
  const { group, identifier, tape } = isLongForm(recording)
    ? recording
    : ({ identifier: recording } as RecordingDefinition);
  return {
    group: group ?? "",
    identifier: isSet(identifier) ? readText(identifier, at.child("identifier")) : undefined,
    tape: isSet(tape) && isSet(group) ? readFile(tape, at.child("tape"), around) : undefined,
  };
}

function readSseEvent({ id, event, retry, data, delay }: SseEventDefinition, at: Place): SseEvent {
  const text = (value: unknown): string | undefined => (isSet(value) ? textOf(value as Json) : undefined);
  return {
    id: text(id),
    event: text(event),
    retry: text(retry),
    data: text(data) ?? "",
    delayMs: readDuration(delay, at.child("delay")),
  };
}

const several =
  (kind: "seq" | "cycle" | "oneOf"): Reader<ResponseDefinition[]> =>
  (responses, at, around) => {
    const items = itemsOf(responses, at).map(([response, place]) => readResponse(response, place, around));
    return items.length > 0 ? [{ kind, items, at }] : refuse(at, "This list needs at least one response.");
  };

/** In the order in which Moco applies them, after the bodies. */
const READERS: { [K in PartKey]-?: Reader<NonNullable<ResponseDefinition[K]>> } = {
  status: (status, at) => [{ kind: "status", status: readStatus(status, at), at }],
  proxy: (proxy, at, around) => [{ kind: "proxy", forward: readForward(proxy, at, around), at }],
  headers: (headers, at) =>
    membersOf(headers, at).flatMap(([name, values, place]) =>
      itemsOf(values, place).map(
        ([value, valueAt]): Part => ({
          kind: "header",
          name: checkedName(name, place),
          value: readText(value, valueAt),
          at: valueAt,
        }),
      ),
    ),
  cookies: (cookies, at) =>
    membersOf(cookies, at).map(([name, cookie, place]) =>
      readCookie(name, isLongForm(cookie) ? cookie : { value: cookie }, place),
    ),
  latency: (latency, at) => [{ kind: "latency", ms: readDuration(latency, at) ?? 0, at }],
  version: (version, at) => [{ kind: "version", version: readText(version, at), at }],
  attachment: (attachment, at, around) => [
    { kind: "attachment", filename: trim(attachment.filename ?? ""), at: at.child("filename") },
    ...readBodies(attachment, at, around),
  ],
  seq: several("seq"),
  cycle: several("cycle"),
  one_of: several("oneOf"),
  limit: ({ interval, allowed, limited }, at, around) => [
    {
      kind: "limit",
      intervalMs: readDuration(interval, at.child("interval")) ?? 1000,
      allowed: readResponse(allowed ?? {}, at.child("allowed"), around),
      limited: isSet(limited) ? readResponse(limited, at.child("limited"), around) : undefined,
      at,
    },
  ],
  record: (record, at, around) => [{ kind: "record", recording: readRecording(record, at, around), at }],
  replay: (replay, at, around) => {
    const written = isLongForm(replay) ? replay.modifier : undefined;
    const modifier = typeof written === "string" ? { text: { template: written } } : written;
    return [
      {
        kind: "replay",
        recording: readRecording(replay, at, around),
        modifier: modifier ? readResponse(modifier, at.child("modifier"), around) : undefined,
        at,
      },
    ];
  },
  cors: (cors, at) =>
    isLongForm(cors) || readFlag(cors, at)
      ? [{ kind: "cors", cors: readCors(isLongForm(cors) ? cors : {}, at), at }]
      : [],
  sse: (sse, at, around) => {
    const { events, file, delay } = Array.isArray(sse) ? { events: sse, file: undefined, delay: undefined } : sse;
    const inline = itemsOf(events, Array.isArray(sse) ? at : at.child("events")).map(([event, place]) =>
      readSseEvent(event, place),
    );
    return [
      {
        kind: "sse",
        events: isSet(file) ? readFile(file, at.child("file"), around) : inline,
        delayMs: readDuration(delay, at.child("delay")) ?? 0,
        at,
      },
    ];
  },
};

const PART_KEYS = Object.keys(READERS) as PartKey[];

export function readResponse(response: ResponseDefinition, at: Place, around: Surroundings): Part[] {
  const parts: Part[] = readBodies(response, at, around);
  for (const key of PART_KEYS) {
    if (isSet(response[key])) parts.push(...READERS[key](response[key] as never, at.child(key), around));
  }
  return parts;
}
