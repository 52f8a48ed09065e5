import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType, parseMediaType } from "../../http/media-type.js";
import { decodePath, headerValues, type Pair, splitTarget } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import { printJson } from "../../json/print.js";
import { entriesOf, type Json, objectFrom } from "../../json/value.js";
import type { ContractDefinition, RequestDefinition, ResponseDefinition } from "../../model/definition.js";
import { isContentTypeKey } from "../../model/message.js";
import { isXpath } from "../../shape/xml/rules.js";
import { groupValues, toArray } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import type { ExampleMessage, ExportedContract } from "../converter.js";
import { fillDefaultAddress, type ReportLoss, reportVerifyLoss, usesKey } from "../losses.js";
import { isTextType } from "./body.js";
import { requestRules, responseRules } from "./write-matching.js";

const SUPPORTED_VERIFY_KEYS = ["given", "request", "necessity", "status", "match", "matchHeaders", "capture"];

const recordOf = <T>(entries: [string, T][]): Record<string, T> | undefined =>
  entries.length > 0 ? objectFrom(entries) : undefined;

/** Several values of a header are joined. Cookies cannot be, so they are written as an array, which Pact also reads. */
const writeHeaders = (headers: readonly Pair[]): Record<string, string | string[]> | undefined =>
  recordOf(
    groupValues(headers).map(([name, written]) => {
      const values = written.map(fillDefaultAddress);
      return [name, values.length > 1 && /^set-cookie$/i.test(name) ? values : values.join(", ")];
    }),
  );

