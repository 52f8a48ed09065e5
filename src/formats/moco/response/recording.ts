import type { Place } from "../../../json/place.js";
import type { RecordingSettings } from "../../../model/contract.js";
import type { RecordingDefinition } from "../../../model/definition.js";
import type { NameFile, ResponseKeys } from "../keys.js";
import type { Surroundings } from "../reading.js";
import { isLongForm, isSet, readFile } from "../reading.js";
import { fields, of, ref, string } from "../schema-forms.js";
import { readText, writeText } from "../text.js";

function readRecording(recording: string | RecordingDefinition, at: Place, around: Surroundings): RecordingSettings {
  const { group, identifier, tape }: RecordingDefinition = isLongForm(recording)
    ? recording
    : { identifier: recording };
  return {
    group: group ?? "",
    identifier: isSet(identifier) ? readText(identifier, at.child("identifier")) : undefined,
    tape: isSet(tape) && isSet(group) ? readFile(tape, at.child("tape"), around) : undefined,
  };
}

const writeRecording = ({ group, identifier, tape }: RecordingSettings, nameFile: NameFile): RecordingDefinition => ({
  group: group || undefined,
  identifier: identifier && writeText(identifier),
  tape: tape && nameFile(tape),
});

export const recordingKeys: Pick<ResponseKeys, "record" | "replay"> = {
  record: {
    schema: ref("recording", "Remember the request."),
    defs: {
      recording: of(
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
    read: (value, at, { around }) => [{ kind: "record", recording: readRecording(value, at, around), at }],
    write: (part, { nameFile }) => (part.kind === "record" ? writeRecording(part.recording, nameFile) : undefined),
  },
  replay: {
    schema: ref("recording", "Answer with a remembered request."),
    read(value, at, { around, nested }) {
      const written = isLongForm(value) ? value.modifier : undefined;
      const response = typeof written === "string" ? { text: { template: written } } : written;
      const modifier = response ? nested(response, at.child("modifier")) : undefined;
      return [{ kind: "replay", recording: readRecording(value, at, around), modifier, at }];
    },
    write: (part, { nameFile, nested }) =>
      part.kind === "replay"
        ? { ...writeRecording(part.recording, nameFile), modifier: part.modifier && nested(part.modifier) }
        : undefined,
  },
};
