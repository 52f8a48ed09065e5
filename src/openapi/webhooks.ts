import { isJsonType } from "../http/media-type.js";
import { Place } from "../json/place.js";
import { entriesOf, type Json, listAt, objectAt, textAt } from "../json/value.js";
import { once } from "../util/lazy.js";
import { type DeclaredMessage, type MessageDetails, orUnreadable, otherKeysOf } from "./declared-message.js";
import { digestOf } from "./digest.js";
import type { OpenApiDocument } from "./document.js";
import { OperationReader } from "./operation-details.js";
import { type Operation, operationsIn } from "./operations.js";

/** The messages of one path item under `webhooks` or in a callback. `url` is a callback's expression for its URL. */
function readPathItem(
  document: OpenApiDocument,
  head: Omit<DeclaredMessage, "read">,
  written: Json,
  url?: string,
): DeclaredMessage[] {
  const item = { ...document.follow(written), ...objectAt(written) };
  const operations = operationsIn(item);
  return operations.map(([method, value]) => {
    const own = objectAt(value);
    const at = document.at(own, head.at);
    const read = once((): MessageDetails => {
      const parameters = [...listAt(item.parameters), ...listAt(own.parameters)].map((each) => document.follow(each));
      // What the receiver answers is no part of the message, so a fault there must not hide it.
      const details = new OperationReader(document, at).details({ ...own, parameters, responses: {} });
      const [media, ...otherMedia] = details.body?.content ?? [];
      const others = details.parameters.filter((each) => each.in !== "header");
      const otherKeys = new Map<string, Json>([
        ...otherKeysOf("its operation", own, ["operationId", "parameters", "requestBody", "servers"]),
        ...others.map((each): [string, Json] => [`its ${each.in} parameter ${each.name}`, each.written]),
        ...otherMedia.map((each): [string, Json] => [`its body as ${each.type}`, each.written]),
        ["its method or URL", [method, url ?? null]],
        ["whether it always has a body", details.body?.required ?? false],
      ]);
      if (media && !isJsonType(media.type)) otherKeys.set(`its body as ${media.type}`, media.written);
      return { media, headers: details.parameters.filter((each) => each.in === "header"), otherKeys };
    });
    const name = operations.length > 1 ? `${head.description} ${method.toUpperCase()}` : head.description;
    return { ...head, description: textAt(own.operationId) || name, operation: name, at, read };
  });
}

function headOf(
  document: OpenApiDocument,
  description: string,
  channel: string,
  written: Json,
  at: Place,
): Omit<DeclaredMessage, "read"> {
  return {
    description,
    action: "send",
    channel,
    operation: description,
    at,
    content: () => digestOf(document, written),
  };
}

function readCallbacks({ document, source, title, at }: Operation): DeclaredMessage[] {
  return entriesOf(objectAt(source.callbacks)).flatMap(([name, written]) => {
    const head = headOf(document, `${title} ${name}`, name, written, document.at(written, at));
    return orUnreadable(head, () => {
      const urls = entriesOf(document.follow(written)).filter(([url]) => !url.startsWith("x-"));
      return urls.flatMap(([url, item]) =>
        readPathItem(
          document,
          urls.length > 1 ? { ...head, description: `${head.description} ${url}` } : head,
          item,
          url,
        ),
      );
    });
  });
}

/** A document's webhooks and the callbacks of its operations. The provider sends each, and its name is its channel. */
export function listWebhooks(document: OpenApiDocument, operations: readonly Operation[]): DeclaredMessage[] {
  const webhooks = entriesOf(objectAt(document.root.webhooks)).flatMap(([name, written]) => {
    const head = headOf(
      document,
      name,
      name,
      written,
      document.at(document.root.webhooks, new Place(document.file.source), name),
    );
    return orUnreadable(head, () => readPathItem(document, head, written));
  });
  return [...webhooks, ...operations.flatMap(readCallbacks)];
}
