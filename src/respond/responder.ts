import { MocozError } from "../contract/errors.js";
import { fromPlain } from "../contract/json/value.js";
import type { Body, Content, Part, PartOf } from "../contract/model.js";
import { labelled, renderBody } from "./body.js";
import { Chooser } from "./choose.js";
import { applyProxy, type Uplink } from "./proxy.js";
import { Recordings } from "./recordings.js";
import { applyPart, setBody } from "./render.js";
import { emptyReply, type Reply, type ReplyBody } from "./reply.js";
import type { Scope } from "./scope.js";
import { renderText } from "./text.js";
import { bytesOf } from "./wire.js";

const toBuffer = (value: unknown): Buffer =>
  value instanceof Uint8Array ? Buffer.from(value) : Buffer.from(String(value));

async function computeBody(
  { type, make }: Content & { kind: "function" },
  { charset, at }: Body,
  scope: Scope,
): Promise<ReplyBody> {
  const value = await make(scope.request.toReceived());
  if (type === "json")
    return { kind: "json", value: fromPlain(value), type: labelled("application/json", charset), at };
  if (type === "text") return { kind: "text", text: String(value), type: labelled("text/plain", charset), at };
  return { kind: "bytes", bytes: toBuffer(value), type: "application/octet-stream", at };
}

/** A body that users' functions make or change. */
async function bodyFromCode(part: Body, scope: Scope): Promise<ReplyBody> {
  const body =
    part.content.kind === "function"
      ? await computeBody(part.content, part, scope)
      : renderBody(part, undefined, scope);
  if (!part.transform) return body;
  return {
    kind: "bytes",
    bytes: toBuffer(await part.transform(bytesOf({ ...emptyReply(part.at), body }))),
    type: body.type,
    at: part.at,
  };
}

/** Renders the parts that need a running mock: those with a memory, and those that wait for something. */
export class Responder {
  readonly recordings = new Recordings();
  #chooser = new Chooser();

  reset(): void {
    this.#chooser = new Chooser();
    this.recordings.clear();
  }

  async apply(reply: Reply, written: readonly Part[], scope: Scope, uplink: Uplink, pinned?: number): Promise<void> {
    const parts = this.#chooser.choose(written, scope.request, pinned);
    for (const part of parts) {
      if (part.kind === "proxy") await applyProxy(reply, part.forward, scope, uplink, part.at);
      else if (part.kind === "record" || part.kind === "replay") await this.#applyRecording(reply, part, scope, uplink);
      else if (part.kind === "body" && (part.content.kind === "function" || part.transform))
        setBody(reply, await bodyFromCode(part, scope));
      else applyPart(reply, part, scope, parts);
    }
  }

  async #applyRecording(reply: Reply, part: PartOf<"record" | "replay">, scope: Scope, uplink: Uplink): Promise<void> {
    const { group, identifier } = part.recording;
    const key = identifier ? renderText(identifier, scope) : group;
    const plain = { type: labelled("text/plain", undefined), at: part.at };
    if (part.kind === "record") {
      this.recordings.record(group, key, scope.request);
      reply.body ??= { kind: "text", text: "", ...plain };
      return;
    }
    const request = this.recordings.replay(group, key);
    if (!request) throw new MocozError(`nothing is recorded as "${key}"`);
    if (part.modifier) await this.apply(reply, part.modifier, { ...scope, request }, uplink);
    // Bytes that are not text in their own charset are given back whole.
    else
      setBody(
        reply,
        request.text.includes("\ufffd")
          ? { kind: "bytes", bytes: request.body, ...plain }
          : { kind: "text", text: request.text, ...plain },
      );
  }
}
