import type { RecordingSettings, ResponsePartOf } from "../../model/contract.js";
import { MocozError } from "../../util/errors.js";
import { labelled } from "../body.js";
import type { PartKind } from "../kind.js";
import type { Payload } from "../reply.js";
import { setBody } from "../reply.js";
import type { Scope } from "../scope.js";
import { inspectText, renderText } from "../text.js";

const PLAIN_TEXT = labelled("text/plain", undefined);

const keyOf = ({ group, identifier }: RecordingSettings, scope: Scope): string =>
  identifier ? renderText(identifier, scope) : group;

const shared: Pick<PartKind<ResponsePartOf<"record" | "replay">>, "unverifiable" | "defects"> = {
  unverifiable: "record and replay depend on earlier requests to the mock",
  defects: ({ recording }, found) => inspectText(recording.identifier, found),
};

export const record: PartKind<ResponsePartOf<"record">> = {
  ...shared,
  async serve({ recording, at }, { reply, scope }, { recordings }) {
    recordings.record(recording.group, keyOf(recording, scope), scope.request);
    reply.body ??= { kind: "text", text: "", type: PLAIN_TEXT, at };
  },
};

export const replay: PartKind<ResponsePartOf<"replay">> = {
  ...shared,
  async serve({ recording, modifier, at }, { reply, scope }, live) {
    const key = keyOf(recording, scope);
    const request = live.recordings.replay(recording.group, key);
    if (!request) throw new MocozError(`nothing is recorded as "${key}"`);
    if (modifier) return live.serve(modifier, { ...scope, request });
    // A body that is not valid text in its charset is replayed as raw bytes.
    const isText = !request.text.includes("\ufffd");
    const payload: Payload = isText ? { kind: "text", text: request.text } : { kind: "bytes", bytes: request.body };
    setBody(reply, { ...payload, type: PLAIN_TEXT, at });
  },
};
