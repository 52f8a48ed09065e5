import { entriesOf, fromPlain, type Json, type JsonObject, objectAt, textAt } from "../../json/value.js";
import { isContentTypeKey } from "../../model/message.js";
import { isTextType } from "./body.js";

const isMessage = (interaction: JsonObject): boolean => !("request" in interaction);

/** V4 wraps a body in an object that gives its type and its encoding. */
function wrapBody(content: Json | undefined, headers: Json | undefined): Json | undefined {
  if (content === undefined) return undefined;
  const stated = textAt(entriesOf(objectAt(headers)).find(([name]) => isContentTypeKey(name))?.[1]);
  const contentType = stated ?? (typeof content === "string" ? "text/plain" : "application/json");
  return { content, contentType, encoded: isTextType(contentType) ? false : "base64" };
}

function toV4(interaction: JsonObject): Json {
  const { request, response, contents, metadata } = interaction;
  if (isMessage(interaction))
    return fromPlain({ type: "Asynchronous/Messages", ...interaction, contents: wrapBody(contents, metadata) });
  const wrapped = (side: JsonObject): object => ({ ...side, body: wrapBody(side.body, side.headers) });
  const sides = { request: wrapped(objectAt(request)), response: wrapped(objectAt(response)) };
  return fromPlain({ type: "Synchronous/HTTP", ...interaction, ...sides });
}

/** A V3 pact holds either HTTP interactions or messages, so one with both is written as V4. */
export function inFittingVersion(interactions: JsonObject[]): JsonObject {
  const metadata = (version: string): Json => ({ pactSpecification: { version } });
  if (!interactions.some(isMessage)) return { interactions, metadata: metadata("3.0.0") };
  if (interactions.every(isMessage)) return { messages: interactions, metadata: metadata("3.0.0") };
  return { interactions: interactions.map(toV4), metadata: metadata("4.0") };
}
