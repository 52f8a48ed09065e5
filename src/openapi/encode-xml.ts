import { toText } from "../json/print.js";
import { entriesOf, getMember, isObject, type Json, type JsonObject, listAt, objectAt, textAt } from "../json/value.js";
import { printXml, type XmlElement } from "../languages/xml.js";
import type { OpenApiDocument } from "./document.js";
import { refName, sourceSubschemas } from "./schema/discriminator.js";

const validName = (name: string): string => name.replace(/[^\p{L}\d._-]/gu, "_").replace(/^(?![\p{L}_])/u, "_");

function collectParts(document: OpenApiDocument, schema: Json | undefined): JsonObject[] {
  const parts = sourceSubschemas(document, schema);
  const branches = parts.flatMap(({ oneOf, anyOf }) => [...listAt(oneOf), ...listAt(anyOf)]);
  return [...parts, ...branches.flatMap((branch) => sourceSubschemas(document, branch))];
}

/**
 * Builds the XML elements for a value. If the schema makes it an attribute, it is added to `owner`, the parent's
 * attributes.
 */
function buildElements(
  document: OpenApiDocument,
  schema: Json | undefined,
  value: Json,
  defaultName: string,
  owner?: Map<string, string>,
): XmlElement[] {
  const parts = collectParts(document, schema);
  const xml = objectAt(parts.find((part) => part.xml)?.xml);
  const prefix = textAt(xml.prefix);
  const local = validName(textAt(xml.name) ?? defaultName);
  const name = prefix && xml.namespace ? `${prefix}:${local}` : local;
  const attributes = xml.attribute === true && owner ? owner : new Map<string, string>();
  if (xml.namespace) attributes.set(prefix ? `xmlns:${prefix}` : "xmlns", toText(xml.namespace));
  if (attributes === owner) {
    owner.set(name, toText(value));
    return [];
  }
  if (Array.isArray(value)) {
    const isWrapped = xml.wrapped === true || !owner;
    const items = parts.find((part) => part.items)?.items;
    const children = value.flatMap((item) =>
      buildElements(document, items, item, isWrapped ? local : defaultName, attributes),
    );
    return isWrapped ? [{ name, attributes, children }] : children;
  }
  if (!isObject(value)) return [{ name, attributes, children: value === null ? [] : [toText(value)] }];
  const children = entriesOf(value).flatMap(([key, member]) => {
    const inner = parts.map(({ properties }) => getMember(properties, key)).find(Boolean);
    return buildElements(document, inner, member, key, attributes);
  });
  return [{ name, attributes, children }];
}

/** Serialises a value as XML, following the `xml` keywords of the document's own schema. */
export function encodeXml(document: OpenApiDocument, schema: Json | undefined, value: Json): string {
  const name = refName(textAt(getMember(schema, "$ref")) ?? "root");
  return buildElements(document, schema, value, name).map(printXml).join("");
}