/** Without a Content-Type, Pact guesses from the content. It would take these texts for JSON or XML. */
const looksStructured = (body: Json | undefined): boolean =>
  typeof body === "string" && /^\s*([[{<"]|(-?\d[\d.eE+-]*|true|false|null)\s*$)/.test(body);

/** Pact appends a path to the provider's URL as it is, so the characters that would end the path must be escaped. */
function writePath(written: unknown, decoded: string): string {
  const path = typeof written === "string" && /%2f/i.test(written) ? decodePath(splitTarget(written).path) : decoded;
  return path.replace(/[?#]|%(?!2F)/g, encodeURIComponent);
}

/** V3 holds a body of a binary type in base64. */
function writeBody({ headers, body }: ExampleMessage, lose: ReportLoss): Json | undefined {
  if (!body) return undefined;
  const type = headerValues(headers, "content-type")[0];
  if (type !== undefined && !isTextType(type)) return Buffer.from(body).toString("base64");
  const decoded = decodeExactly(Buffer.from(body), charsetOf(type));
  if (decoded === undefined) lose("a binary body");
  const text = decoded && fillDefaultAddress(decoded);
  return (text && isJsonType(type) ? tryParse(() => parseJson(text)) : undefined) ?? text;
}

function reportLosses(definition: ContractDefinition, lose: ReportLoss): void {
  const { response = {}, verify = {} } = definition;
  reportVerifyLoss(definition, lose, SUPPORTED_VERIFY_KEYS);
  if (!verify.necessity && response.json !== undefined)
    lose("a response that may hold no more keys (Pact allows more)");
  for (const key of ["seq", "cycle", "one_of", "template", "json_template"])
    if (usesKey(response, key)) lose(`${key} (the first answer is kept)`);
  for (const key of ["latency", "version", "sse"]) if (usesKey(response, key)) lose(key);
  for (const key of ["after", "scenario"]) if (key in definition) lose(`${key} (Pact's interactions have no order)`);
  if (definition.on) lose("events");
}

/** Pact prints a JSON body anew, so a request that must be this very JSON text has to be declared as plain text. */
function withExactText<T extends ExampleMessage>(request: T, matcher: RequestDefinition, lose: ReportLoss): T {
  const { text, headers = {} } = matcher;
  const json = typeof text === "string" ? tryParse(() => parseJson(text)) : undefined;
  if (json === undefined || printJson(json) === text) return request;
  if (Object.keys(headers).some((name) => /^content-type$/i.test(name))) {
    if (isJsonType(headerValues(request.headers, "content-type")[0])) lose("the white space of a request's JSON text");
    return request;
  }
  lose("a request with any Content-Type (it must now be text/plain)");
  const others = request.headers.filter(([name]) => !/^content-type$/i.test(name));
  return { ...request, headers: [...others, ["Content-Type", "text/plain"]] };
}

const isMarkedUnverified = ({ description, verify }: ContractDefinition): boolean =>
  verify?.skip !== undefined || String(description).startsWith("#");

function writeStates({ verify }: ContractDefinition): object[] | undefined {
  const states = toArray(verify?.given).map((state) => (typeof state === "string" ? { name: state } : state));
  return states.length > 0 ? states : undefined;
}

/** A message contract as a V3 message. Its rules are written as those of a response with the same headers and body. */
export function writeMessageInteraction(contract: ExportedContract, lose: ReportLoss): object[] {
  const { description, filled, exampleMessage: example } = contract;
  const { channel, action, ...response } = contract.definition.message ?? {};
  if (!example || action === "receive" || isMarkedUnverified(contract.definition)) {
    lose(`a message that ${action === "receive" ? "the provider receives" : "is not verified"} (left out)`);
    return [];
  }
  const definition = { ...contract.definition, response: response as ResponseDefinition };
  reportLosses(definition, lose);
  if (channel !== undefined) lose("the channel of a message");
  const contentType = example.headers.find(([name]) => isContentTypeKey(name))?.[1];
  const contents = writeBody({ ...example, headers: contentType ? [["Content-Type", contentType]] : [] }, lose);
  const { header, body } = responseRules({ ...contract, definition }, contents, [], lose) ?? {};
  const others = entriesOf(filled.message?.headers ?? {}).filter(([name]) => !isContentTypeKey(name));
  return [
    {
      description,
      providerStates: writeStates(definition),
      contents,
      metadata: { contentType: contentType?.replace(/; charset=utf-8$/i, ""), ...objectFrom(others) },
      matchingRules: (header ?? body) && { body, metadata: header },
    },
  ];
}

/** A contract as a V3 interaction. */
export function writeInteraction(contract: ExportedContract, lose: ReportLoss): object[] {
  const { description, definition, filled, example } = contract;
  const { verify = {} } = definition;
  if ("unavailable" in example || isMarkedUnverified(definition)) {
    const reason = "unavailable" in example ? example.unavailable : "it is marked so";
    lose(`a contract that is not verified (left out), since ${reason}`);
    return [];
  }
  const request = withExactText(example.request, filled.request ?? {}, lose);
  const [response] = example.responses;
  if (!response) return [];
  reportLosses(definition, lose);
  const { uri } = filled.request ?? {};
  // A default Content-Type is not part of the contract, so it is written only where Pact needs it to parse the body.
  const isNamed = Object.keys(definition.response?.headers ?? {}).some((name) => /^content-type$/i.test(name));
  const requestBody = writeBody(request, lose);
  const responseBody = writeBody(response, lose);
  const headers = response.headers.flatMap(([name, value]): Pair[] => {
    if (isNamed || !/^content-type$/i.test(name) || !isTextType(value)) return [[name, value]];
    if (isJsonType(value)) return [[name, "application/json"]];
    if (!looksStructured(responseBody)) return [];
    const isXml = Object.keys(verify.match ?? {}).some(isXpath);
    const type = isXml ? "application/xml" : parseMediaType(value).type;
    lose(`a response with any Content-Type (it must now be ${type})`);
    return [[name, type]];
  });
  return [
    {
      description,
      providerStates: writeStates(definition),
      request: {
        method: request.method,
        path: writePath(uri, request.path),
        query: recordOf(groupValues(request.queries)),
        headers: writeHeaders(request.headers),
        body: requestBody,
        matchingRules: requestRules(filled.request ?? {}, requestBody, lose),
      },
      response: {
        status: response.status,
        headers: writeHeaders(headers),
        body: responseBody,
        matchingRules: responseRules(contract, responseBody, headerValues(headers, "set-cookie"), lose),
      },
    },
  ];
}
