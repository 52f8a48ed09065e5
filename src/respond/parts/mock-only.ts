import type { RecordingSettings, ResponsePartOf } from "../../model/response-part.js";
import { MocozError } from "../../util/errors.js";
import { withCharset } from "../body.js";
import type { PartKind } from "../kind.js";
import { applyProxy } from "../proxy.js";
import { type ReplyPayload, setBody } from "../reply.js";
import type { RenderScope } from "../scope.js";
import { inspectText, renderText } from "../text.js";

export const proxy: PartKind<ResponsePartOf<"proxy">> = {
  serve: ({ forward, at }, { reply, scope }, { proxyContext }) => applyProxy(reply, forward, scope, proxyContext, at),
  unverifiable: "a proxy answers with whatever its target does",
  defects({ forward: { target, headers = [] } }, inspection) {
    for (const text of ["url" in target ? target.url : undefined, ...headers.map(({ value }) => value)])
      inspectText(text, inspection);
  },
};

const PLAIN_TEXT = withCharset("text/plain", undefined);

const recordingKey = ({ group, identifier }: RecordingSettings, scope: RenderScope): string =>
  identifier ? renderText(identifier, scope) : group;

const shared: Pick<PartKind<ResponsePartOf<"record" | "replay">>, "unverifiable" | "defects"> = {
  unverifiable: "record and replay depend on earlier requests to the mock",
  defects: ({ recording }, inspection) => inspectText(recording.identifier, inspection),
};

export const record: PartKind<ResponsePartOf<"record">> = {
  ...shared,
  async serve({ recording, at }, { reply, scope }, { recordings }) {
    recordings.record(recording.group, recordingKey(recording, scope), scope.request);
    reply.body ??= { kind: "text", text: "", type: PLAIN_TEXT, at };
  },
};

export const replay: PartKind<ResponsePartOf<"replay">> = {
  ...shared,
  async serve({ recording, modifier, at }, { reply, scope }, live) {
    const key = recordingKey(recording, scope);
    const request = live.recordings.replay(recording.group, key);
    if (!request) throw new MocozError(`nothing is recorded as "${key}"`);
    if (modifier) return live.serve(modifier, { ...scope, request });
    // A body that is not valid text in its charset is replayed as raw bytes.
    const isText = !request.text.includes("\ufffd");
    const payload: ReplyPayload = isText
      ? { kind: "text", text: request.text }
      : { kind: "bytes", bytes: request.body };
    setBody(reply, { ...payload, type: PLAIN_TEXT, at });
  },
};
