import { decompress } from "../http/content-coding.js";
import { isJsonType, matchesMediaType } from "../http/media-type.js";
import { headerValues, type Pair } from "../http/text.js";
import { toText } from "../json/print.js";
import type { Json } from "../json/value.js";
import { quoteRegex } from "../languages/regex/quote.js";
import { javaRegex } from "../languages/regex/regex.js";
import type { Contract } from "../model/contract.js";
import { channelPieces, fillChannel, isContentTypeKey, isWebhook } from "../model/message.js";
import type { Mismatch } from "../model/mismatch.js";
import { messageOrigin } from "../openapi/declared-message.js";
import type { Reply } from "../respond/reply.js";
import { type RestResponse, toRestResponse } from "./response.js";

export interface ReceivedMessage {
  channel: string | undefined;
  headers: Pair[];
  bytes: Buffer;
  /** The content type, if something other than its headers gives one. */
  type: string | undefined;
}

/** The provider's function may return the body as it was sent, or already decompressed. */
function decompressed({ bytes, headers }: ReceivedMessage, limit: number): Buffer {
  try {
    return decompress(bytes, headerValues(headers, "content-encoding")[0], limit);
  } catch {
    return bytes;
  }
}

/**
 * Presents a message as a response, for the comparator. Its content type may come in a header of any usual spelling, or
 * beside the headers. As in Pact, a message that states none is judged by its body alone.
 */
export function messageAsResponse(
  message: ReceivedMessage,
  contract: Contract,
  expected: Reply,
  limit: number,
): RestResponse {
  const stated = message.headers.find(([name]) => isContentTypeKey(name))?.[1];
  const wanted = expected.headers.find(({ name }) => isContentTypeKey(name));
  const isEitherJson = isJsonType(wanted?.value) && isJsonType(message.type);
  const type = stated ?? (isEitherJson ? undefined : message.type) ?? wanted?.value ?? expected.body?.type;
  const names = [...expected.headers.map(({ name }) => name), ...contract.verify.matchHeaders.map(({ path }) => path)];
  // Unlike HTTP, brokers tell header names apart by their case.
  const headers = message.headers.filter(
    ([name]) => !isContentTypeKey(name) && (isWebhook(contract) || names.includes(name)),
  );
  if (type !== undefined) headers.push(["Content-Type", type]);
  if (wanted && type !== undefined && wanted.name.toLowerCase() !== "content-type")
    headers.push([wanted.name, matchesMediaType(wanted.value, type) ? wanted.value : type]);
  return toRestResponse(expected.status, headers, decompressed(message, limit));
}

/** A `{name}` in the contract's channel must have its value. If it has none, it may be any text that its document allows. */
export function channelMismatches(
  contract: Contract,
  actual: string | undefined,
  values: ReadonlyMap<string, Json>,
): Mismatch[] {
  const { message, at } = contract;
  const channel = message?.channel;
  if (channel === undefined || actual === undefined) return [];
  const textsOf = (name: string): string[] | undefined =>
    values.has(name) ? [toText(values.get(name) ?? null)] : messageOrigin(contract)?.declared.channelValues?.(name);
  const pattern = channelPieces(channel).map((piece, index) => {
    const texts = index % 2 === 0 ? [piece] : textsOf(piece);
    return texts === undefined ? ".+" : `(?:${texts.map((text) => quoteRegex(text)).join("|")})`;
  });
  if (javaRegex(pattern.join("")).matches(actual)) return [];
  const expected = fillChannel(channel, (name) => textsOf(name)?.join("|") ?? `{${name}}`);
  return [{ path: ["channel"], expected, actual, at: at.below(["message", "channel"]) }];
}
