import type { Place } from "../../../json/place.js";
import { objectFrom } from "../../../json/value.js";
import type { ProxyDefinition, RecordingDefinition, ResponseDefinition } from "../../../model/definition.js";
import type { ProxySettings, RecordingSettings } from "../../../model/response-part.js";
import type { FileNamer, ResponseKeys } from "../key-table.js";
import {
  isLongForm,
  isSet,
  itemsWithPlaces,
  membersWithPlaces,
  type ReadSettings,
  readFileName,
  readStatus,
  refuse,
  trim,
} from "../read-values.js";
import { type FormatSchema, fields, list, map, ofTypes, ref, string } from "../schema-builders.js";
import { literalText, readText, writeText } from "../text.js";
import { underContext, withTrailingSlash } from "../uri.js";
import { validateHeaderName } from "./head.js";

const savedFile = (description: string): FormatSchema =>
  ofTypes(
    "string object",
    description,
    fields(
      { file: string("The file."), status: list(ofTypes("integer string"), "The statuses that count as an outage.") },
      ["file"],
    ),
  );

export function readForward(proxy: string | ProxyDefinition, at: Place, settings: ReadSettings): ProxySettings {
  if (!isLongForm(proxy)) return { target: { url: literalText(proxy, at) } };
  const { url, from, to } = proxy;
  if (!isSet(url) && !(isSet(from) && isSet(to))) refuse(at, 'A proxy needs "url", or "from" and "to".');
  const target = isSet(url)
    ? { url: readText(url, at.child("url")) }
    : { from: withTrailingSlash(underContext(trim(from ?? ""), settings)), to: withTrailingSlash(trim(to ?? "")) };
  const mode = isSet(proxy.playback) ? "playback" : "failover";
  const saved = proxy[mode];
  const headers = membersWithPlaces(proxy.headers, at.child("headers")).map(([name, value, place]) => ({
    name: validateHeaderName(name, place),
    value: value === false ? undefined : readText(value, place),
  }));
  if (!isSet(saved)) return { target, headers };
  const { file, status } = isLongForm(saved) ? saved : { file: saved, status: undefined };
  const outages = itemsWithPlaces(status ?? [400], at.below([mode, "status"])).map(([code, place]) =>
    readStatus(code, place),
  );
  return { target, headers, saved: { mode, file: readFileName(file, at.child(mode), settings), outages } };
}

function writeForward(
  { target, headers = [], saved }: ProxySettings,
  nameFile: FileNamer,
): ResponseDefinition["proxy"] {
  const changes = headers.map(({ name, value }) => [name, value ? writeText(value) : false] as const);
  const where = {
    ...("url" in target ? { url: writeText(target.url) } : target),
    ...(changes.length > 0 && { headers: objectFrom(changes) }),
  };
  return saved ? { ...where, [saved.mode]: { file: nameFile(saved.file), status: [...saved.outages] } } : where;
}

export const proxy: ResponseKeys["proxy"] = {
  schema: ref("proxy", "Pass the request to another server."),
  defs: {
    proxy: ofTypes(
      "string object",
      "A URL, or a proxy with options.",
      fields({
        url: ref("text", "The URL that replaces the request's path."),
        from: string("The leading path to replace."),
        to: string("The URL that replaces it."),
        headers: map(ref("text"), "Headers to set on the request. false takes one out."),
        failover: savedFile("Save answers here, and serve them when the server is down."),
        playback: savedFile("Save answers here, and ask the server only for new requests."),
      }),
    ),
  },
  read: (value, at, { settings }) => [{ kind: "proxy", forward: readForward(value, at, settings), at }],
  write: (part, { nameFile }) => (part.kind === "proxy" ? writeForward(part.forward, nameFile) : undefined),
  downgrade(value, { lose }) {
    if (!isLongForm(value) || !value.headers) return { proxy: value };
    lose("a proxy's headers");
    return { proxy: { ...value, headers: undefined } };
  },
};

function readRecording(recording: string | RecordingDefinition, at: Place, settings: ReadSettings): RecordingSettings {
  const { group, identifier, tape }: RecordingDefinition = isLongForm(recording)
    ? recording
    : { identifier: recording };
  return {
    group: group ?? "",
    identifier: isSet(identifier) ? readText(identifier, at.child("identifier")) : undefined,
    tape: isSet(tape) && isSet(group) ? readFileName(tape, at.child("tape"), settings) : undefined,
  };
}

const writeRecording = ({ group, identifier, tape }: RecordingSettings, nameFile: FileNamer): RecordingDefinition => ({
  group: group || undefined,
  identifier: identifier && writeText(identifier),
  tape: tape && nameFile(tape),
});

export const recordingKeys: Pick<ResponseKeys, "record" | "replay"> = {
  record: {
    schema: ref("recording", "Remember the request."),
    defs: {
      recording: ofTypes(
        "string object",
        "An identifier, or a recording with options.",
        fields({
          group: string("A set of recordings."),
          identifier: ref("text", "The key within the group."),
          tape: string("A file that keeps the group across restarts."),
          modifier: {
            if: { type: "string" },
            else: ref("response"),
            description: "A template or response over the recorded request.",
          },
        }),
      ),
    },
    read: (value, at, { settings }) => [{ kind: "record", recording: readRecording(value, at, settings), at }],
    write: (part, { nameFile }) => (part.kind === "record" ? writeRecording(part.recording, nameFile) : undefined),
  },
  replay: {
    schema: ref("recording", "Answer with a remembered request."),
    read(value, at, { settings, nested }) {
      const written = isLongForm(value) ? value.modifier : undefined;
      const response = typeof written === "string" ? { text: { template: written } } : written;
      const modifier = response ? nested(response, at.child("modifier")) : undefined;
      return [{ kind: "replay", recording: readRecording(value, at, settings), modifier, at }];
    },
    write: (part, { nameFile, nested }) =>
      part.kind === "replay"
        ? { ...writeRecording(part.recording, nameFile), modifier: part.modifier && nested(part.modifier) }
        : undefined,
  },
};
