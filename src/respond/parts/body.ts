import { types } from "node:util";
import { decodeFile } from "../../http/charset.js";
import { parseSse } from "../../http/event-stream.js";
import type { Place } from "../../json/place.js";
import { fromPlain, type Json, mapLeaves } from "../../json/value.js";
import { compileTemplate } from "../../languages/template/template.js";
import { readFileRef } from "../../load/files.js";
import { jsonOfBody } from "../../load/json-body.js";
import type { BodyContent, BodyPart, ResponsePart, ResponsePartOf, SseEvent } from "../../model/response-part.js";
import type { VariableFiller } from "../../model/variables.js";
import { getOrCreate } from "../../util/collections.js";
import { renderBody, withCharset } from "../body.js";
import type { PartKind, PartRenderContext } from "../kind.js";
import { addHeader, emptyReply, type ReplyBody, replyBytes, setBody } from "../reply.js";
import type { RenderScope } from "../scope.js";
import { ENGINES, escapeForBody, fillTextVariables, inspectText, inspectVars } from "../text.js";

const toBuffer = (value: unknown): Buffer =>
  types.isUint8Array(value) ? Buffer.from(value) : Buffer.from(String(value));

async function computeBody(
  { type, make }: BodyContent & { kind: "function" },
  { charset, at }: BodyPart,
  scope: RenderScope,
): Promise<ReplyBody> {
  const value = await make(scope.request.toReceived());
  if (type === "json")
    return { kind: "json", value: fromPlain(value), type: withCharset("application/json", charset), at };
  if (type === "text") return { kind: "text", text: String(value), type: withCharset("text/plain", charset), at };
  return { kind: "bytes", bytes: toBuffer(value), type: "application/octet-stream", at };
}

/** Renders a body that a function from the DSL computes or transforms. */
async function bodyFromCode(part: BodyPart, scope: RenderScope): Promise<ReplyBody> {
  const body =
    part.content.kind === "function"
      ? await computeBody(part.content, part, scope)
      : renderBody(part, undefined, scope);
  if (!part.transform) return body;
  const bytes = toBuffer(await part.transform(replyBytes({ ...emptyReply(part.at), body })));
  return { kind: "bytes", bytes, type: body.type, at: part.at };
}

function render(part: BodyPart, { reply, scope, siblings }: PartRenderContext): void {
  const type = siblings.findLast(
    (each): each is ResponsePartOf<"header"> => each.kind === "header" && /^content-type$/i.test(each.name),
  )?.value;
  setBody(reply, renderBody(part, type?.kind === "literal" ? type.text : undefined, scope));
}

function fillContent(part: BodyPart, filler: VariableFiller): BodyContent {
  const { content } = part;
  if (content.kind === "text") {
    const escapeValue = escapeForBody(undefined, content.text.kind === "literal" ? content.text.text : "");
    return { kind: "text", text: fillTextVariables(content.text, filler, "body", escapeValue) };
  }
  if (content.kind === "json" && typeof content.value === "string")
    return {
      kind: "json",
      value: filler.text(content.value, "body", escapeForBody("application/json", content.value)),
    };
  const written = jsonOfBody(part);
  const value = written === undefined ? undefined : filler.json(written);
  return value === undefined || value === written ? content : { kind: "json", value };
}

function eachString(json: Json, at: Place, visit: (text: string, place: Place) => void): void {
  mapLeaves(json, (leaf, path) => {
    if (typeof leaf === "string") visit(leaf, at.below(path));
    return leaf;
  });
}

export const body: PartKind<BodyPart> = {
  render,
  async serve(part, rendering) {
    if (part.content.kind === "function" || part.transform)
      setBody(rendering.reply, await bodyFromCode(part, rendering.scope));
    else render(part, rendering);
  },
  isConstant: ({ content, transform }) =>
    !transform &&
    (content.kind === "text" ? content.text.kind === "literal" : content.kind === "json" || content.kind === "bytes"),
  fill: (part, filler) => ({ ...part, content: fillContent(part, filler) }),
  defects({ content, at }, inspection) {
    if (content.kind === "text") inspectText(content.text, inspection);
    if (content.kind === "jsonTemplate")
      eachString(content.value, at, (text, place) =>
        inspection.tryCompile("template", place, () => compileTemplate(text)),
      );
    if (content.kind !== "file") return;
    inspectText(content.name, inspection);
    inspectVars(content.templating?.vars ?? [], inspection);
  },
  lint({ content, charset, at }, inspection) {
    if (content.kind === "json")
      eachString(content.value, at, (text, place) => {
        if (/\$\{\s*(req\b|now\(|random\()/.test(text))
          inspection.warn(place, 'Plain "json" is sent as it is written. For templates, use "json_template".');
      });
    if (content.kind !== "file" || !content.templating || content.name.kind !== "literal") return;
    const file = { name: content.name.text, folders: content.folders };
    const { check } = ENGINES[content.templating.engine];
    inspection.tryCompile("template in this file", at, () => check(decodeFile(readFileRef(file), charset).text));
  },
};

const eventFiles = new WeakMap<ResponsePart, SseEvent[]>();

/** An event file is read once, as in Moco. */
function eventsOf(part: ResponsePartOf<"sse">): readonly SseEvent[] {
  const { events } = part;
  return "folders" in events
    ? getOrCreate(eventFiles, part, () => parseSse(decodeFile(readFileRef(events)).text, "file"))
    : events;
}

export const sse: PartKind<ResponsePartOf<"sse">> = {
  render(part, { reply }) {
    const { at } = part;
    const events = eventsOf(part).map((event) => ({ ...event, delayMs: event.delayMs ?? part.delayMs }));
    setBody(reply, { kind: "events", events, type: "text/event-stream", at });
    addHeader(reply, "Cache-Control", "no-cache", at, true);
    addHeader(reply, "X-Accel-Buffering", "no", at, true);
  },
  requestHeaders: () => [["Accept", "text/event-stream"]],
};
