import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType } from "../../http/media-type.js";
import { decodePath, headerValues, type Pair, splitTarget } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import { type Json, objectFrom } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { groupValues, toArray } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import type { ExampleMessage, ExportedContract } from "../converter.js";
import { fillDefaultAddress, type ReportLoss, reportVerifyLoss, usesKey } from "../losses.js";
import { isTextType } from "./body.js";
import { requestRules, responseRules } from "./write-matching.js";

const SUPPORTED_VERIFY_KEYS = ["given", "request", "necessity", "status", "match", "matchHeaders", "capture"];

const recordOf = <T>(entries: [string, T][]): Record<string, T> | undefined =>
  entries.length > 0 ? objectFrom(entries) : undefined;

const writeHeaders = (headers: readonly Pair[]): Record<string, string> | undefined =>
  recordOf(groupValues(headers).map(([name, values]) => [name, fillDefaultAddress(values.join(", "))]));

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

/** A contract as a V3 interaction. */
export function writeInteraction(contract: ExportedContract, lose: ReportLoss): object[] {
  const { description, definition, filled, example } = contract;
  const { verify = {} } = definition;
  if ("unavailable" in example || verify.skip !== undefined || String(definition.description).startsWith("#")) {
    const reason = "unavailable" in example ? example.unavailable : "it is marked so";
    lose(`a contract that is not verified (left out), since ${reason}`);
    return [];
  }
  const { request } = example;
  const [response] = example.responses;
  if (!response) return [];
  reportLosses(definition, lose);
  const { uri } = filled.request ?? {};
  // A default Content-Type is not part of the contract, so it is written only where Pact needs it to parse the body.
  const isNamed = Object.keys(definition.response?.headers ?? {}).some((name) => /^content-type$/i.test(name));
  const headers = response.headers.flatMap(([name, value]): Pair[] => {
    if (isNamed || !/^content-type$/i.test(name) || !isTextType(value)) return [[name, value]];
    return isJsonType(value) ? [[name, "application/json"]] : [];
  });
  const states = toArray(verify.given).map((state) => (typeof state === "string" ? { name: state } : state));
  const requestBody = writeBody(request, lose);
  const responseBody = writeBody(response, lose);
  return [
    {
      description,
      providerStates: states.length > 0 ? states : undefined,
      request: {
        method: request.method,
        path: typeof uri === "string" && /%2f/i.test(uri) ? decodePath(splitTarget(uri).path) : request.path,
        query: recordOf(groupValues(request.queries)),
        headers: writeHeaders(request.headers),
        body: requestBody,
        matchingRules: requestRules(filled.request ?? {}, requestBody, lose),
      },
      response: {
        status: response.status,
        headers: writeHeaders(headers),
        body: responseBody,
        matchingRules: responseRules(contract, responseBody, lose),
      },
    },
  ];
}
