import type { Place } from "../json/place.js";
import { entriesOf, type Json, type JsonObject } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import type { MessageAction } from "../model/definition.js";
import { isDocumentation } from "./digest.js";
import { type OpenApiDocument, UnreadableError } from "./document.js";
import type { MediaContent, Parameter } from "./operation.js";

// A message that a document declares: a webhook or callback of OpenAPI, or a message of AsyncAPI.

export interface MessageDetails {
  /** Undefined if the document does not describe the body. */
  media: MediaContent | undefined;
  headers: Parameter[];
  /** All else that the document says of it and that a contract cannot, by the name that a sentence gives it. */
  otherKeys: Map<string, Json>;
}

export interface DeclaredMessage {
  description: string;
  action: MessageAction;
  channel: string | undefined;
  /** The values that a `{name}` in the channel may have, if the document lists them. */
  channelValues?(name: string): string[] | undefined;
  /** The name of its operation, which may have other messages too. */
  operation: string;
  at: Place;
  /** Throws an `UnreadableError` if a part of the message cannot be read. */
  read(): MessageDetails;
  /** A string that changes whenever the message does, even if it cannot be read. */
  content(): string;
}

export interface MessageOrigin {
  format: string;
  document: OpenApiDocument;
  declared: DeclaredMessage;
}

export const messageOrigin = ({ origin }: Contract): MessageOrigin | undefined =>
  origin && "declared" in origin ? (origin as MessageOrigin) : undefined;

/** The entries for `otherKeys` from one object of a document, without its documentation and its `handled` keys. */
export const otherKeysOf = (subject: string, written: JsonObject, handled: readonly string[]): [string, Json][] =>
  entriesOf(written)
    .filter(([key]) => !handled.includes(key) && !isDocumentation(key))
    // The key is kept in the value, because it decides how the value is read.
    .map(([key, value]) => [`"${key}" of ${subject}`, { [key]: value }]);

/** Calls `list`. If it fails, the result is one message that fails in the same way when it is read. */
export function orUnreadable(head: Omit<DeclaredMessage, "read">, list: () => DeclaredMessage[]): DeclaredMessage[] {
  try {
    return list();
  } catch (error) {
    if (!(error instanceof UnreadableError)) throw error;
    const read = (): never => {
      throw error;
    };
    return [{ ...head, read }];
  }
}
