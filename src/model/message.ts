import type { Contract, MessageContract } from "./contract.js";

export const isMessageContract = (contract: Contract): contract is MessageContract => contract.role === "message";

/** Brokers and tools spell the header for the content type in several ways. */
export const isContentTypeKey = (name: string): boolean => /^content[-_]?type$/i.test(name);

/** What stands for a message where an HTTP contract has its method and path. */
export const messageName = ({ channel }: MessageContract["message"]): string =>
  channel === undefined ? "message" : `message on ${channel}`;

/** Splits a channel into literal text at the even indexes, and the names of its `{parameters}` at the odd ones. */
export const channelPieces = (channel: string): string[] => channel.split(/\{([\w-]+)\}/);

export const channelParameters = ({ message }: Contract): string[] =>
  channelPieces(message?.channel ?? "").filter((_, index) => index % 2 === 1);

export const fillChannel = (channel: string, textOf: (name: string) => string): string =>
  channelPieces(channel)
    .map((piece, index) => (index % 2 === 1 ? textOf(piece) : piece))
    .join("");

/** The `origin` of a message that is a webhook or a callback, and so is sent over HTTP. */
export const WEBHOOK_FORMAT = "webhook";

export const isWebhook = ({ origin }: Contract): boolean => origin?.format === WEBHOOK_FORMAT;

/** The headers that a contract has an example or a rule for. */
export const headerNames = ({ response, verify }: Contract): string[] => [
  ...response.flatMap((part) => (part.kind === "header" ? part.name : [])),
  ...verify.matchHeaders.map(({ path }) => path),
];
