import { decodeExactly } from "../../http/charset.js";
import { charsetOf, isJsonType } from "../../http/media-type.js";
import { decodePath, headerValues, type Pair, splitTarget } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import { type Json, objectFrom } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { toArray } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import type { ExampleMessage, ExportedContract } from "../converter.js";
import { atDefaultAddress, type Lose, loseVerify, usesKey } from "../lost.js";
import { isTextType } from "./content-types.js";
import { fieldsOf } from "./message.js";
import { requestRules, responseRules } from "./write-matching.js";

const KEPT = ["given", "request", "necessity", "status", "match", "matchHeaders", "capture"];

const recordOf = <T>(entries: [string, T][]): Record<string, T> | undefined =>
  entries.length > 0 ? objectFrom(entries) : undefined;

const joined = (headers: readonly Pair[]): Record<string, string> | undefined =>
  recordOf(fieldsOf(headers).map(([name, values]) => [name, atDefaultAddress(values.join(", "))]));

/** V3 holds a body of a binary type in base64. */
function bodyOf({ headers, body }: ExampleMessage, lose: Lose): Json | undefined {
  if (!body) return undefined;
  const type = headerValues(headers, "content-type")[0];
  if (type !== undefined && !isTextType(type)) return Buffer.from(body).toString("base64");
  const decoded = decodeExactly(Buffer.from(body), charsetOf(type));
  if (decoded === undefined) lose("a binary body");
  const text = decoded && atDefaultAddress(decoded);
  return (text && isJsonType(type) ? tryParse(() => parseJson(text)) : undefined) ?? text;
}

function loseRest(definition: ContractDefinition, lose: Lose): void {
  const { response = {}, verify = {} } = definition;
  loseVerify(definition, lose, KEPT);
  if (!verify.necessity && response.json !== undefined)
    lose("a response that may hold no more keys (Pact allows more)");
  for (const key of ["seq", "cycle", "one_of", "template", "json_template"])
    if (usesKey(response, key)) lose(`${key} (the first answer is kept)`);
  for (const key of ["latency", "version", "sse"]) if (usesKey(response, key)) lose(key);
  for (const key of ["after", "scenario"]) if (key in definition) lose(`${key} (Pact's interactions have no order)`);
  if (definition.on) lose("events");
}

/** A contract as a V3 interaction. */
export function writeInteraction(contract: ExportedContract, lose: Lose): object[] {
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
  loseRest(definition, lose);
  const { uri } = filled.request ?? {};
  // A default Content-Type is not part of the contract, so it is written only where Pact needs it to parse the body.
  const isNamed = Object.keys(definition.response?.headers ?? {}).some((name) => /^content-type$/i.test(name));
  const headers = response.headers.flatMap(([name, value]): Pair[] => {
    if (isNamed || !/^content-type$/i.test(name) || !isTextType(value)) return [[name, value]];
    return isJsonType(value) ? [[name, "application/json"]] : [];
  });
  const states = toArray(verify.given).map((state) => (typeof state === "string" ? { name: state } : state));
  const sent = bodyOf(request, lose);
  const answered = bodyOf(response, lose);
  return [
    {
      description,
      providerStates: states.length > 0 ? states : undefined,
      request: {
        method: request.method,
        path: typeof uri === "string" && /%2f/i.test(uri) ? decodePath(splitTarget(uri).path) : request.path,
        query: recordOf(fieldsOf(request.queries)),
        headers: joined(request.headers),
        body: sent,
        matchingRules: requestRules(filled.request ?? {}, sent, lose),
      },
      response: {
        status: response.status,
        headers: joined(headers),
        body: answered,
        matchingRules: responseRules(contract, answered, lose),
      },
    },
  ];
}
