import { isJsonType, parseMediaType } from "../../../http/media-type.js";
import { getMember, objectAt } from "../../../json/value.js";
import { concreteType, formFields, isForm, withoutCharset } from "../../../openapi/media.js";
import { findMedia } from "../../../openapi/negotiate.js";
import type { MediaContent, OperationBody, OperationPart } from "../../../openapi/operation.js";
import { bodyMismatches, describeMediaTypes } from "../../openapi/request.js";
import type { OperationChange, OperationPair, Versions } from "./operation-pair.js";
import { isCompound, styleKey, tellingSample } from "./parameter-changes.js";
import { type SchemaSubject, schemaChanges } from "./schema-changes.js";
/** The media types of two versions that apply to one Content-Type. A version may have none. */
export interface MediaPair {
  type: string;
  old: MediaContent | undefined;
  now: MediaContent | undefined;
}

/** Pairs media types by trying a Content-Type for each type and range that either version declares. */
export function pairMedia([old, now]: Versions<readonly MediaContent[]>): MediaPair[] {
  const pairs = [...old, ...now]
    .map(({ type }) => type.replaceAll("*", "x-other"))
    .map((type) => ({ type, old: findMedia(old, type), now: findMedia(now, type) }));
  return pairs.filter(
    (pair, index) => pairs.findIndex((each) => each.old === pair.old && each.now === pair.now) === index,
  );
}

/** Accounts for the keys of two media types other than their schemas. A parameter such as `version` counts as one. */
export function mediaKeyChanges(
  pair: OperationPair,
  subject: string,
  [old, now]: Versions<MediaContent>,
  handled: string[],
): OperationChange[] {
  const [before, after] = [old, now].map(({ type }) =>
    String([...parseMediaType(withoutCharset(type)).parameters].sort()),
  );
  const retyped = { message: `${subject} is now in ${now.type}`, at: now.at, identity: [subject, now.type] };
  return [...(before === after ? [] : [retyped]), ...pair.otherKeys(subject, [old, now], ["schema", ...handled])];
}

/** The changes to how the fields that the old form had are written. */
function formEncodingChanges(
  pair: OperationPair,
  subject: SchemaSubject,
  [old, now]: Versions<MediaContent>,
): OperationChange[] {
  const values = pair.old.schemas.request;
  const partOf = (media: MediaContent, name: string): OperationPart => ({
    written: objectAt(getMember(media.written.encoding, name)),
    at: media.at,
  });
  const fields = isForm(old.type) ? formFields(values, old) : [];
  return fields.flatMap((field) => {
    const name = `the field ${field.name} of ${subject.name}`;
    const others = pair.otherKeys(name, [partOf(old, field.name), partOf(now, field.name)], ["style", "explode"]);
    const hasMembers = isCompound(values, field.schema);
    const styles = [old, now].map((media) =>
      styleKey(media.encoding.get(field.name) ?? { style: "form", explode: true }, hasMembers),
    );
    if (styles[0] === styles[1]) return others;
    const rest = { at: now.at, identity: [name, styles] };
    const message = `${name} is written in another way`;
    const shown = subject.demonstrate(tellingSample(values, old));
    const mismatches = shown?.mismatches.filter(({ path }) => path[1] === field.name) ?? [];
    return [
      shown && mismatches.length > 0 ? shown.toChange(message, { ...rest, mismatches }) : { ...rest, message },
      ...others,
    ];
  });
}

function compareMedia(pair: OperationPair, type: string, [old, now]: Versions<MediaContent>): OperationChange[] {
  // The type that was tried is sent only if it is a declared one. For a range, the mock's own choice is sent.
  const sent = type.includes("x-other") || !old.type.includes("*") ? old : { ...old, type };
  const sentType = concreteType(pair.old.schemas.request, sent);
  const subject: SchemaSubject = {
    name: `the request body in ${old.type}`,
    direction: "request",
    described: [old, now],
    path: isForm(sentType) ? ["forms"] : [isJsonType(sentType) ? "json" : "body"],
    demonstrate(value) {
      const request = pair.request({ body: { media: sent, value } });
      if (!request || bodyMismatches(pair.old, request).length > 0) return undefined;
      const mismatches = bodyMismatches(pair.now, request);
      return mismatches.length > 0
        ? { mismatches, toChange: (cause, rest) => pair.refusal(request, cause, rest) }
        : undefined;
    },
  };
  return [
    ...schemaChanges(pair, subject),
    ...formEncodingChanges(pair, subject, [old, now]),
    ...mediaKeyChanges(pair, subject.name, [old, now], isForm(old.type) ? ["encoding"] : []),
  ];
}

function goneMedia(pair: OperationPair, media: MediaContent, body: OperationBody): OperationChange {
  const request = pair.request({ body: { media, value: pair.old.schemas.request.sample(media) } });
  const mismatches = request ? bodyMismatches(pair.now, request).filter(({ path }) => path[0] === "headers") : [];
  const rest = { at: body.at, mismatches, identity: [media.type, "gone"] };
  return pair.refusal(mismatches.length > 0 ? request : undefined, `the request body in ${media.type} is gone`, rest);
}

export function bodyChanges(pair: OperationPair): OperationChange[] {
  const [{ body: old }, { body: now }] = pair.details;
  if (!now) return old ? [{ message: "the request body is gone", at: old.at, identity: ["body", "gone"] }] : [];
  const required = (): OperationChange =>
    pair.refusal(pair.request(), "a request body is now required", {
      at: now.at,
      mismatches: [{ path: ["body"], wanted: `a body in ${describeMediaTypes(now.content)}`, at: now.at }],
      identity: ["body", "required"],
    });
  const compare = (each: MediaPair): OperationChange[] => {
    if (!each.old) return [];
    return each.now ? compareMedia(pair, each.type, [each.old, each.now]) : [goneMedia(pair, each.old, now)];
  };
  return [
    ...(now.required && !old?.required ? [required()] : []),
    ...pairMedia([old?.content ?? [], now.content]).flatMap(compare),
    ...(old ? pair.otherKeys("the request body", [old, now], ["required", "content"]) : []),
  ];
}
