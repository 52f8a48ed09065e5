import { parseJson } from "../../json/parse.js";
import { entriesOf, isNumber, type Json, objectFrom } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import type { ContractDefinition } from "../../model/definition.js";
import { lazyContract } from "../../model/lazy-contract.js";
import { WEBHOOK_FORMAT } from "../../model/message.js";
import type { UnmodelledPart } from "../../model/unmodelled-part.js";
import type { DeclaredMessage, MessageOrigin } from "../../openapi/declared-message.js";
import type { OpenApiDocument } from "../../openapi/document.js";
import { createDocumentSchemas, type DocumentSchemas, type MessageSchemas } from "../../openapi/message-schemas.js";
import { MocozError, tryParse } from "../../util/errors.js";
import { once } from "../../util/lazy.js";
import { buildContract } from "../moco/contract/exchange.js";
import { readMessageContract } from "../moco/contract/message.js";
import type { ReadSettings } from "../moco/read-values.js";
import { buildResponse } from "./response.js";

export interface DocumentMessages {
  contracts: Contract[];
  unmodelled: UnmodelledPart[];
}

const isPrimitive = (value: Json): boolean => isNumber(value) || typeof value === "boolean";

function describeMessage(values: MessageSchemas, { declared, format }: MessageOrigin): ContractDefinition {
  const { description, action, channel } = declared;
  const { media, headers } = declared.read();
  const { response, verify } = buildResponse(values, headers, media, "");
  const { headers: texts = {}, text, json } = response;
  const isHttp = format === WEBHOOK_FORMAT;
  // A broker needs no header to say that a body is JSON, and can carry a number as a number.
  const sent = entriesOf(texts).flatMap(([name, value]): [string, unknown][] => {
    const header = headers.find((each) => each.name === name);
    if (isHttp || !header) return isHttp || json === undefined ? [[name, value]] : [];
    const parsed = values.typesOf(header).includes("string") ? undefined : tryParse(() => parseJson(String(value)));
    return [[name, parsed !== undefined && isPrimitive(parsed) ? parsed : value]];
  });
  return { description, message: { channel, action, headers: objectFrom(sent), text, json }, verify };
}

function buildMessage(schemas: DocumentSchemas, origin: MessageOrigin, settings: ReadSettings): Contract {
  const { action, at } = origin.declared;
  const values = action === "send" ? schemas.response : schemas.request;
  const definition = describeMessage(values, origin);
  const contract = readMessageContract(definition, definition.message ?? {}, at, settings);
  const { media } = origin.declared.read();
  const match = contract.verify.match.map((rule) => ({ ...rule, at: media ? values.placeOf(media) : at }));
  return { ...contract, verify: { ...contract.verify, match }, origin };
}

/**
 * Makes the contracts of a document's messages. One that cannot be read has no content, and is skipped with the
 * reason. A mock (`isLazy`) makes each on first use.
 */
export function readDeclaredMessages(
  document: OpenApiDocument,
  messages: readonly DeclaredMessage[],
  { format, isLazy }: { format: string; isLazy: boolean },
  settings: ReadSettings,
): DocumentMessages {
  const schemas = once(() => createDocumentSchemas(document));
  const unmodelled: UnmodelledPart[] = [];
  const contracts = messages.map((declared) => {
    const { description, action, channel, at, content } = declared;
    const origin: MessageOrigin = { format, document, declared };
    const make = (): Contract => {
      try {
        return buildMessage(schemas(), origin, settings);
      } catch (error) {
        if (!(error instanceof MocozError)) throw error;
        const verify = { skip: error.message };
        const own = { request: [], response: undefined, role: "blank" } as const;
        const contract = { ...buildContract({ description, verify }, own, at, { folders: settings.folders }), origin };
        unmodelled.push({ name: `"${description}", which cannot be read,`, content, contract, isSafeToAdd: true, at });
        return contract;
      }
    };
    if (!isLazy) return make();
    return lazyContract({ ...readMessageContract({ description }, { channel, action }, at, settings), origin }, make);
  });
  return { contracts, unmodelled };
}
