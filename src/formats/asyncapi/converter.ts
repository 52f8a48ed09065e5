import { Place } from "../../json/place.js";
import { entriesOf, isObject, type Json, objectAt, objectFrom } from "../../json/value.js";
import type { UnmodelledPart } from "../../model/unmodelled-part.js";
import { otherKeysOf } from "../../openapi/declared-message.js";
import { digestOf } from "../../openapi/digest.js";
import { OpenApiDocument, unlessUnreadable } from "../../openapi/document.js";
import type { ModelConverter } from "../built-in-converter.js";
import { readDeclaredMessages } from "../openapi/message-contracts.js";
import { listMessages } from "./operations.js";

const isSupported = (version: Json | undefined): boolean => /^[23](\.|$)/.test(String(version));

/** What each server demands of a client. Its address is documentation, as in OpenAPI. */
function listServers(document: OpenApiDocument): UnmodelledPart[] {
  return entriesOf(objectAt(document.root.servers)).map(([name, written]) => ({
    name: `the server ${name}`,
    content() {
      const [server = {}] = unlessUnreadable(() => [document.follow(written)]);
      return digestOf(document, objectFrom(otherKeysOf(name, server, ["host", "url", "variables"])));
    },
    isSafeToAdd: true,
    at: new Place(document.file.source).below(["servers", name]),
  }));
}

export const asyncApiConverter: ModelConverter = {
  name: "asyncapi",
  accepts: ({ data, named }) =>
    isObject(data) &&
    data.asyncapi !== undefined &&
    (named || (isSupported(data.asyncapi) && (isObject(data.info) || isObject(data.channels)))),
  readModel(file, settings) {
    // AsyncAPI's schemas are JSON Schema draft 7, which ignores the keywords beside a $ref, as OpenAPI 3.0 does.
    const document = new OpenApiDocument(file, "3.0");
    const version = document.root.asyncapi;
    if (!isSupported(version)) file.fail(`This is version ${version}. AsyncAPI 2 and 3 are supported.`, ["asyncapi"]);
    const how = { format: "asyncapi", isLazy: file.options.isForMock === true };
    const { contracts, unmodelled } = readDeclaredMessages(document, listMessages(document), how, settings);
    return { contracts, unmodelled: [...unmodelled, ...listServers(document)] };
  },
};
