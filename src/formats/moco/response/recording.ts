import type { Place } from "../../../json/place.js";
import type { RecordingSettings } from "../../../model/contract.js";
import type { RecordingDefinition } from "../../../model/definition.js";
import type { FileNamer, ResponseKeys } from "../key-table.js";
import type { ReadSettings } from "../read-values.js";
import { isLongForm, isSet, readFileName } from "../read-values.js";
import { fields, ofTypes, ref, string } from "../schema-builders.js";
import { readText, writeText } from "../text.js";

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
