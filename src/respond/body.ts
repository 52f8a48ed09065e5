import { decodeFile } from "../http/charset.js";
import { isJsonFile, typeOfFile } from "../http/media-type.js";
import { type Json, mapLeaves, stringsIn } from "../json/value.js";
import { hasPlaceholders, UnpredictableError } from "../languages/placeholders.js";
import { compileTemplate } from "../languages/template/template.js";
import { FileError, locateFile, readFileAt, tryStat, withSlashes } from "../load/files.js";
import { MAX_BUFFERED_FILE_BYTES, parseJsonFile } from "../load/json-body.js";
import { mountedFile } from "../match/kinds/mount.js";
import type { BodyContent, BodyPart } from "../model/response-part.js";
import { templatePrefix } from "../model/walk.js";
import type { ReplyBody, ReplyPayload } from "./reply.js";
import type { RenderScope } from "./scope.js";
import { templateContext } from "./template-data.js";
import { ENGINES, escapeForBody, fillText, renderText, withoutDefaultPort } from "./text.js";

type Rendered = ReplyPayload & Pick<ReplyBody, "type" | "isJson">;

export const withCharset = (type: string, charset: string | undefined): string =>
  `${type}; charset=${charset?.toLowerCase() ?? "utf-8"}`;

function fillJson(value: Json, scope: RenderScope): Json {
  const prepared =
    scope.defaultPort === undefined
      ? value
      : mapLeaves(value, (leaf) => (typeof leaf === "string" ? withoutDefaultPort(leaf, scope) : leaf));
  return scope.variables.fillJson(prepared, scope.lookup, scope.typed);
}

function fileBytes(path: string, name: string): ReplyPayload {
  const stat = tryStat(path);
  return stat?.isFile() && stat.size > MAX_BUFFERED_FILE_BYTES
    ? { kind: "file", path, size: stat.size }
    : { kind: "bytes", bytes: readFileAt(path, name) };
}

function renderFile(
  { name: written, folders, templating }: BodyContent & { kind: "file" },
  charset: string | undefined,
  scope: RenderScope,
): Rendered {
  const name = written.kind === "literal" ? written.text : renderText(written, scope);
  if (hasPlaceholders(name))
    throw new UnpredictableError("the name of its file depends on the time or a random number");
  // A file name that is built from a request may not leave the folder in the template's fixed start.
  const within =
    written.kind === "template" ? withSlashes(templatePrefix(written.source)).replace(/[^/]*$/, "") : undefined;
  const path = locateFile({ name, folders }, within);
  const metadata = { type: typeOfFile(name, charset), isJson: isJsonFile(name) };
  if (templating) {
    const source = decodeFile(readFileAt(path, name), charset).text;
    return { kind: "text", text: ENGINES[templating.engine].render(source, templating.vars, scope), ...metadata };
  }
  const payload = fileBytes(path, name);
  const mayHoldVariables =
    metadata.isJson &&
    written.kind === "literal" &&
    payload.kind === "bytes" &&
    /[{<][A-Za-z][\w-]*[}>]/.test(payload.bytes.toString("latin1"));
  const json = mayHoldVariables ? parseJsonFile(payload.bytes, charset) : undefined;
  const holdsVariables = json !== undefined && stringsIn(json).some((text) => scope.variables.namesIn(text).length > 0);
  return holdsVariables ? { kind: "json", value: fillJson(json, scope), ...metadata } : { ...payload, ...metadata };
}

function renderContent(
  content: BodyContent,
  charset: string | undefined,
  contentType: string | undefined,
  scope: RenderScope,
): Rendered {
  const json = withCharset("application/json", charset);
  switch (content.kind) {
    case "text": {
      const { text } = content;
      const escapeValue = text.kind === "literal" ? escapeForBody(contentType, text.text) : undefined;
      const written =
        text.kind === "literal" && text.written !== text.text
          ? fillText(text.written, scope, "body", escapeValue)
          : undefined;
      const type = withCharset("text/plain", charset);
      return { kind: "text", text: renderText(text, scope, "body", escapeValue), written, type };
    }
    case "json": {
      const { value } = content;
      if (typeof value !== "string") return { kind: "json", value: fillJson(value, scope), type: json };
      // Moco sends a string under `json` unchanged, so it is JSON text.
      const text = fillText(value, scope, "body", escapeForBody(json, value));
      return { kind: "text", text, type: json, isJson: true };
    }
    case "jsonTemplate": {
      const context = templateContext(scope);
      const fill = (leaf: Json): Json => (typeof leaf === "string" ? compileTemplate(leaf).value(context) : leaf);
      return { kind: "json", value: mapLeaves(content.value, fill), type: json };
    }
    case "file":
      return renderFile(content, charset, scope);
    case "bytes":
      return { kind: "bytes", bytes: content.bytes, type: "application/octet-stream" };
    case "mounted": {
      const path = mountedFile(content.mount, scope.request.path);
      if (path === undefined) throw new FileError(`the file for ${scope.request.path} is gone`);
      return { ...fileBytes(path, scope.request.path), type: typeOfFile(path) };
    }
    case "function":
      throw new UnpredictableError("its body comes from a function");
  }
}

/** `contentType` is the one that a header gives, if any. */
export function renderBody(
  { content, charset, at }: BodyPart,
  contentType: string | undefined,
  scope: RenderScope,
): ReplyBody {
  return { ...renderContent(content, charset, contentType, scope), charset, at };
}
