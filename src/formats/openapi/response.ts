import { isJsonType, isXmlType } from "../../http/media-type.js";
import { oneLine, TOKEN, TRANSPORT_HEADER } from "../../http/text.js";
import { type Json, objectFrom } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import type { ResponseDefinition, VerifyDefinition } from "../../model/definition.js";
import { encodeText } from "../../openapi/encode.js";
import { concreteType, encodeBody, rangePrefix, withoutCharset } from "../../openapi/media.js";
import { asJsonBody, type MessageSchemas } from "../../openapi/message-schemas.js";
import type { MediaContent, Parameter, SchemaWithExamples } from "../../openapi/operation.js";
import { untrimmedText } from "../literal.js";
import { textPatterns } from "./text-patterns.js";

export interface ResponseWithRules {
  response: ResponseDefinition;
  verify: VerifyDefinition;
}

const SIMPLE_STYLE = { style: "simple", explode: false };

function chooseExample(values: MessageSchemas, described: SchemaWithExamples, name: string): Json {
  const [first] = described.examples.values();
  const example = described.examples.has(name) ? described.examples.get(name) : first;
  return example === undefined ? values.sample(described) : example;
}

/** The verification rules for a value that is sent as text, such as a header. */
function textRule(values: MessageSchemas, described: SchemaWithExamples, style = SIMPLE_STYLE): Json[] {
  const schema = values.schemaOf(described);
  if (values.typesOf(described).join() === "string") return [schema];
  const patterns = textPatterns(values.schemas, schema, "", style);
  return patterns.length > 0 ? patterns.map((matches) => ({ matches })) : ["any"];
}

const oneOrList = (rules: Json[]): Json => (rules.length === 1 ? (rules[0] ?? null) : rules);

/** The mock sets the framing and encoding headers itself, whatever the document says. */
export const isOwnHeader = ({ name }: Parameter): boolean =>
  TOKEN.test(name) && !TRANSPORT_HEADER.test(name) && !/^content-encoding$/i.test(name);

function buildHeaders(
  values: MessageSchemas,
  headers: readonly Parameter[],
  name: string,
): [name: string, value: string, rule: Json][] {
  return headers.filter(isOwnHeader).map((header) => {
    // Remove the brackets from {id} and <id>, which a contract would read as variables.
    const text = oneLine(encodeText(header.name, chooseExample(values, header, name), header)).replace(
      /[{<]([A-Za-z][\w-]*)[}>]/g,
      "$1",
    );
    return [
      header.name,
      text,
      oneOrList([...textRule(values, header, header), ...(header.required ? [] : ["optional"])]),
    ];
  });
}

function buildBody(
  values: MessageSchemas,
  media: MediaContent,
  type: string,
  name: string,
): { body: ResponseDefinition; rule: Json } {
  const isUndescribed = media.schema === undefined && media.examples.size === 0;
  if (isJsonType(type)) {
    const value = isUndescribed ? {} : values.parseJsonExample(media, chooseExample(values, media, name));
    return { body: { json: asJsonBody(value) }, rule: media.schema === undefined ? "any" : values.schemaOf(media) };
  }
  const text = encodeBody(values, media, type, chooseExample(values, media, name));
  return { body: { text: untrimmedText(text) }, rule: isXmlType(type) ? "any" : oneOrList(textRule(values, media)) };
}

/**
 * Builds what the mock sends for one response, media type and named example, and the rules that a provider's response
 * must pass. The verifier decodes headers itself, so its rules (`isForVerifier`) only say which must be there.
 */
export function buildResponse(
  values: MessageSchemas,
  headers: readonly Parameter[],
  media: MediaContent | undefined,
  name: string,
  isForVerifier = false,
): ResponseWithRules {
  const all = buildHeaders(values, headers, name);
  const sent = all.map(([header, value]): [string, string] => [header, value]);
  const presence = (rule: Json): Json => ([rule].flat().includes("optional") ? ["any", "optional"] : "any");
  const rules = all.map(([header, , rule]): [string, Json] => [header, isForVerifier ? presence(rule) : rule]);
  if (!media) return { response: { headers: objectFrom(sent) }, verify: { matchHeaders: objectFrom(rules) } };
  // A range with no schema allows any body, which need not be JSON.
  const isOpen = media.schema === undefined && media.type.includes("*") && !isJsonType(media.type);
  const type = concreteType(values, media);
  if (type !== media.type) rules.push(["Content-Type", { matches: `(?is)${quoteRegex(rangePrefix(media.type))}.*` }]);
  else if (type !== withoutCharset(type)) rules.push(["Content-Type", { mediaType: withoutCharset(type) }]);
  const { body, rule } = buildBody(values, media, isOpen && isForVerifier ? "text/plain" : type, name);
  return {
    response: { headers: objectFrom([...sent, ["Content-Type", type]]), ...body },
    verify: { necessity: true, match: { $: rule }, matchHeaders: objectFrom(rules) },
  };
}
